"""Which surveys a build holds, and where each one's rows come from."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from sandbar import paths
from sandbar.errors import Faults, InputError, SettingsError, nearest
from sandbar.projects import current_project
from sandbar.reading.file_patterns import visible_entries
from sandbar.survey.author_texts import with_author_texts
from sandbar.survey.loading import built_in_ids, load_survey, salvage_survey
from sandbar.survey.schema import Survey, checked_id

SURVEY_FILES = ("survey.yml", "survey.yaml")
COMBINED_FILES = ("combined.yml", "combined.yaml")

# A folder with one of these in a file's name was meant as a survey.
_SIGNS_OF_A_SURVEY = ("sets", "catch", "survey.y")


@dataclass(frozen=True)
class FoundSurvey:
    survey_id: str
    # None if its rows were loaded by SQL, into the `landing` tables.
    folder: Path | None
    settings: Survey


def folder_to_read(data: Path | None, landed: Collection[str]) -> Path | None:
    """Returns the data folder, or the example if none is named and no survey has rows in `landing`."""
    if data is None and not landed:
        return current_project().built_in_folder("example/data")
    return data


def find_surveys(data: Path | None, landed: Collection[str]) -> list[FoundSurvey]:
    """Returns the surveys in the data folder and those with rows in `landing`, or raises all their faults."""
    faults = Faults()
    surveys = salvage_surveys(data, landed, faults)
    faults.raise_if_any()
    return surveys


def salvage_surveys(data: Path | None, landed: Collection[str], faults: Faults) -> list[FoundSurvey]:
    """Returns what is sound of each survey, and notes the faults."""
    landed = [survey_id for survey_id in built_in_ids() if survey_id in landed]
    data = folder_to_read(data, landed)
    entries = visible_entries(paths.existing_data_folder(data)) if data else []

    surveys = []
    for entry in entries:
        with faults.collecting():
            survey = _survey_in(entry, faults)
            if survey:
                surveys.append(survey)
    ids_with_folders = [survey.survey_id for survey in surveys]
    for survey_id in landed:
        if survey_id not in ids_with_folders:
            settings = with_author_texts(survey_id, load_survey(survey_id), None, faults)
            surveys.append(FoundSurvey(survey_id, None, settings))

    has_combinations = any(entry.name.lower() in COMBINED_FILES for entry in entries)
    if not surveys and not has_combinations and not faults.errors:
        raise InputError(_why_no_survey(data, is_empty=not entries))
    _refuse_repeats("survey", [(survey.survey_id, str(survey.folder)) for survey in surveys])
    with faults.collecting():
        _refuse_repeats("index", [(name, survey.survey_id) for survey in surveys for name in survey.settings.indices])
    return sorted(surveys, key=lambda survey: survey.survey_id)


def _why_no_survey(data: Path | None, is_empty: bool) -> str:
    if is_empty:
        return f"The data folder '{data}' holds no survey. Add one with `sandbar init {data} --from FILE...`."
    return (
        f"The data folder '{data}' holds no survey. It needs one sub-folder for each, holding a survey.yml or "
        f"named {', '.join(built_in_ids())}. If this is a survey's own folder, name its parent."
    )


def _survey_in(folder: Path, faults: Faults) -> FoundSurvey | None:
    if not folder.is_dir():
        return None
    programs = built_in_ids()
    survey_id = folder.name.lower() if folder.name.lower() in programs else folder.name
    entries = visible_entries(folder)
    survey_files = [path for path in entries if path.name.lower() in SURVEY_FILES]
    if len(survey_files) > 1:
        raise SettingsError(f"{folder} has both {survey_files[0].name} and {survey_files[1].name}; keep one.")
    if not survey_files and survey_id not in programs:
        if any(sign in path.name.lower() for path in entries for sign in _SIGNS_OF_A_SURVEY):
            raise SettingsError(
                f"{folder} holds survey files but no survey.yml. Write one (see `sandbar init`), or give "
                f"the folder a built-in id; the nearest is {nearest(survey_id, programs)}."
            )
        return None
    try:
        checked_id(survey_id)
    except ValueError as error:
        raise SettingsError(f"Rename the folder {folder}: {error}.") from None

    settings = salvage_survey(survey_id, survey_files[0] if survey_files else None, faults)
    if settings is None:
        return None
    return FoundSurvey(survey_id, folder.resolve(), with_author_texts(survey_id, settings, folder, faults))


def _refuse_repeats(kind: str, ids_and_locations: list[tuple[str, str]]) -> None:
    """Ids become file names, so two may not differ in letter case alone."""
    locations: dict[str, str] = {}
    for name, location in ids_and_locations:
        if name.lower() in locations:
            raise SettingsError(
                f"The {kind} id '{name}' is used in {locations[name.lower()]} and in {location}; rename one."
            )
        locations[name.lower()] = location
