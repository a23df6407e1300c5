"""Writing to the console and to folders."""
