{{ combination_results('combined_members') }}
