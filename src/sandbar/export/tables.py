"""The versioned tables as CSV files or a workbook."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from sandbar.disclosure import MARK
from sandbar.export.source import Source, describe
from sandbar.output.text_table import is_number, write_csv
from sandbar.warehouse.results import declared_models

# A reader looks for these first.
FIRST = ["versions", "estimates"]


def _tables(source: Source) -> Iterator[tuple[str, list[str], list[tuple[Any, ...]]]]:
    """The name, headers and rows of each published table that is about single versions."""
    published = {name: config for name, config in declared_models().items() if "published" in config.tags}
    current = {version.index_id: version.version for version in source.versions if version.is_current}
    marking = {"confidentiality": MARK} if source.is_marked else {}
    for model in dict.fromkeys([*(f"indices_{name}" for name in FIRST), *published]):
        schema, _, name = model.partition("_")
        owner = published[model].meta.get("index_id")
        if owner in current:
            # A paper's own layouts are of the last build alone.
            parts = [source.outlet.table(f"{schema}.{name}", owner).select(f"{current[owner]} as version, *")]
        elif "combination_id" in published[model].columns:
            parts = [source.outlet.table(f"indices.{name}").filter(each.condition) for each in source.combinations]
        elif schema == "indices" and "version" in published[model].columns and name not in ("current", "status"):
            parts = [index.rows(name) for index in source.indices]
        else:
            continue
        rows = [(*row, *marking.values()) for part in parts for row in part.fetchall()]
        if parts:
            yield name, [*parts[0].columns, *marking], rows


def write_csv_files(source: Source, folder: Path) -> list[Path]:
    files = []
    for name, headers, rows in _tables(source):
        files.append(folder / f"{name}.csv")
        with files[-1].open("w", encoding="utf-8", newline="") as file:
            write_csv(file, headers, rows)
    return files


def write_workbook(source: Source, folder: Path) -> list[Path]:
    path = folder / "indices.xlsx"
    with path.open("wb") as file, xlsxwriter.Workbook(file) as book:
        bold = book.add_format({"bold": True})
        about = book.add_worksheet("about")
        heading = [*source.cautions, "The tables of these index versions"]
        for line, text in enumerate(
            [*heading, *map(describe, source.indices), *(each.label for each in source.combinations)]
        ):
            about.write_string(line, 0, text, bold if line < len(heading) else None)
        for name, headers, rows in _tables(source):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, headers, bold)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows, start=1):
                for column, value in enumerate(row):
                    _write_cell(sheet, line, column, value)
            sheet.autofit(400)
        for sheet in book.worksheets() if source.is_marked else []:
            sheet.set_header(f"&C{MARK}")
    return [path]


def _write_cell(sheet: Any, line: int, column: int, value: Any) -> None:
    """Anything that is not a number goes in as a string, so that no text can become a formula or a link."""
    if isinstance(value, bool):
        sheet.write_boolean(line, column, value)
    elif is_number(value) and abs(value) < float("inf"):
        sheet.write_number(line, column, value)
    elif value is not None:
        sheet.write_string(line, column, str(value))
