models:
  - name: meta_publication
    description: One row per table in published/.
    columns:
      - name: table_name
        description: The table's name in the warehouse and in published/indices.duckdb.
      - name: parquet_file
        description: Its file in published/.
      - name: n_rows
        description: Number of rows published.

sources:
  - name: meta
    tables:
      - name: last_build
        description: How the last build ended. The project's plugin writes it as dbt starts and ends.
