"""Tells `sandbar build` the first stage that it must run, or that it would change nothing.

After each build that passes, a hash of each stage's inputs is recorded, with the sizes and times of the database and
the published files. A stage is fresh while these stay the same. None of this imports dbt, which takes seconds.
"""

import hashlib
import json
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
from sandbar.pipeline.running.outside_reads import may_change_our_tables
from sandbar.pipeline.running.stages import Stage, settings_by_stage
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

    digests: dict[Stage, str]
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
    inputs_of_stage = settings_by_stage(surveys, combinations)
    inputs_of_stage[Stage.READING] = {
        "settings": inputs_of_stage[Stage.READING],
        "file names": (input_files, suites, folder_listings),
        "contents": hashes,
        "code": paths.files_digest([*suites, paths.PACKAGE, project.built_in_folder("expectations")]),
        "project": (project.built_in_files_digest(), project.user_files_digest()),
        "software": (sys.version, _installed_packages()),
        "dbt variables": sorted((name, value) for name, value in os.environ.items() if name.startswith("DBT_")),
        # A date in a future year is refused, so the same files can pass next year.
        "this year": date.today().year,
    }
    digests = {stage: hashlib.sha256(repr(parts).encode()).hexdigest() for stage, parts in inputs_of_stage.items()}
    return Inputs(digests, set(hashes), watched_files, stamps)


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


def first_stale_stage(warehouse: Path, inputs: Inputs, has_landed_surveys: bool) -> Stage | None:
    """Returns the stage at which a build must start, or None if all is as a build of these inputs left it."""
    project = current_project()
    # A user's model could load a landing table, and dbt would not know that the reading depends on it.
    may_load_surveys = has_landed_surveys and project.has_user_code()
    if may_load_surveys or may_change_our_tables(project):
        return Stage.READING

    recorded = _recorded_state(warehouse)
    for stage, state in _state(warehouse, inputs).items():
        if recorded.get(stage.value) != state:
            return stage
    # There is no telling whether a file that a user's dbt model reads has changed. Every build runs their models.
    return Stage.FITTING if project.has_user_code() else None


def record_as_fresh(warehouse: Path, inputs: Inputs) -> None:
    record = {stage.value: state for stage, state in _state(warehouse, inputs).items()}
    _record_file(warehouse).write_text(json.dumps(record), encoding="utf-8")


def _record_file(warehouse: Path) -> Path:
    return paths.work_folder(warehouse) / f"{warehouse.name}.built"


def _recorded_state(warehouse: Path) -> dict[str, str]:
    """Returns the last build's record, or an empty one if it is missing, damaged, or of an earlier release."""
    try:
        return json.loads(_record_file(warehouse).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def _state(warehouse: Path, inputs: Inputs) -> dict[Stage, str]:
    """Describes each stage's inputs, and the files that it is the first to write."""
    outputs = {
        # Any write to the warehouse changes its times or leaves a log beside it.
        Stage.READING: [warehouse, Path(f"{warehouse}.wal")],
        Stage.CHOOSING_SETS: [],
        Stage.FITTING: sorted((warehouse.parent / "published").glob("*")),
    }
    return {stage: repr((inputs.digests[stage], _stamps(outputs[stage]))) for stage in Stage}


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
