"""The report's figures. A module's `*_plots` function yields those of its figures that a version has the data for."""
