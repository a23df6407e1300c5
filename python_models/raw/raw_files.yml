models:
  - name: raw_files
    description: One row per file or sheet and input table, and per data file that was not read.
    columns:
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: input_table
        description: sets, catches or lengths. Null for a data file that no pattern matches.
      - name: file
        description: '{{ doc("file") }}'
      - name: path
        description: Where the file was read from. For a query, the variable that held the URL.
      - name: sheet
        description: The workbook's sheet.
      - name: file_type
        description: '{{ doc("file_type") }}'
      - name: separator
        description: The character between the cells of a text file.
      - name: header_line
        description: The line of the header. 0 where the header is not a line.
      - name: headers
        description: The header that was found for each field.
      - name: is_shared
        description: Whether another input table is read from the same rows.
      - name: sha256
        description: '{{ doc("sha256") }}'
      - name: is_joined
        description: Whether the file is a parent table, read through `joins`.
      - name: day_zero
        description: "The date from which the file's own program counts days."
