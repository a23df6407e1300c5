"""This package drafts a first survey.yml from the headers and values of some files.

1. `samples` reads the files as tables of text.
2. `roles` guesses what each column holds, and `links` finds the keys that tie the tables together.
3. `tables` decides which of them are the sets, the catches and the lengths.
4. `column_lines` and `draft` write the YAML.
"""
