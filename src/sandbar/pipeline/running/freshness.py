"""Lets `sandbar build` return at once if it would change nothing.

After each build, a hash of the input files and settings is recorded, with the sizes and times of the database and
the published files. The warehouse is fresh while both stay the same. None of this imports dbt, which takes seconds.
"""

import hashlib
import os
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from sandbar import paths
from sandbar.pipeline.quality.suite_files import suite_files
from sandbar.projects import current_project
from sandbar.reading.file_patterns import matching_files, visible_entries
from sandbar.survey.combinations import FoundCombination
from sandbar.survey.discovery import FoundSurvey


def inputs_digest(surveys: Sequence[FoundSurvey], combinations: Sequence[FoundCombination]) -> str:
    """Returns a hash of all that a build reads outside the warehouse.

    That is the surveys' settings, files and Great Expectations suites, the settings of the combined indices, and
    Sandbar itself. The files' contents are hashed, because a copy can keep their times.
    """
    project = current_project()
    files = []
    folder_listings = []
    for survey in surveys:
        files += suite_files(survey.survey_id, survey.folder)
        if survey.folder:
            files += matching_files(survey.folder, survey.settings.file_patterns())
            folder_listings.append(visible_entries(survey.folder))

    parts = {
        "surveys": [(survey.survey_id, survey.folder, survey.settings.model_dump_json()) for survey in surveys],
        "combinations": combinations,
        "file names": (files, folder_listings),
        "file contents": paths.files_digest([*files, paths.PACKAGE, project.built_in_folder("expectations")]),
        "project": (project.built_in_files_digest(), project.user_files_digest()),
        "software": (sys.version, _installed_packages()),
        "dbt variables": sorted((name, value) for name, value in os.environ.items() if name.startswith("DBT_")),
        # A date in a future year is refused, so the same files can pass next year.
        "this year": date.today().year,
    }
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def is_fresh(warehouse: Path, digest: str) -> bool:
    """Whether the warehouse and published/ are as a build of these inputs left them."""
    if current_project().has_user_code():
        # There is no telling what files a user's dbt model reads.
        return False
    record = _record_file(warehouse)
    return record.is_file() and record.read_text(encoding="utf-8") == _state(warehouse, digest)


def record_as_fresh(warehouse: Path, digest: str) -> None:
    _record_file(warehouse).write_text(_state(warehouse, digest), encoding="utf-8")


def _record_file(warehouse: Path) -> Path:
    return paths.work_folder(warehouse) / f"{warehouse.name}.built"


def _state(warehouse: Path, digest: str) -> str:
    """Describes the inputs and the outputs. Any write to the warehouse changes its times or leaves a log beside it."""
    outputs = [warehouse, Path(f"{warehouse}.wal"), *sorted((warehouse.parent / "published").glob("*"))]
    state: list[object] = [digest]
    for path in outputs:
        if path.exists():
            stat = path.stat()
            state.append((path.name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    return repr(state)


def _installed_packages() -> list[str]:
    """Returns the names of the packages' metadata folders, which hold their versions."""
    folders = [Path(entry) for entry in sys.path if entry]
    return sorted(metadata.name for folder in folders for metadata in folder.glob("*.dist-info"))
