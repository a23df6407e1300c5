"""This package fits the indices, their targeting and their combinations, and gives the results as rows to store."""
