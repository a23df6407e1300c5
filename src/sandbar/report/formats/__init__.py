"""A document as a web page or a Word file."""
