"""A warehouse for shark abundance indices."""
