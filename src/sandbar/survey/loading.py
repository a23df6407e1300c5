"""Reads survey.yml, and lays it over a built-in one."""

import json
import runpy
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sandbar import paths
from sandbar.errors import Faults, SettingsError
from sandbar.survey.consistency import check_survey
from sandbar.survey.overlay import overlay, resolve_likes
from sandbar.survey.problems import describe, location_of
from sandbar.survey.schema import Survey
from sandbar.survey.yaml_files import read_yaml

# What a draft has in the place of a value that only the user knows.
UNANSWERED = "ANSWER"


def built_in_ids() -> list[str]:
    return sorted(path.parent.name for path in paths.PROGRAMS.glob("*/survey.yml"))


@cache
def survey_class(survey_id: str) -> type[Survey]:
    own = paths.PROGRAMS / survey_id / "settings.py"
    return runpy.run_path(str(own))["Program"] if survey_id in built_in_ids() and own.is_file() else Survey


def load_survey(survey_id: str, own_file: Path | None = None) -> Survey:
    """A user's survey, a built-in one, or a built-in one with the user's overrides."""
    survey = salvage_survey(survey_id, own_file, faults := Faults())
    faults.raise_if_any()
    assert survey
    return survey


def salvage_survey(survey_id: str, own_file: Path | None, faults: Faults) -> Survey | None:
    """Notes every fault, and gives what is left without the keys at fault, so that the files can still be checked."""
    built_in, found, survey = paths.PROGRAMS / survey_id / "survey.yml", Faults(), None
    with found.collecting():
        own = read_yaml(own_file) if own_file else {}
        if "derived" in own:
            raise SettingsError("derived: this key belongs to a built-in survey's own SQL")
        settings = overlay(read_yaml(built_in) if survey_id in built_in_ids() else {}, own, ())
        if isinstance(settings.get("indices"), dict):
            settings["indices"] = resolve_likes(settings["indices"], own.get("indices"))
        survey = _salvage(survey_class(survey_id), settings, found)
    faults.errors += [SettingsError(f"{own_file or built_in}: {message}") for message in found.messages()]
    return survey


def _salvage(kind: type[Survey], settings: dict[str, Any], found: Faults) -> Survey | None:
    settings = json.loads(json.dumps(settings, default=str))  # Aliases share their values, and keys are removed below.
    removed = list(_questions(settings, ()))
    found.errors += [SettingsError(f"{'.'.join(key)}: put your answer in the place of {UNANSWERED}") for key in removed]
    for key in removed:
        _remove(settings, key)
    while True:
        try:
            survey, conflicts = kind.model_validate(settings), Faults()
            check_survey(survey, conflicts)
            problems = [(tuple(text.split(": ")[0].split(".")), text) for text in conflicts.messages()]
        except ValidationError as error:
            problems = [(location_of(problem), describe(problem, kind)) for problem in error.errors()]
        if not problems:
            return survey
        # A fault in the same entry as a removed key, or that names one, may only come from its removal.
        names = {f"'{key[-1]}'" for key in removed} | {f"needs {key[-1]}" for key in removed}
        for key, text in problems:
            is_echo = any(key[: len(each)] == each[: len(key)] or key[:2] == each[:2] for each in removed)
            if not is_echo and not any(name in text for name in names):
                found.errors.append(SettingsError(text))
        removed += [key for key, _ in problems]
        if not any([_remove(settings, key) for key, _ in problems]):  # noqa: C419
            return None


def _questions(value: Any, key: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    if value == UNANSWERED:
        yield key
    for name, inner in value.items() if isinstance(value, dict) else ():
        yield from _questions(inner, (*key, str(name)))


def _remove(settings: dict[str, Any], key: tuple[str, ...]) -> bool:
    """Removes as much of the key's path as exists. The sets and the catches themselves cannot go."""
    while len(key) > 1 and isinstance(settings.get(key[0]), dict) and key[1] in settings[key[0]]:
        settings, key = settings[key[0]], key[1:]
    if not key or key[0] not in settings or key[0] in ("sets", "catches", "columns"):
        return False
    del settings[key[0]]
    return True
