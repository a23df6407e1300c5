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

models:
  sandbar:
    +materialized: table
    +persist_docs: {relation: true, columns: true}
    config: {+schema: config}
    raw: {+schema: raw}
    staging: {+schema: staging}
    core: {+schema: core}
    quality: {+schema: quality}
    analysis: {+schema: analysis}
    summaries:
      +schema: summaries
      sefsc_bll: {+materialized: view}
    meta: {+schema: meta}
    history:
      +schema: history
      +materialized: incremental
      +incremental_strategy: append
      +on_schema_change: fail
      +full_refresh: false
    indices:
      +schema: indices
      +materialized: view

seeds:
  sandbar:
    +schema: papers
    +persist_docs: {relation: true, columns: true}
