"""Reads a survey.yml, and lays it over that of a program, if the survey is one."""

import json
import runpy
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from sandbar.errors import Faults, SettingsError
from sandbar.projects import current_project
from sandbar.survey.consistency import check_survey
from sandbar.survey.overlay import overlay, resolve_likes
from sandbar.survey.problems import describe, location_of
from sandbar.survey.schema import Survey
from sandbar.survey.yaml_files import read_yaml

# What a draft has in the place of a value that only the user knows.
UNANSWERED = "ANSWER"

# The path to a value in the settings, such as ("indices", "shark", "model").
Key = tuple[str, ...]

# Nothing could be checked without these.
_ESSENTIAL_KEYS = ("sets", "catches", "columns")


class _Problem(NamedTuple):
    key: Key
    message: str


def built_in_ids() -> list[str]:
    """Returns the ids of the programs: Sandbar's five, and any in the user's project."""
    return sorted(current_project().program_folders())


def survey_class(survey_id: str) -> type[Survey]:
    """Returns the class that validates a survey's settings. A program's settings.py can add keys."""
    folder = current_project().program_folders().get(survey_id)
    if folder and (folder / "settings.py").is_file():
        return _class_in(folder / "settings.py")
    return Survey


@cache
def _class_in(file: Path) -> type[Survey]:
    return runpy.run_path(str(file))["Program"]


def load_survey(survey_id: str, user_file: Path | None = None) -> Survey:
    """Returns a user's survey, a program's, or a program's with the user's overrides."""
    faults = Faults()
    survey = salvage_survey(survey_id, user_file, faults)
    faults.raise_if_any()
    assert survey
    return survey


def salvage_survey(survey_id: str, user_file: Path | None, faults: Faults) -> Survey | None:
    """Notes every fault, and returns the survey without the keys at fault, so that its files can still be checked."""
    program_folder = current_project().program_folders().get(survey_id)
    program_file = program_folder / "survey.yml" if program_folder else None
    program_settings = None
    with faults.collecting(program_file):
        program_settings = read_yaml(program_file) if program_file else {}
    if program_settings is None:
        return None

    survey = None
    faults_of_survey = Faults()
    with faults_of_survey.collecting():
        user_settings = read_yaml(user_file) if user_file else {}
        _check_derived(survey_id, program_folder, program_settings, user_settings)
        settings = overlay(program_settings, user_settings, ())
        if isinstance(settings.get("indices"), dict):
            settings["indices"] = resolve_likes(settings["indices"], user_settings.get("indices"))
        survey = _validate_what_is_sound(survey_class(survey_id), settings, faults_of_survey)
    for message in faults_of_survey.messages():
        faults.errors.append(SettingsError(f"{user_file or program_file}: {message}"))
    return survey


def _check_derived(
    survey_id: str, program_folder: Path | None, program_settings: dict[str, Any], user_settings: dict[str, Any]
) -> None:
    """Refuses `derived`, which lists the columns of a staging model, where no model of the user's gives them."""
    project = current_project()
    is_built_in = program_folder is not None and program_folder.is_relative_to(project.built_in_folder("models_sql"))
    is_the_users_key = "derived" in user_settings or ("derived" in program_settings and not is_built_in)
    if is_the_users_key and "sets" not in project.user_programs().get(survey_id, []):
        raise SettingsError(
            f"derived: this key belongs to a program's own SQL. It needs a model stg_{survey_id}__sets in a project "
            "of your own (see `sandbar init --project`), listed in dbt_project.yml under vars.sandbar.programs"
        )


def _validate_what_is_sound(survey_type: type[Survey], settings: dict[str, Any], faults: Faults) -> Survey | None:
    """Removes the keys at fault, and validates again, until what is left is sound or nothing more can go."""
    # YAML's aliases share their values, so keys are removed from a copy that shares none.
    settings = json.loads(json.dumps(settings, default=str))
    removed = list(_unanswered_keys(settings, ()))
    for key in removed:
        faults.errors.append(SettingsError(f"{'.'.join(key)}: put your answer in the place of {UNANSWERED}"))
        _remove(settings, key)

    while True:
        survey, problems = _validate(survey_type, settings)
        if not problems:
            return survey
        for problem in problems:
            if not _may_come_from_removal(problem, removed):
                faults.errors.append(SettingsError(problem.message))
        removed += [problem.key for problem in problems]
        was_removed = [_remove(settings, problem.key) for problem in problems]
        if not any(was_removed):
            return None


def _validate(survey_type: type[Survey], settings: dict[str, Any]) -> tuple[Survey | None, list[_Problem]]:
    try:
        survey = survey_type.model_validate(settings)
        conflicts = Faults()
        check_survey(survey, conflicts)
    except ValidationError as error:
        return None, [_Problem(location_of(detail), describe(detail, survey_type)) for detail in error.errors()]
    problems = []
    for message in conflicts.messages():
        dotted_key = message.split(": ")[0]
        problems.append(_Problem(tuple(dotted_key.split(".")), message))
    return survey, problems


def _may_come_from_removal(problem: _Problem, removed: list[Key]) -> bool:
    """Whether a problem is in the same entry as a removed key, or names one."""
    for key in removed:
        one_holds_the_other = problem.key[: len(key)] == key[: len(problem.key)]
        is_in_the_same_entry = problem.key[:2] == key[:2]
        is_named = f"'{key[-1]}'" in problem.message or f"needs {key[-1]}" in problem.message
        if one_holds_the_other or is_in_the_same_entry or is_named:
            return True
    return False


def _unanswered_keys(value: Any, key: Key) -> Iterator[Key]:
    if value == UNANSWERED:
        yield key
    elif isinstance(value, dict):
        for name, inner in value.items():
            # A draft asks for a key where it cannot tell whether some columns are counts or weights.
            if name == UNANSWERED:
                yield (*key, name)
            yield from _unanswered_keys(inner, (*key, str(name)))


def _remove(settings: dict[str, Any], key: Key) -> bool:
    """Removes the deepest part of a key's path that exists, and returns whether anything went."""
    while len(key) > 1 and isinstance(settings.get(key[0]), dict) and key[1] in settings[key[0]]:
        settings = settings[key[0]]
        key = key[1:]
    if not key or key[0] not in settings or key[0] in _ESSENTIAL_KEYS:
        return False
    del settings[key[0]]
    return True
