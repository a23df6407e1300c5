{{ version_results('selection_steps', with_confidentiality=true) }}
