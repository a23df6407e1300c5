"""The report's figures. Each function yields those of its kind that a version has the data for."""
