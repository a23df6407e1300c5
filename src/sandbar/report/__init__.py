"""The working paper: static HTML and figures, drawn from one stored version."""
