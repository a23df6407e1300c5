models:
  - name: stg_formula_values
    description: One row per input row or set that has formulas, with their results as text.
    columns:
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: replaced
        description: Results that replace a standard column.
      - name: attributes
        description: Results that are attributes.
      - name: faults
        description: Formulas that fail on this row, with their inputs and the reason.
