-- Format 1 counted the vessels behind the lengths, where there were any.
{{ version_summary('length_summary', 'coalesce(n_catching_vessels, if(mean_length_cm is null, 0, n_vessels))') }}
