models:
  - name: quality_loss_warnings
    description: >-
      One row per index and reason for which over a tenth of some year's sets or animals are not counted, and one for
      its stray positions.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The index, or null if the warning is about the whole survey.
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: message
        description: '{{ doc("message") }}'
      - name: summary
        description: '{{ doc("summary") }}'
