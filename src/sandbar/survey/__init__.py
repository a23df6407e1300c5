"""This package declares the keys of survey.yml, validates them, and finds the surveys in a data folder."""
