"""This package gives a model's fields their space: positions in kilometres, a mesh, and a grid to predict on.

An array of positions has shape (n, 2), with x and y in kilometres.
"""
