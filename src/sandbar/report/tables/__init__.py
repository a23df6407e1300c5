"""The paper's tables. A function here returns None in the place of a table that the version has no rows for."""
