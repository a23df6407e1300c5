"""The versioned tables as CSV files or a workbook."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter
from duckdb import DuckDBPyConnection

from sandbar.disclosure import disclosable
from sandbar.text_table import is_number, write_csv
from sandbar.versions import Version

TABLES = [
    *("versions", "estimates", "retrospective", "peels", "health", "stations", "length_summary", "factors"),
    *("rule_counts", "terms", "selection_steps", "mixed_model_comparisons", "type3_tests", "coefficients"),
    *("variance_components", "fit_statistics", "species_associations", "influence", "influence_summary"),
    *("steps", "versus_published", "input_files"),
]
SEFSC_LAYOUTS = [f"sefsc_table_{n}" for n in range(1, 5)] + [f"sefsc_appendix_table_{n}" for n in range(1, 7)]


@dataclass(frozen=True)
class Source:
    """The versions to export, and whether the three-vessel rule is lifted."""

    connection: DuckDBPyConnection
    versions: list[Version]
    include_withheld: bool

    def describe(self, version: Version) -> str:
        text = f"{version.label}, fitted {version.fitted_at:%Y-%m-%d}, {version.cpue_unit}"
        if version.is_confidential and self.include_withheld:
            return f"{text}; CONFIDENTIAL: rows from fewer than three vessels are included"
        if version.withheld_years:
            return f"{text}; withheld under the three-vessel rule: {', '.join(map(str, version.withheld_years))}"
        return text

    def tables(self) -> Iterator[tuple[str, list[str], list[tuple[Any, ...]]]]:
        """Each table's name, headers and rows."""
        for name in TABLES:
            parts = [version.rows(self.connection, name, self.include_withheld) for version in self.versions]
            yield name, parts[0].columns, [row for part in parts for row in part.fetchall()]
        for version in self.versions:
            # These layouts are of the last build alone.
            for name in SEFSC_LAYOUTS if version.index_id == "sefsc_bll" and version.is_current else []:
                table = disclosable(
                    self.connection.sql(f"select {version.version} as version, * from summaries.{name}")
                )
                yield name, table.columns, table.fetchall()


def write_csv_files(source: Source, folder: Path) -> list[Path]:
    files = []
    for name, headers, rows in source.tables():
        files.append(folder / f"{name}.csv")
        with files[-1].open("w", encoding="utf-8", newline="") as file:
            write_csv(file, headers, rows)
    return files


def write_workbook(source: Source, folder: Path) -> list[Path]:
    path = folder / "indices.xlsx"
    with path.open("wb") as file, xlsxwriter.Workbook(file) as book:
        bold = book.add_format({"bold": True})
        about = book.add_worksheet("about")
        about.write_string(0, 0, "The tables of these index versions", bold)
        for line, version in enumerate(source.versions, start=1):
            about.write_string(line, 0, source.describe(version))
        for name, headers, rows in source.tables():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, headers, bold)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows, start=1):
                for column, value in enumerate(row):
                    _write_cell(sheet, line, column, value)
            sheet.autofit(400)
    return [path]


def _write_cell(sheet: Any, line: int, column: int, value: Any) -> None:
    """Anything that is not a number goes in as a string, so that no text can become a formula or a link."""
    if isinstance(value, bool):
        sheet.write_boolean(line, column, value)
    elif is_number(value) and abs(value) < float("inf"):
        sheet.write_number(line, column, value)
    elif value is not None:
        sheet.write_string(line, column, str(value))
