{{ index_and_combination_results('sensitivities', has_year=true) }}
