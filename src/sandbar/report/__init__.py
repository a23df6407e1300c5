"""The report: a working paper for each stored index version, and an overview of them all.

`data` reads a version. `tables`, `figures` and `prose` make the parts of its paper, `paper` gathers them into a
`Document`, and `formats` writes that as a web page or a Word file.
"""
