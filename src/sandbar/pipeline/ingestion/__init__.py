"""This package turns settings and files into the `config` and `raw` tables.

`snapshots` runs the queries of databases, `sources` finds each table's files and headers, `row_encoder` reads their
rows, and `spellings` keeps each distinct value once. `raw_tables` has the functions that dbt's models call.
"""
