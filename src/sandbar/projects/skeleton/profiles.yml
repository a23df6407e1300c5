sandbar:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('SANDBAR_WAREHOUSE', '') or 'warehouse.duckdb' }}"
      # Python models on several threads have crashed dbt-duckdb. DuckDB still uses every core.
      threads: 1
      # The plugin sets DuckDB's options, readies the warehouse and publishes.
      plugins:
        - {module: sandbar.pipeline.plugin, alias: sandbar}
