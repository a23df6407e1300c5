"""Stops the build on bad rows, and says where they are."""

import pyarrow as pa

from sandbar.errors import InputError
from sandbar.pipeline.running.console import plain_errors
from sandbar.warehouse.relations import Relation, Row, rows_of
from sandbar.words import count_of

BAD_VALUES_SHOWN = 20
CHARACTERS_SHOWN = 80
ADVICE = (
    "Correct the files, or set `on_bad_rows: exclude` in survey.yml to leave those sets out. "
    "An ambiguous date or number, a copied file or a fault in a domain stops the build either way."
)

# Faults are of one kind if they are in one column and their reasons start alike.
_RANK_WITHIN_KIND = "row_number() over (partition by survey_id, file, column_name, reason[:12] order by line)"


@plain_errors
def check_input(bad_rows: Relation) -> pa.Table:
    """Returns quality.input_check, unless a bad value must stop the build."""
    report = describe_bad_rows(bad_rows.filter("stops_build"), BAD_VALUES_SHOWN)
    if report:
        raise InputError(f"{report}\nquality.bad_rows has them all. {ADVICE}")
    return count_bad_values(bad_rows)


def count_bad_values(bad_rows: Relation) -> pa.Table:
    return bad_rows.aggregate("survey_id, count(*) as n_bad_values", "survey_id").to_arrow_table()


def describe_bad_rows(bad_rows: Relation, at_most: int) -> str | None:
    """Lists some of the bad values. The kinds of fault take turns, so that a common one does not hide the rest."""
    [(total,)] = bad_rows.count("*").fetchall()
    if total == 0:
        return None
    ranked = bad_rows.select(f"*, {_RANK_WITHIN_KIND} as rank_within_kind")
    shown = ranked.order("rank_within_kind, survey_id, file, line, column_name").limit(at_most)
    lines = [f"{count_of(total, 'bad value')} in the input:"]
    lines += [_describe_value(row) for row in rows_of(shown.order("survey_id, file, line, column_name"))]
    if total > at_most:
        lines.append(f"  ... and {total - at_most:,} more")
    return "\n".join(lines)


def _describe_value(row: Row) -> str:
    value = (row["value"] or "")[:CHARACTERS_SHOWN]
    location = f"{row['survey_id']}/{row['file']}, line {row['line']}, column {row['column_name']}"
    return f"  {location}: {value!r} {row['reason']}"
