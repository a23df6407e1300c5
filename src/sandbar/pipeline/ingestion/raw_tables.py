"""This module turns the input files into raw.files, raw.spellings and raw.rows."""

from collections import Counter
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import Faults, InputError
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.ingestion.row_encoder import RowEncoder
from sandbar.pipeline.ingestion.snapshots import snapshot_for
from sandbar.pipeline.ingestion.source_files import SourceFile, UnreadFile
from sandbar.pipeline.ingestion.sources import SurveySources
from sandbar.pipeline.running.console import plain_errors
from sandbar.reading.header import Layout
from sandbar.survey.discovery import FoundSurvey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.relations import Relation, Row, rows_of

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
        "is_joined": BOOLEAN,
        "day_zero": pa.date32(),
    }
)

# The three tables come from one reading of the files and the databases. The model of each leaves its work here for
# the next, under the fingerprint of what was read.
_last_ingestion: dict[str, "Ingestion"] = {}
_last_reading: dict[str, RowEncoder] = {}


class Ingestion:
    """An ingestion finds the files and headers of every survey when it is made. `encode` then reads their rows."""

    def __init__(self, session: DuckDBPyConnection, surveys: Relation, faults: Faults) -> None:
        self.faults = faults
        self._file_rows: list[Row] = []
        self._file_ids: dict[SourceFile, int] = {}
        self._survey_sources: list[SurveySources] = []

        folders = dict(surveys.select("survey_id, folder").fetchall())
        found_surveys = []
        for survey_id, survey in surveys_in(surveys).items():
            folder = Path(folders[survey_id]) if folders[survey_id] else None
            found_surveys.append(FoundSurvey(survey_id, folder, survey))
        snapshot = snapshot_for(found_surveys)
        for found in found_surveys:
            self._survey_sources.append(SurveySources(session, found, snapshot, faults))

        for sources in self._survey_sources:
            self._list_table_files(sources)
            self._list_parent_files(sources)
            for file in sources.unread_files():
                self._add_file_row(sources.survey_id, file)

    def files(self) -> pa.Table:
        """Returns raw.files."""
        return pa.Table.from_pylist(self._file_rows, FILES)

    def encode(self) -> RowEncoder:
        """Reads the rows of every table, and returns the encoder that holds raw.spellings and raw.rows."""
        encoder = RowEncoder(self._file_ids)
        for sources in self._survey_sources:
            for source in sources.tables:
                encoder.add_table(sources.survey, source, self.faults)
        return encoder

    def _list_table_files(self, sources: SurveySources) -> None:
        # Tables that start at the same line of the same file share their rows.
        n_readers: Counter[tuple[str, int]] = Counter()
        for source in sources.tables:
            for file, table in source.files:
                n_readers[file.name, table.layout.header_line] += 1

        for source in sources.tables:
            for file, table in source.files:
                self._add_file_row(
                    sources.survey_id,
                    file,
                    input_table=source.name,
                    is_shared=n_readers[file.name, table.layout.header_line] > 1,
                    is_joined=False,
                    **_layout_columns(table.layout),
                )

    def _list_parent_files(self, sources: SurveySources) -> None:
        for source in sources.tables:
            for parent in source.parents:
                for file in parent.files:
                    self._add_file_row(
                        sources.survey_id,
                        file,
                        input_table=source.name,
                        is_shared=False,
                        is_joined=True,
                        **_layout_columns(file.layout),
                    )

    def _add_file_row(self, survey_id: str, file: SourceFile | UnreadFile, **other_columns: object) -> None:
        """Gives a file the next id, and a row of raw.files. Any column that is not given is null."""
        file_id = len(self._file_rows) + 1
        if isinstance(file, SourceFile):
            self._file_ids[file] = file_id
        self._file_rows.append(
            {
                "file_id": file_id,
                "survey_id": survey_id,
                "file": file.name,
                "path": file.path,
                "sha256": file.sha256,
                **other_columns,
            }
        )


def _layout_columns(layout: Layout) -> Row:
    return {
        "sheet": layout.grid.sheet,
        "file_type": layout.grid.file_type,
        "separator": layout.grid.separator,
        "header_line": layout.header_line,
        "headers": [(field, layout.header_of(field)) for field in layout.positions],
        "day_zero": layout.grid.day_zero,
    }


@plain_errors
def file_table(session: DuckDBPyConnection, surveys: Relation) -> pa.Table:
    """Returns raw.files: a row for each file and input table, and one for each data file that no table reads."""
    _last_ingestion.clear()
    ingestion = Ingestion(session, surveys, Faults())
    ingestion.faults.raise_if_any()
    files = ingestion.files()
    _last_ingestion[_fingerprint(session.from_arrow(files))] = ingestion
    return files


@plain_errors
def spelling_table(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> pa.Table:
    """Returns raw.spellings, and keeps the reading for `row_table`."""
    _last_reading.clear()
    encoder = _read_rows(session, surveys, files)
    _last_reading[_fingerprint(files)] = encoder
    return encoder.spellings()


@plain_errors
def row_table(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> pa.Table:
    """Returns raw.rows. It reads the files only if `spelling_table` has not just done so."""
    encoder = _last_reading.pop(_fingerprint(files), None)
    if encoder is None:
        encoder = _read_rows(session, surveys, files)
    return encoder.rows()


def _fingerprint(files: Relation) -> str:
    """Returns a text that differs if any file that was opened has another id, path or content."""
    opened_files = files.select("file_id, path, sha256").filter("sha256 is not null")
    return repr(opened_files.order("file_id").fetchall())


def _read_rows(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> RowEncoder:
    ingestion = _last_ingestion.pop(_fingerprint(files), None)
    if ingestion is None:
        # raw.files is from an earlier run, as under `dbt retry`.
        ingestion = Ingestion(session, surveys, Faults())
        ingestion.faults.raise_if_any()
        _check_files_unchanged(session, files, ingestion.files())
    encoder = ingestion.encode()
    ingestion.faults.raise_if_any()
    return encoder


def _check_files_unchanged(session: DuckDBPyConnection, stored_files: Relation, current_files: pa.Table) -> None:
    """Refuses files that differ from raw.files. Its hashes go into the history, so must be of the very bytes read."""
    if _fingerprint(session.from_arrow(current_files)) == _fingerprint(stored_files):
        return
    current_hashes = set(current_files["sha256"].to_pylist())
    changed_names = [row["file"] for row in rows_of(stored_files) if row["sha256"] not in current_hashes]
    subject = ", ".join(dict.fromkeys(changed_names)) or "The files"
    raise InputError(f"{subject} changed after raw.files was built. Run a whole `dbt build`.")
