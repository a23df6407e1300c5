"""Finds the Great Expectations suites that a user has written for a survey."""

from pathlib import Path

from sandbar.projects import current_project
from sandbar.reading.file_patterns import visible_entries

BESIDE_A_SURVEY = ("expectations.yml", "expectations.yaml")

# These two, in Sandbar's expectations/, are filled from survey.yml and run on their own.
_BUILT_IN_SUITES = ("rules", "analysis_sets")


def suite_files(survey_id: str, survey_folder: Path | None) -> list[Path]:
    """Returns those in the project's expectations/, which are for every survey, and those beside a survey.yml."""
    project = current_project()
    files = [path for path in _yaml_files(project.built_in_folder("expectations")) if path.stem not in _BUILT_IN_SUITES]
    if project.is_user_owned:
        files += _yaml_files(project.root / "expectations")
    for folder in (project.program_folders().get(survey_id), survey_folder):
        files += [path for path in _yaml_files(folder) if path.name.lower() in BESIDE_A_SURVEY]
    return files


def _yaml_files(folder: Path | None) -> list[Path]:
    if folder is None or not folder.is_dir():
        return []
    return [path for path in visible_entries(folder) if path.suffix.lower() in (".yml", ".yaml")]
