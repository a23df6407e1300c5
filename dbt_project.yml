name: sandbar
profile: sandbar
config-version: 2

model-paths: [models_sql, python_models]
macro-paths: [dbt_project/macros]
seed-paths: [dbt_project/seeds]
test-paths: [tests/dbt]

# Never the warehouse or published/: they hold the history.
clean-targets: [target, logs]

flags:
  # Some of this data is confidential.
  send_anonymous_usage_stats: false

on-run-end: "{{ publish(results) }}"

# A model of your own, in a folder of your own, is one of dbt's tables. macros/materializations.sql has the lean kinds.
models:
  sandbar:
    +materialized: table
    +persist_docs: {relation: true, columns: true}
    config: {+schema: config, +materialized: lean_table}
    raw: {+schema: raw, +materialized: lean_table}
    staging: {+schema: staging, +materialized: lean_table}
    programs: {+schema: staging, +materialized: lean_view}
    core: {+schema: core, +materialized: lean_table}
    quality: {+schema: quality, +materialized: lean_table}
    analysis: {+schema: analysis, +materialized: lean_table}
    summaries: {+schema: summaries, +materialized: lean_table}
    indices: {+schema: indices, +materialized: lean_view}
    meta: {+schema: meta, +materialized: lean_view}
    history:
      +schema: history
      +materialized: incremental
      +incremental_strategy: append
      +on_schema_change: append_new_columns
      +full_refresh: false

seeds:
  sandbar:
    +schema: papers
    +persist_docs: {relation: true, columns: true}
