{{ combination_results('combined') }}
