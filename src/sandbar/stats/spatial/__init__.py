"""Space for a model's fields: kilometres, a mesh, and a grid to predict on."""
