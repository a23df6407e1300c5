"""Writes the files that are generated from the project's own metadata: `make generated`."""
