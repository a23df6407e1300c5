"""Files for other programs, written from stored versions."""
