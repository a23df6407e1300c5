"""From settings and files to the `config` and `raw` tables."""
