"""Which surveys a build holds, and where each one's rows come from."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from sandbar import paths
from sandbar.errors import Faults, InputError, SettingsError, nearest
from sandbar.reading.finding import visible_entries
from sandbar.survey.loading import built_in_ids, load_survey, salvage_survey
from sandbar.survey.schema import Survey, checked_id

SURVEY_FILES = ("survey.yml", "survey.yaml")
COMBINED_FILES = ("combined.yml", "combined.yaml")


@dataclass(frozen=True)
class FoundSurvey:
    survey_id: str
    folder: Path | None
    settings: Survey


def folder_to_read(data: Path | None, landed: Collection[str]) -> Path | None:
    return paths.EXAMPLE_DATA if data is None and not landed else data


def find_surveys(data: Path | None, landed: Collection[str]) -> list[FoundSurvey]:
    found = salvage_surveys(data, landed, faults := Faults())
    faults.raise_if_any()
    return found


def salvage_surveys(data: Path | None, landed: Collection[str], faults: Faults) -> list[FoundSurvey]:
    """The surveys in the data folder and those with rows in `landing`; the example only if there is neither."""
    built_in = built_in_ids()
    landed = [survey_id for survey_id in built_in if survey_id in landed]
    data = folder_to_read(data, landed)
    folders = visible_entries(paths.existing_data_folder(data)) if data else []
    found: list[FoundSurvey] = []
    for folder in folders:
        with faults.collecting():
            found += filter(None, [_survey_in(folder, faults)])
    in_folders = [survey.survey_id for survey in found]
    found += [FoundSurvey(name, None, load_survey(name)) for name in landed if name not in in_folders]
    if not found and not faults.errors and not any(path.name.lower() in COMBINED_FILES for path in folders):
        raise InputError(
            f"The data folder '{data}' holds no survey. It needs one sub-folder for each, holding a "
            f"survey.yml or named {', '.join(built_in)}. If this is a survey's own folder, name its parent."
        )
    _refuse_repeats("survey", [(survey.survey_id, str(survey.folder)) for survey in found])
    with faults.collecting():
        _refuse_repeats("index", [(name, survey.survey_id) for survey in found for name in survey.settings.indices])
    return sorted(found, key=lambda survey: survey.survey_id)


def _survey_in(folder: Path, faults: Faults) -> FoundSurvey | None:
    if not folder.is_dir():
        return None
    built_in, entries = built_in_ids(), visible_entries(folder)
    own_files = [path for path in entries if path.name.lower() in SURVEY_FILES]
    survey_id = folder.name.lower() if folder.name.lower() in built_in else folder.name
    if len(own_files) > 1:
        raise SettingsError(f"{folder} has both {own_files[0].name} and {own_files[1].name}; keep one.")
    if not own_files and survey_id not in built_in:
        if any(word in path.name.lower() for path in entries for word in ("sets", "catch", "survey.y")):
            raise SettingsError(
                f"{folder} holds survey files but no survey.yml. Write one (see `sandbar init`), or give "
                f"the folder a built-in id; the nearest is {nearest(survey_id, built_in)}."
            )
        return None
    try:
        checked_id(survey_id)
    except ValueError as error:
        raise SettingsError(f"Rename the folder {folder}: {error}.") from None
    survey = salvage_survey(survey_id, next(iter(own_files), None), faults)
    return FoundSurvey(survey_id, folder.resolve(), survey) if survey else None


def _refuse_repeats(kind: str, names_and_places: list[tuple[str, str]]) -> None:
    places: dict[str, str] = {}
    for name, place in names_and_places:
        if name.lower() in places:
            raise SettingsError(f"The {kind} id '{name}' is used in {places[name.lower()]} and in {place}; rename one.")
        places[name.lower()] = place
