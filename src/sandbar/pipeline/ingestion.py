"""Input files as raw.files and raw.cells."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import InputError
from sandbar.pipeline.configuration import surveys_in
from sandbar.pipeline.console import plain_errors
from sandbar.reading.cells import CELLS, read_cells
from sandbar.reading.files import DATA_SUFFIXES, grids_of
from sandbar.reading.finding import matching_files, visible_entries
from sandbar.reading.grid import Grid, NumberedRows
from sandbar.reading.header import Layout, find_layouts
from sandbar.reading.typed import arrow_rows
from sandbar.survey.columns import field_of
from sandbar.survey.schema import Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.landing import has_landed, landing_table
from sandbar.warehouse.relations import Relation, rows_of

Row = dict[str, Any]

FILES = pa.schema(
    {
        "file_id": INTEGER,
        "survey_id": TEXT,
        "input_table": TEXT,
        "file": TEXT,
        "path": TEXT,
        "sheet": TEXT,
        "file_type": TEXT,
        "separator": TEXT,
        "header_line": INTEGER,
        "headers": pa.map_(TEXT, TEXT),
        "is_shared": BOOLEAN,
        "sha256": TEXT,
    }
)


@plain_errors
def file_table(session: DuckDBPyConnection, surveys: Relation) -> pa.Table:
    """One row for each file and input table, and one for each data file that no table reads."""
    folders = {row["survey_id"]: row["folder"] for row in rows_of(surveys.select("survey_id, folder"))}
    rows = []
    for survey_id, survey in surveys_in(surveys).items():
        folder = Path(folders[survey_id]) if folders[survey_id] else None
        own = _survey_files(session, survey_id, survey, folder)
        read = [row["file"] for row in own if row["input_table"]]
        rows += [row | {"survey_id": survey_id, "is_shared": read.count(row["file"]) > 1} for row in own]
    return pa.Table.from_pylist([row | {"file_id": number} for number, row in enumerate(rows, start=1)], FILES)


@plain_errors
def cell_table(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> pa.Table:
    settings = surveys_in(surveys)
    tables = [CELLS.insert(0, FILES.field("file_id")).empty_table()]
    for file in rows_of(files.filter("input_table is not null").order("file_id")):
        survey, table = settings[file["survey_id"]], file["input_table"]
        with _naming(file["path"]):
            if file["file_type"] == "landing":
                grids = [landing_grid(session, file["path"])]
            else:
                grids = [grid for grid in grids_of(Path(file["path"])) if grid.sheet == file["sheet"]]
            (layout,) = find_layouts(grids, table, survey.columns_of(table), None)
            numbers = {name for name in layout.positions if field_of(survey, table, name).value_type.endswith("number")}
            for cells in read_cells(layout, numbers):
                tables.append(cells.add_column(0, "file_id", [np.full(len(cells), file["file_id"], np.int32)]))
    return pa.concat_tables(tables)


@contextmanager
def _naming(path: Path | str) -> Iterator[None]:
    """Puts the file's name on any failure. Each reader has its own errors for a damaged file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:
        raise InputError(f"{path}: cannot be read ({error}). Save it again, without a password.") from None


def _survey_files(session: DuckDBPyConnection, survey_id: str, survey: Survey, folder: Path | None) -> list[Row]:
    matches = {name: matching_files(folder, spec.files) if folder else [] for name, spec in survey.tables().items()}
    rows = []
    if not any(matches.values()) and has_landed(session, survey_id):
        rows = list(_landing_files(session, survey_id, survey))
    elif folder:
        for table, spec in survey.tables().items():
            if not matches[table] and not spec.optional:
                present = ", ".join(path.name for path in visible_entries(folder)) or "nothing"
                raise InputError(
                    f"{folder}: no file matches {', '.join(spec.files)} for {table}; the folder holds {present}. "
                    f"Add the file, or set {table}.files in survey.yml."
                )
            rows += [row for path in matches[table] for row in _describe_file(folder, path, survey, table)]
    read = {path for paths in matches.values() for path in paths}
    unread = [path for path in visible_entries(folder) if path not in read] if folder else []
    data_files = [path for path in unread if path.suffix.lower() in DATA_SUFFIXES - {".txt"}]
    return rows + [{"input_table": None, "file": path.name, "path": str(path)} for path in data_files]


def _describe_file(folder: Path, path: Path, survey: Survey, table: str) -> list[Row]:
    with _naming(path):
        layouts = find_layouts(grids_of(path), table, survey.columns_of(table), survey.tables()[table].sheet)
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    name = Path(os.path.relpath(path, folder)).as_posix()
    return [_describe(layout, table, name) | {"path": str(path), "sha256": digest} for layout in layouts]


def _landing_files(session: DuckDBPyConnection, survey_id: str, survey: Survey) -> Iterator[Row]:
    for table, spec in survey.tables().items():
        label = f"landing.{survey_id}_{table}"
        if name := landing_table(session, survey_id, table):
            grid = landing_grid(session, name)
            with _naming(label):
                (layout,) = find_layouts([grid], table, survey.columns_of(table), None)
            yield _describe(layout, table, label) | {"path": name, "sha256": landing_digest(grid)}
        elif not spec.optional:
            raise InputError(f"{survey_id} has rows in landing, but there is no table {label}. Create it.")


def _describe(layout: Layout, table: str, name: str) -> Row:
    grid = layout.grid
    return {
        "input_table": table,
        "file": name if grid.sheet is None else f"{name} [{grid.sheet}]",
        "sheet": grid.sheet,
        "file_type": grid.file_type,
        "separator": grid.separator,
        "header_line": layout.header_line,
        "headers": [(field, layout.header_of(field)) for field in layout.positions],
    }


def landing_grid(session: DuckDBPyConnection, name: str) -> Grid:
    def rows() -> NumberedRows:
        table = session.sql(f"select * from {name}").to_arrow_table()
        yield from arrow_rows(table.column_names, table.to_batches(8192))

    return Grid("landing", rows)


def landing_digest(grid: Grid) -> str:
    digest = hashlib.sha256()
    for _, row in grid.rows():
        digest.update(repr(row).encode())
    return digest.hexdigest()
