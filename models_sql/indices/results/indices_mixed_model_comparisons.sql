{{ version_results('mixed_model_comparisons', with_confidentiality=true) }}
