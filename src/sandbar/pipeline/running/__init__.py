"""Running dbt: the runner, the console, the end of a run, freshness and the dry run."""
