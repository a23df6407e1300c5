"""Stops the build on bad rows, and says where they are."""

import pyarrow as pa

from sandbar.errors import InputError
from sandbar.pipeline.console import plain_errors
from sandbar.warehouse.relations import Relation, rows_of

SHOWN = 20


@plain_errors
def check_input(bad_rows: Relation) -> pa.Table:
    """The number of bad values that each survey goes on with."""
    stopping = bad_rows.filter("stops_build")
    total = stopping.count("*").fetchall()[0][0]
    if total:
        lines = [
            f"  {row['survey_id']}/{row['file']}, line {row['line']}, column {row['column_name']}: "
            f"{(row['value'] or '')[:80]!r} {row['reason']}"
            for row in rows_of(stopping.order("survey_id, file, line, column_name").limit(SHOWN))
        ]
        more = [f"  ... and {total - SHOWN:,} more"] if total > SHOWN else []
        advice = (
            "quality.bad_rows has them all. Correct the files, or set `on_bad_rows: exclude` in survey.yml to "
            "leave those sets out. An ambiguous date or number, or a copied file, stops the build either way."
        )
        raise InputError("\n".join([f"{total:,} bad value{'s' * (total > 1)} in the input:", *lines, *more, advice]))
    return bad_rows.aggregate("survey_id, count(*) as n_bad_values", "survey_id").to_arrow_table()
