"""Decodes input files into cells of text. What the text means is decided in SQL."""
