"""Indices by maximum likelihood, with random effects integrated out by Laplace's approximation."""
