"""Whether a build would change anything. It takes no dbt, which is slow to import."""

import hashlib
import os
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from sandbar import paths
from sandbar.reading.finding import matching_files, visible_entries
from sandbar.survey.combinations import FoundCombination
from sandbar.survey.discovery import FoundSurvey


def inputs_digest(surveys: Sequence[FoundSurvey], combinations: Sequence[FoundCombination]) -> str:
    """Of all that a build reads outside the warehouse. Files are hashed, since a copy can keep their times."""
    files, listings = [], []
    for survey in surveys:
        if survey.folder:
            files += matching_files(survey.folder, survey.settings.file_patterns())
            listings.append(visible_entries(survey.folder))
    parts = [
        [(survey.survey_id, survey.folder, survey.settings.model_dump_json()) for survey in surveys],
        (files, listings, combinations),
        paths.files_digest([*files, paths.PACKAGE, paths.EXPECTATIONS]),
        paths.project_digest(paths.PROJECT),
        sys.version,
        _installed_packages(),
        sorted(item for item in os.environ.items() if item[0].startswith("DBT_")),
        date.today().year,  # it decides which dates are possible
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _installed_packages() -> list[str]:
    """A package's folder of metadata has its version in its name."""
    return sorted(entry.name for place in sys.path if place for entry in Path(place).glob("*.dist-info"))


def _state(warehouse: Path, inputs: str) -> str:
    """Any write to the warehouse, to a landing table for one, changes its times or leaves a log beside it."""
    files = [warehouse, Path(f"{warehouse}.wal"), *sorted((warehouse.parent / "published").glob("*"))]
    stats = [(path.name, path.stat()) for path in files if path.exists()]
    return repr([inputs, *((name, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for name, stat in stats)])


def _record(warehouse: Path) -> Path:
    return paths.work_folder(warehouse) / f"{warehouse.name}.built"


def is_fresh(warehouse: Path, inputs: str) -> bool:
    record = _record(warehouse)
    return record.is_file() and record.read_text(encoding="utf-8") == _state(warehouse, inputs)


def record_as_fresh(warehouse: Path, inputs: str) -> None:
    _record(warehouse).write_text(_state(warehouse, inputs), encoding="utf-8")
