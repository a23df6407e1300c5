"""This package decodes input files into cells of text. What the text means is decided in SQL.

A file passes through four steps:

1. `files` tells its format, and turns it into grids, which are numbered rows (`grid`). `databases` makes
   a grid of a query's rows.
2. `layout_search` finds the grid and the row that hold a table's headers (`header`).
3. `row_classifier` tells the rows of data from titles, notes and totals.
4. `joined_table` adds the columns of any parent tables (`joins`), and gives columns of text (`cells`).
"""
