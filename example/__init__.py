"""The generator of the synthetic example. The pipeline never imports it."""
