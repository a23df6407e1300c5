"""The published tables of the chosen versions, as CSV files or as a workbook."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from sandbar.disclosure import CONFIDENTIAL_MARK
from sandbar.export.source import Source
from sandbar.output.text_table import is_number, write_csv_file
from sandbar.printable import on_one_line
from sandbar.warehouse.relations import Relation, quoted, rows_of
from sandbar.warehouse.releases import TABLES_OF_THE_LAST_BUILD
from sandbar.warehouse.results import Declaration, declared_models

# A reader looks for these first.
LEADING_MODELS = ["indices_summary", "indices_versions", "indices_estimates"]

# These hold the series themselves, and are often passed on alone.
TABLES_OF_SERIES = ("estimates", "combined")

MAX_COLUMN_PIXELS = 400


@dataclass(frozen=True)
class _Table:
    name: str
    headers: list[str]
    rows: list[tuple[Any, ...]]


def write_csv_files(source: Source, folder: Path) -> list[Path]:
    """Writes a file for each table and a text that says what they hold, and returns their paths."""
    paths = []
    for table in _tables(source):
        path = folder / f"{table.name}.csv"
        write_csv_file(path, table.headers, table.rows)
        paths.append(path)
    return [*paths, source.write_about_file(folder / "about.txt")]


def write_workbook(source: Source, folder: Path) -> list[Path]:
    """Writes one workbook, with a sheet that says what it holds and then a sheet for each table."""
    path = folder / "indices.xlsx"
    with path.open("wb") as file, xlsxwriter.Workbook(file) as workbook:
        # The time of writing would make two exports of the same versions differ.
        fitted_at = [version.fitted_at for version in source.versions]
        workbook.set_properties({"created": max(fitted_at, default=datetime(2000, 1, 1))})
        bold = workbook.add_format({"bold": True})
        _write_about_sheet(workbook.add_worksheet("about"), source, bold)
        for table in _tables(source):
            _write_table_sheet(workbook.add_worksheet(table.name), table, bold)
        if source.needs_confidential_mark:
            for sheet in workbook.worksheets():
                # In Excel's page headers, &C centres the text.
                sheet.set_header(f"&C{CONFIDENTIAL_MARK}")
    return [path]


def _tables(source: Source) -> Iterator[_Table]:
    """Yields each published table that is about single versions, with the rows of the chosen ones."""
    published = {model: declared for model, declared in declared_models().items() if "published" in declared.tags}
    other_models = [model for model in published if model not in LEADING_MODELS]
    for model in LEADING_MODELS + other_models:
        schema, _, name = model.partition("_")
        parts = _rows_by_version(source, schema, name, published[model])
        if not parts:
            continue
        if name in TABLES_OF_SERIES:
            parts = _with_concern_if_any_is_serious(source, name, parts)
        # A release lacks the columns that Sandbar has gained since.
        headers = list(dict.fromkeys(column for part in parts for column in part.columns))
        rows = [tuple(map(row.get, headers)) for part in parts for row in rows_of(part)]
        if source.needs_confidential_mark:
            headers.append("confidentiality")
            rows = [(*row, CONFIDENTIAL_MARK) for row in rows]
        yield _Table(name, headers, rows)


def _with_concern_if_any_is_serious(source: Source, name: str, parts: list[Relation]) -> list[Relation]:
    """Adds a column `concern` to the rows of each version, which `parts` has in the order in which they were chosen."""
    chosen = source.combinations if name == "combined" else source.versions
    verdicts = [source.verdict_of(version) for version in chosen]
    if not any(verdict.is_serious for verdict in verdicts):
        return parts
    return [
        part.select(f"*, {quoted(verdict.concern)} as concern") for part, verdict in zip(parts, verdicts, strict=True)
    ]


def _rows_by_version(source: Source, schema: str, name: str, declared: Declaration) -> list[Relation]:
    """Returns a table's rows for each chosen version or combination that the table is about."""
    table = f"{schema}.{name}"
    # A table in a paper's own layout belongs to one index, and holds only that index's current version.
    for version in source.versions:
        outlet = source.outlet.at(version.release)
        if version.is_current and version.index_id == declared.meta.get("index_id") and outlet.has_table(table):
            return [outlet.table(table, version.index_id).select(f"{version.version} as version, *")]

    if schema != "indices" or "version" not in declared.columns or name in TABLES_OF_THE_LAST_BUILD:
        return []
    if "combination_id" in declared.columns:
        conditions = [(one.release, one.condition) for one in source.combinations]
    elif "is_combination" in declared.columns:
        conditions = [(one.release, f"{one.condition} and is_combination is not true") for one in source.versions]
        conditions += [(one.release, one.condition_by_index_id) for one in source.combinations]
    else:
        conditions = [(one.release, one.condition) for one in source.versions]

    parts = []
    for release, condition in conditions:
        outlet = source.outlet.at(release)
        if outlet.has_table(table):
            parts.append(outlet.table(table).filter(condition))
    return parts


def _write_about_sheet(sheet: Worksheet, source: Source, bold: Format) -> None:
    heading = [*source.cautions, "The tables of these index versions"]
    for row_number, text in enumerate(heading):
        sheet.write_string(row_number, 0, text, bold)
    for row_number, text in enumerate([*source.descriptions, "", *source.judgements], start=len(heading)):
        sheet.write_string(row_number, 0, on_one_line(text))


def _write_table_sheet(sheet: Worksheet, table: _Table, bold: Format) -> None:
    sheet.write_row(0, 0, table.headers, bold)
    sheet.freeze_panes(1, 0)
    for row_number, row in enumerate(table.rows, start=1):
        for column_number, value in enumerate(row):
            _write_cell(sheet, row_number, column_number, value)
    sheet.autofit(MAX_COLUMN_PIXELS)


def _write_cell(sheet: Worksheet, row_number: int, column_number: int, value: Any) -> None:
    """Writes all but booleans and finite numbers as strings, so that no text can become a formula or a link."""
    if isinstance(value, bool):
        sheet.write_boolean(row_number, column_number, value)
    elif is_number(value) and math.isfinite(value):
        sheet.write_number(row_number, column_number, value)
    elif value is not None:
        sheet.write_string(row_number, column_number, str(value))
