"""The paper's text. Every number is read from the version's tables, and no sentence gives a cause."""
