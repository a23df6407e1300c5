# The suite for one rule of survey.yml: soak, hooks, depth or any other.
#
# No threshold is written here. Each $PARAMETER is filled from the rule, so that
#   soak:  {column: soak_minutes, min: 40, max: 80}
#   hooks: {column: hooks, above: 66}
#   depth: {column: depth_m, max: 183}
# each become the first two expectations below. One runs if the rule gives any of its `when_given`.
expectations:
  # The others pass over a missing value, which fails a rule.
  - type: expect_column_values_to_not_be_null
    kwargs:
      column: {$PARAMETER: column}
    meta: {when_given: [column]}

  - type: expect_column_values_to_be_between
    kwargs:
      column: {$PARAMETER: column}
      min_value: {$PARAMETER: lower}
      max_value: {$PARAMETER: upper}
      strict_min: {$PARAMETER: is_lower_strict}
      strict_max: {$PARAMETER: is_upper_strict}
    meta: {when_given: [lower, upper]}

  - type: expect_column_values_to_be_in_set
    kwargs:
      column: {$PARAMETER: column}
      value_set: {$PARAMETER: in}
    meta: {when_given: [in]}

  - type: expect_column_values_to_not_be_in_set
    kwargs:
      column: {$PARAMETER: column}
      value_set: {$PARAMETER: not_in}
    meta: {when_given: [not_in]}
