"""This module finds unmapped columns that look like the effort or the catch that a survey's settings do without.

The raw tables hold only mapped columns, so it opens the files again. It does so only for a survey with such a gap.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa

from sandbar.drafting import roles, spare_columns
from sandbar.drafting.samples import Column, Sample, samples_of
from sandbar.errors import InputError
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.reading.header import header_key
from sandbar.survey.schema import Survey
from sandbar.warehouse.arrow_types import TEXT
from sandbar.warehouse.relations import Relation, Row, rows_of, where

UNMAPPED_COLUMNS = pa.schema({"survey_id": TEXT, "file": TEXT, "header": TEXT, "looks_like": TEXT})

# The first rows of a file are enough to show what a column holds.
ROWS_READ = 20_000
# `raw.files` joins the headers of a key of several columns with this.
HEADER_SEPARATOR = " + "


def unmapped_column_table(surveys: Relation, files: Relation, catches: Relation) -> pa.Table:
    """Returns quality.unmapped_columns."""
    surveys_with_blanks = catches.filter('"count" is null').select("survey_id").distinct().fetchall()
    rows = []
    for survey_id, survey in surveys_in(surveys).items():
        file_rows = rows_of(where(files, "survey_id", survey_id).filter("input_table in ('sets', 'catches')"))
        gaps = _gaps_of(survey, has_blank_counts=(survey_id,) in surveys_with_blanks)
        if not gaps:
            continue
        mapped_headers = _mapped_headers(survey)
        for file, column in _columns_of_files(file_rows, with_sets="effort" in gaps):
            if header_key(column.header) in mapped_headers:
                continue
            for gap in gaps:
                is_in_the_right_table = gap == "effort" or file["input_table"] == "catches"
                if is_in_the_right_table and _LOOKS_LIKE[gap](column):
                    rows.append((survey_id, file["file"], column.header, gap))
    records = [dict(zip(UNMAPPED_COLUMNS.names, row, strict=True)) for row in dict.fromkeys(rows)]
    return pa.Table.from_pylist(records, UNMAPPED_COLUMNS)


def _gaps_of(survey: Survey, has_blank_counts: bool) -> list[str]:
    """Returns what the survey does without, and could have in a column that it does not map."""
    gaps = []
    amounts = [column for field, column in survey.catches.columns.items() if field in ("count", "weight")]
    amount_headers = [header for column in amounts for header in [*column.column, *column.by_species.values()]]
    # A catch that is a rate already has no further effort. A label for the effort says the same.
    is_a_rate = any(roles.is_rate(Column(header, [])) for header in amount_headers)
    is_per_set = any(index.cpue.is_per_set for index in survey.indices.values())
    if is_per_set and not is_a_rate:
        gaps.append("effort")

    is_row_an_animal = not survey.has("catches", "count") and not survey.has("catches", "weight")
    if is_row_an_animal:
        gaps.append("count")
    if is_row_an_animal or (has_blank_counts and survey.has("catches", "count")):
        gaps.append("absences")
    return gaps


def _mapped_headers(survey: Survey) -> set[str]:
    headers = []
    for table in (survey.sets, survey.catches):
        for column in [*table.columns.values(), *table.attributes.values()]:
            headers += [*column.column, *column.by_species.values()]
            headers += [header for alias in column.aliases for header in alias]
        headers += [header for join in table.joins for header in join.key]
    return {header_key(header) for header in headers}


def _columns_of_files(file_rows: list[Row], with_sets: bool) -> Iterator[tuple[Row, Column]]:
    """Yields every column of the tables that these rows of raw.files were read from."""
    samples_by_path: dict[str, list[Sample]] = {}
    for file in file_rows:
        path = file["path"]
        is_wanted = with_sets or file["input_table"] == "catches"
        # A landing table or a query has no file, and its owner chose its columns.
        if not is_wanted or not path or not Path(path).is_file():
            continue
        if path not in samples_by_path:
            samples_by_path[path] = _samples_if_plain(Path(path))
        headers_read = [part for header in dict(file["headers"]).values() for part in header.split(HEADER_SEPARATOR)]
        for sample in samples_by_path[path]:
            is_its_sheet = not file["sheet"] or not sample.sheets or file["sheet"] in sample.sheets
            if is_its_sheet and all(sample.column(header) for header in headers_read):
                yield from ((file, column) for column in sample.columns)


def _samples_if_plain(path: Path) -> list[Sample]:
    """Returns a file's tables, or none if they can be found only with its settings. The build has read it soundly."""
    try:
        return samples_of([path], ROWS_READ)
    except InputError:
        return []


def _looks_like_effort(column: Column) -> bool:
    is_named_so = spare_columns.may_be_effort(column) or roles.fits_any_role(column, ["hooks", "soak"])
    # An effort that is the same on every set moves no index. In a long file, it may change below the rows read.
    may_vary = len(set(column.numbers)) > 1 or len(column.values) >= ROWS_READ / 2
    return is_named_so and may_vary and roles.is_amount(column)


def _looks_like_count(column: Column) -> bool:
    is_named_so = roles.fits_any_role(column, ["count"]) or (roles.is_rate(column) and roles.is_amount(column))
    return is_named_so and any(number != 1 for number in column.numbers) and not roles.is_serial_number(column)


def _records_absences(column: Column) -> bool:
    return roles.fits_any_role(column, ["presence"]) and "absent" in column.codes


_LOOKS_LIKE: dict[str, Callable[[Column], bool]] = {
    "effort": _looks_like_effort,
    "count": _looks_like_count,
    "absences": _records_absences,
}
