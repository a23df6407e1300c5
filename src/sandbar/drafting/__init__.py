"""This package drafts a first survey.yml from the headers and values of some files.

Whatever decides the index is either certain or left as a question: which table is the sets, their key, the catch
and the effort.

1. `samples` reads the files as tables of text.
2. `roles` guesses which column holds each field of survey.yml, and `spare_columns` what the others could be.
3. `links` finds the keys that tie the tables together, and `set_keys` the key of a table of both sets and catches.
4. `tables` decides which of them are the sets, the catches and the lengths.
5. `set_lines`, `catch_lines` and `effort` write the parts of the YAML, and `draft` puts them together.
"""
