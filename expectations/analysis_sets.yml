# What must hold of the sets that reach a fit, whatever the rules. `rule` names the result.
expectations:
  - type: expect_column_values_to_be_unique
    kwargs: {column: analysis.set_id}
    meta: {rule: one_row_per_set}

  - type: expect_column_values_to_not_be_null
    kwargs: {column: analysis.cpue}
    meta: {rule: not_counted}

  - type: expect_column_values_to_be_between
    kwargs: {column: analysis.effort, min_value: 0, strict_min: true}
    meta: {rule: no_effort}
