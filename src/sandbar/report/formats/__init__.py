"""Writers that turn a document into a web page or a Word file."""
