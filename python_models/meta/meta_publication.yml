models:
  - name: meta_publication
    description: One row per table that the last build wrote to published/.
    columns:
      - name: table_name
        description: The table's name in the warehouse and in published/indices.duckdb.
      - name: parquet_file
        description: Its file in published/.
      - name: n_rows
        description: Number of rows published.
