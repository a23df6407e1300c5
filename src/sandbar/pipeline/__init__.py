"""What the dbt Python models call: each function takes relations and returns an Arrow table."""
