"""Stops the build on bad rows, and says where they are."""

import pyarrow as pa

from sandbar.errors import InputError
from sandbar.pipeline.running.console import plain_errors
from sandbar.warehouse.relations import Relation, rows_of

SHOWN = 20
ADVICE = (
    "Correct the files, or set `on_bad_rows: exclude` in survey.yml to leave those sets out. "
    "An ambiguous date or number, a copied file or a fault in a domain stops the build either way."
)


@plain_errors
def check_input(bad_rows: Relation) -> pa.Table:
    if report := describe_bad_rows(bad_rows.filter("stops_build"), SHOWN):
        raise InputError(f"{report}\nquality.bad_rows has them all. {ADVICE}")
    return count_bad_values(bad_rows)


def count_bad_values(bad_rows: Relation) -> pa.Table:
    return bad_rows.aggregate("survey_id, count(*) as n_bad_values", "survey_id").to_arrow_table()


def describe_bad_rows(bad_rows: Relation, most: int) -> str | None:
    """Each kind of fault gets its turn, so that a common one does not crowd out the rest."""
    total = bad_rows.count("*").fetchall()[0][0]
    turn = "row_number() over (partition by survey_id, file, column_name, reason[:12] order by line) as turn"
    shown = bad_rows.select(f"*, {turn}").order("turn, survey_id, file, line, column_name").limit(most)
    lines = [
        f"  {row['survey_id']}/{row['file']}, line {row['line']}, column {row['column_name']}: "
        f"{(row['value'] or '')[:80]!r} {row['reason']}"
        for row in rows_of(shown.order("survey_id, file, line, column_name"))
    ]
    more = [f"  ... and {total - most:,} more"] if total > most else []
    return "\n".join([f"{total:,} bad value{'s' * (total > 1)} in the input:", *lines, *more]) if total else None
