"""What may leave the warehouse: the one place where published/, reports and exports drop withheld rows."""

from duckdb import DuckDBPyRelation

# These can name a single vessel, set or level, so they are blank for a confidential survey.
REVEALING_COLUMNS = {"settings", "reason", "from_value", "to_value"}


def disclosable(table: DuckDBPyRelation) -> DuckDBPyRelation:
    """The table without the rows that the three-vessel rule withholds."""
    if "set_id" in table.columns:
        raise ValueError("A table of sets cannot be disclosed.")
    if "is_withheld" in table.columns:
        table = table.filter("is_withheld is false").select("* exclude (is_withheld)")
    for column in REVEALING_COLUMNS.intersection(table.columns):
        table = table.select(f"* replace (case when not is_confidential then {column} end as {column})")
    return table
