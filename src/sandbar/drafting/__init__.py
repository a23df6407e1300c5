"""A first survey.yml, drafted from the headers and values of some files."""
