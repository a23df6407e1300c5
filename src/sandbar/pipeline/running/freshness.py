"""Lets `sandbar build` return at once if it would change nothing.

After each build, a hash of the inputs and settings is recorded, with the sizes and times of the database and the
published files. The warehouse is fresh while both stay the same. None of this imports dbt, which takes seconds.
"""

import hashlib
import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.errors import Faults
from sandbar.pipeline.ingestion.snapshots import Snapshot
from sandbar.pipeline.quality.suite_files import suite_files
from sandbar.pipeline.running.outside_reads import may_read_outside
from sandbar.projects import current_project
from sandbar.reading.file_patterns import SETTINGS_SUFFIXES, matching_files, visible_entries
from sandbar.reading.files import DATA_SUFFIXES
from sandbar.survey.combinations import FoundCombination
from sandbar.survey.discovery import FoundSurvey

# A file's name, its size, and the times at which its content and its entry last changed.
Stamp = tuple[str, int, int, int]


@dataclass(frozen=True)
class Inputs:
    """This describes all that a build reads outside the warehouse, as it was before the build began."""

    digest: str
    # The hash of each input file and of each query's rows, as raw.files gives them.
    hashes: set[str]
    # The files whose stamps tell of an edit, even one that was undone.
    watched_files: list[Path]
    stamps: list[Stamp]


def describe_inputs(
    surveys: Sequence[FoundSurvey], combinations: Sequence[FoundCombination], snapshot: Snapshot
) -> Inputs:
    """Hashes the surveys' settings, files, queries' rows and expectations, the combinations, and Sandbar itself.

    The files' contents are hashed, because a copy can keep their times. A query that failed raises its error here.
    """
    project = current_project()
    input_files = []
    suites = []
    folder_listings = []
    for survey in surveys:
        suites += suite_files(survey.survey_id, survey.folder)
        if survey.folder:
            input_files += matching_files(survey.folder, survey.settings.file_patterns())
            folder_listings.append(_data_and_settings_in(survey.folder))

    watched_files = [*input_files, *suites]
    for folder in {survey.folder.parent for survey in surveys if survey.folder}:
        watched_files += _data_and_settings_in(folder)
    for listing in folder_listings:
        watched_files += listing
    stamps = _stamps(watched_files)

    hashes = [_sha256_of(file) for file in input_files] + _query_hashes(surveys, snapshot)
    parts = {
        "surveys": [(survey.survey_id, survey.folder, survey.settings.model_dump_json()) for survey in surveys],
        "combinations": combinations,
        "file names": (input_files, suites, folder_listings),
        "contents": hashes,
        "code": paths.files_digest([*suites, paths.PACKAGE, project.built_in_folder("expectations")]),
        "project": (project.built_in_files_digest(), project.user_files_digest()),
        "software": (sys.version, _installed_packages()),
        "dbt variables": sorted((name, value) for name, value in os.environ.items() if name.startswith("DBT_")),
        # A date in a future year is refused, so the same files can pass next year.
        "this year": date.today().year,
    }
    digest = hashlib.sha256(repr(parts).encode()).hexdigest()
    return Inputs(digest, set(hashes), watched_files, stamps)


def _data_and_settings_in(folder: Path) -> list[Path]:
    return [path for path in visible_entries(folder) if path.suffix.lower() in {*DATA_SUFFIXES, *SETTINGS_SUFFIXES}]


def _sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _query_hashes(surveys: Sequence[FoundSurvey], snapshot: Snapshot) -> list[str]:
    faults = Faults()
    hashes = []
    for survey in surveys:
        for key in survey.settings.databases():
            with faults.collecting():
                hashes.append(snapshot.result_of(survey, key).sha256)
    faults.raise_if_any()
    return hashes


def were_read(inputs: Inputs, warehouse: DuckDBPyConnection) -> bool:
    """Whether the build that has just ended read these inputs, and not some edit that was made while it ran."""
    query = "select distinct sha256 from raw.files where sha256 is not null and file_type is distinct from 'landing'"
    hashes_read = {sha256 for (sha256,) in warehouse.execute(query).fetchall()}
    return hashes_read <= inputs.hashes and _stamps(inputs.watched_files) == inputs.stamps


def is_fresh(warehouse: Path, inputs: Inputs) -> bool:
    """Whether the warehouse and published/ are as a build of these inputs left them."""
    record = _record_file(warehouse)
    if not record.is_file() or record.read_text(encoding="utf-8") != _state(warehouse, inputs):
        return False
    # There is no telling whether a file that a user's dbt model reads has changed.
    return not may_read_outside(current_project())


def record_as_fresh(warehouse: Path, inputs: Inputs) -> None:
    _record_file(warehouse).write_text(_state(warehouse, inputs), encoding="utf-8")


def _record_file(warehouse: Path) -> Path:
    return paths.work_folder(warehouse) / f"{warehouse.name}.built"


def _state(warehouse: Path, inputs: Inputs) -> str:
    """Describes the inputs and the outputs. Any write to the warehouse changes its times or leaves a log beside it."""
    outputs = [warehouse, Path(f"{warehouse}.wal"), *sorted((warehouse.parent / "published").glob("*"))]
    return repr((inputs.digest, _stamps(outputs)))


def _stamps(files: Iterable[Path]) -> list[Stamp]:
    stamps = []
    for path in files:
        if path.exists():
            stat = path.stat()
            stamps.append((path.name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    return stamps


def _installed_packages() -> list[str]:
    """Returns the names of the packages' metadata folders, which hold their versions."""
    folders = [Path(entry) for entry in sys.path if entry]
    return sorted(metadata.name for folder in folders for metadata in folder.glob("*.dist-info"))
