"""The checks that can stop a build: bad input, and Great Expectations."""
