sandbar:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('SANDBAR_WAREHOUSE', '') or 'warehouse.duckdb' }}"
      # Python models on several threads have crashed dbt-duckdb. DuckDB still uses every core.
      threads: 1
      plugins:
        - {module: sandbar.pipeline.plugin, alias: sandbar}
      config_options:
        # DuckDB 2 would otherwise write a file that the 1.x drivers of BI tools cannot open.
        storage_compatibility_version: v1.0.0
        # Past this DuckDB spills to disk, which bounds the memory of a large build.
        memory_limit: "{{ env_var('SANDBAR_MEMORY_LIMIT', '2500MB') }}"
        # Text here is mostly short and repeated, and trying this on it only slows each write.
        disabled_compression_methods: fsst
        # One checkpoint at the end is cheaper than several on the way.
        checkpoint_threshold: 256MB
      settings:
        TimeZone: UTC
