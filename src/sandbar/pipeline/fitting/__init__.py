"""From analysis sets to the stored results of indices, targeting and combinations."""
