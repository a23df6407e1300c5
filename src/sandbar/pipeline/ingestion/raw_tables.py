"""Input files as raw.files, raw.spellings and raw.rows."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import Faults, InputError
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.ingestion.sources import Found, SurveySources
from sandbar.pipeline.ingestion.spellings import Encoder
from sandbar.pipeline.running.console import plain_errors
from sandbar.reading.header import Layout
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

# raw.spellings and raw.rows come from one reading. The first model keeps it here for the second.
_last_reading: dict[str, Encoder] = {}


class Ingestion:
    def __init__(self, session: DuckDBPyConnection, surveys: Relation, faults: Faults) -> None:
        folders = dict(surveys.select("survey_id, folder").fetchall())
        self._faults, self._file_ids = faults, dict[Found, int]()
        self._sources = [
            SurveySources(session, name, survey, folders[name] and Path(folders[name]), faults)
            for name, survey in surveys_in(surveys).items()
        ]
        self._rows = [row for sources in self._sources for row in self._describe(sources)]

    def files(self) -> pa.Table:
        return pa.Table.from_pylist(self._rows, FILES)

    def encode(self) -> Encoder:
        encoder = Encoder(self._file_ids)
        for sources in self._sources:
            for table in sources.tables:
                encoder.add_table(sources.survey, table, self._faults)
        return encoder

    def _describe(self, sources: SurveySources) -> Iterator[Row]:
        own = [(table.name, found, joined.layout) for table in sources.tables for found, joined in table.files]
        readers = Counter((found.name, layout.header_line) for _, found, layout in own)
        for table, found, layout in own:
            about = {"is_shared": readers[found.name, layout.header_line] > 1, "is_joined": False}
            yield self._row(sources, found) | _layout_row(table, layout) | about
        for source in sources.tables:
            for found in (found for _, parts in source.parents for found in parts):
                about = {"is_shared": False, "is_joined": True}
                yield (
                    self._row(sources, found) | (_layout_row(source.name, found.layout) if found.layout else {}) | about
                )
        yield from (self._row(sources, found) for found in sources.unread)

    def _row(self, sources: SurveySources, found: Found) -> Row:
        self._file_ids[found] = len(self._file_ids) + 1
        about = {"file": found.name, "path": found.path, "sha256": found.sha256}
        return {"file_id": self._file_ids[found], "survey_id": sources.survey_id, **about}


def _layout_row(table: str, layout: Layout) -> Row:
    return {
        "input_table": table,
        "sheet": layout.grid.sheet,
        "file_type": layout.grid.file_type,
        "separator": layout.grid.separator,
        "header_line": layout.header_line,
        "headers": [(field, layout.header_of(field)) for field in layout.positions],
        "day_zero": layout.grid.day_zero,
    }


@plain_errors
def file_table(session: DuckDBPyConnection, surveys: Relation) -> pa.Table:
    """One row for each file and input table, and one for each data file that no table reads."""
    files = Ingestion(session, surveys, faults := Faults()).files()
    faults.raise_if_any()
    return files


@plain_errors
def spelling_table(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> pa.Table:
    _last_reading.clear()
    _last_reading[_contents(files)] = encoder = _read(session, surveys, files)
    return encoder.spellings()


@plain_errors
def row_table(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> pa.Table:
    return (_last_reading.pop(_contents(files), None) or _read(session, surveys, files)).rows()


def _contents(files: Relation) -> str:
    return repr(files.select("file_id, path, sha256").filter("sha256 is not null").order("file_id").fetchall())


def _read(session: DuckDBPyConnection, surveys: Relation, files: Relation) -> Encoder:
    ingestion = Ingestion(session, surveys, faults := Faults())
    # The hashes in raw.files go into the history, so they must be of the very bytes that are read here.
    if _contents(session.from_arrow(ingestion.files())) != _contents(files):
        changed = {row["sha256"] for row in ingestion.files().to_pylist()}
        names = ", ".join(dict.fromkeys(row["file"] for row in rows_of(files) if row["sha256"] not in changed))
        raise InputError(f"{names or 'The files'} changed after raw.files was built. Run a whole `dbt build`.")
    encoder = ingestion.encode()
    faults.raise_if_any()
    return encoder
