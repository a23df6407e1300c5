# Sandbar's models come from the installed package, so `pip install -U` upgrades them.
name: "PROJECT_NAME"
profile: sandbar
config-version: 2

model-paths: [models]

# Never the warehouse or published/: they hold the history.
clean-targets: [target, logs]

flags:
  # Survey data can be confidential.
  send_anonymous_usage_stats: false

vars:
  sandbar:
    # Your programs that have staging SQL. `programs: {bay: [sets]}` brings in the model stg_bay__sets.
    programs: {}

# A model of yours is a table unless it says otherwise, and its descriptions reach the BI tools.
models:
  "PROJECT_NAME":
    +materialized: table
    +persist_docs: {relation: true, columns: true}
