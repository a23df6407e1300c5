{{ index_and_combination_results('health') }}
