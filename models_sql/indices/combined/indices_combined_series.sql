{{ combination_results('combined_series') }}
