"""Stops the build on bad rows, and says where they are. A fault that recurs down a column is said once."""

from typing import NamedTuple

import pyarrow as pa

from sandbar.errors import InputError
from sandbar.pipeline.running.console import plain_errors
from sandbar.warehouse.relations import Relation, Row, rows_of
from sandbar.words import count_of

LINES_SHOWN = 20
CHARACTERS_SHOWN = 80
# A fault that a column has more often than this is said once, with its count.
MAX_LISTED_SINGLY = 5
# A fault fills a column if it is in this share of the rows. The settings are then likelier to be wrong than the file.
MIN_SHARE_TO_FILL = 0.5

ADVICE = (
    "Correct the files, or set `on_bad_rows: exclude` in survey.yml to leave those sets out. "
    "An ambiguous date or number, a copied file or a fault in a domain stops the build either way."
)
ADVICE_FOR_A_FILLED_COLUMN = "Correct survey.yml or the files. `on_bad_rows: exclude` would leave out most of the sets."

# These replace a reason's own remedy, which is for a stray value. They are found by the start of the reason.
REMEDIES_FOR_A_FILLED_COLUMN = {
    "is not a number": "check that this is the right header. If a number has text beside it, map the column under "
    "`attributes` instead, and take the number out with a formula such as "
    "`depth_m: regexp_extract(depth_text, '[0-9.]+')::double`",
    "is impossible: the least": "if the column has another sign or origin, lower its `min` and convert it with a "
    "formula, such as `depth_m: -depth_m` or `year: year + 2000`",
    "is impossible: the most": "check that this is the right header, and its `unit` or `format`",
    "is impossible: it must be": "if 3830.00 is 38 degrees 30 minutes, set `format: ddmm`",
    "names no set": "`set_id` must name the same key in every table, with its columns in the same order; "
    "if it does, a file of sets is missing",
    "differs between the rows of": "if those rows are different sets, add the column that tells them apart to "
    "`set_id`; if they are parts of one set, see `part_id` and `combine`",
    "is blank": "check that this is the right header",
}

# Two reasons name a set or a date, and are the same fault without it.
_KIND = "regexp_replace(reason, '^(differs between the rows of|disagrees with the date).*', '\\1')"


class BadRowsReport(NamedTuple):
    faults: str
    advice: str


@plain_errors
def check_input(bad_rows: Relation, files: Relation, raw_rows: Relation) -> pa.Table:
    """Returns quality.input_check, unless a bad value must stop the build."""
    report = describe_bad_rows(bad_rows.filter("stops_build"), files, raw_rows, LINES_SHOWN)
    if report:
        raise InputError(f"{report.faults}\nquality.bad_rows has them all. {report.advice}")
    return count_bad_values(bad_rows)


def count_bad_values(bad_rows: Relation) -> pa.Table:
    return bad_rows.aggregate("survey_id, count(*) as n_bad_values", "survey_id").to_arrow_table()


def describe_bad_rows(bad_rows: Relation, files: Relation, raw_rows: Relation, at_most: int) -> BadRowsReport | None:
    """Lists the faults in at most so many lines. Their kinds take turns, so that none hides the rest."""
    [(total,)] = bad_rows.count("*").fetchall()
    if total == 0:
        return None
    shown = (
        _faults(bad_rows).order("rank_within_kind, n_values desc, survey_id, file, line, column_name").limit(at_most)
    )
    rows_by_file = _count_rows(files, raw_rows)

    lines = [f"{count_of(total, 'bad value')} in the input:"]
    advice = ADVICE
    n_described = 0
    for fault in rows_of(shown.order("survey_id, file, line, column_name")):
        n_described += fault["n_values"]
        if fault["n_values"] == 1:
            lines.append(f"  {_location(fault)}: {_value(fault)} {fault['reason']}")
            continue
        # A joined file has no rows of its own, so its count is zero.
        n_rows = sum(rows_by_file.get((fault["survey_id"], file), 0) for file in fault["files"])
        fills_column = fault["n_values"] >= MIN_SHARE_TO_FILL * n_rows > 0
        lines.append(_describe_recurring_fault(fault, fills_column))
        if fills_column:
            advice = ADVICE_FOR_A_FILLED_COLUMN
    if total > n_described:
        lines.append(f"  ... and {total - n_described:,} more")
    return BadRowsReport("\n".join(lines), advice)


def _faults(bad_rows: Relation) -> Relation:
    """Returns each bad value, but only the first of those that recur. `n_values` says how many it stands for."""
    of_this_kind = f"partition by survey_id, column_name, {_KIND}"
    ranked = bad_rows.select(f"""
        *,
        row_number() over ({of_this_kind} order by file, line) as rank_within_kind,
        count(*) over ({of_this_kind}) as n_of_kind,
        count(distinct value) over ({of_this_kind}) as n_spellings,
        list(distinct file) over ({of_this_kind}) as files
    """)
    recurs = f"n_of_kind > {MAX_LISTED_SINGLY}"
    return ranked.filter(f"rank_within_kind = 1 or not {recurs}").select(f"*, if({recurs}, n_of_kind, 1) as n_values")


def _count_rows(files: Relation, raw_rows: Relation) -> dict[tuple[str, str], int]:
    """Returns the number of lines of data in each survey's files."""
    lines = raw_rows.filter("not is_skipped").select("file_id, line").join(files, "file_id")
    counts = lines.aggregate("survey_id, file, count(distinct line)", "survey_id, file")
    return {(survey_id, file): n_lines for survey_id, file, n_lines in counts.fetchall()}


def _describe_recurring_fault(fault: Row, fills_column: bool) -> str:
    statement, _, remedy = fault["reason"].partition("; ")
    is_one_number = fault["n_spellings"] == 1 and statement.startswith("is impossible")
    is_one_word = fault["n_spellings"] == 1 and statement.startswith("is not a number")
    if is_one_number or is_one_word:
        remedy = f"if it means missing, add `missing: [{_value(fault)}]` to survey.yml"
    elif fills_column:
        remedies = [text for start, text in REMEDIES_FOR_A_FILLED_COLUMN.items() if statement.startswith(start)]
        remedy = remedies[0] if remedies else remedy

    others = f"{fault['n_values'] - 1:,} more in this column"
    if len(fault["files"]) > 1:
        others += f", in {len(fault['files'])} files"
    description = f"  {_location(fault)}: {_value(fault)} {statement} (and {others})"
    return f"{description}; {remedy}" if remedy else description


def _location(fault: Row) -> str:
    return f"{fault['survey_id']}/{fault['file']}, line {fault['line']}, column {fault['column_name']}"


def _value(fault: Row) -> str:
    return repr((fault["value"] or "")[:CHARACTERS_SHOWN])
