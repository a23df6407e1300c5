"""This module turns `KEY=VALUE` into an edit of a survey.yml, which is made on a copy."""

import json
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from sandbar.errors import SettingsError
from sandbar.projects import current_project
from sandbar.survey.loading import Key, load_survey, survey_class
from sandbar.survey.overlay import RIVAL_BOUNDS, RawSettings, inheritable_keys, overlay, resolve_likes
from sandbar.survey.schema import Index, Survey
from sandbar.survey.yaml_files import read_yaml, read_yaml_text, write_yaml_text

# The key that a plain value stands for, by the section that holds it. `depth: continuous` is `{type: continuous}`.
_SHORTHANDS = {"factors": "type", "columns": "column", "attributes": "column"}

_ABSENT = object()


class Assignment(NamedTuple):
    key: Key
    # None removes the key.
    value: Any


def parse_assignment(text: str) -> Assignment:
    """Reads `rules.depth.max=100`. The value is YAML, so it can be a list or a mapping."""
    dotted_key, equals, value = text.partition("=")
    key = tuple(part.strip() for part in dotted_key.split("."))
    if not equals or not all(key):
        raise SettingsError(f"--set {text}: write a key and its value, such as model=tweedie or rules.depth.max=100")
    try:
        return Assignment(key, read_yaml_text(f"value: {value}")["value"])
    except SettingsError as error:
        raise SettingsError(f"--set {text}: {error}") from None


class EditedSurvey:
    """This is a survey's settings with some keys changed for one of its indices."""

    def __init__(self, survey_id: str, user_file: Path | None, index_id: str) -> None:
        self._survey_id = survey_id
        self._index_id = index_id
        program_folder = current_project().program_folders().get(survey_id)
        self._program = read_yaml(program_folder / "survey.yml") if program_folder else {}
        # YAML's aliases share their values, and an edit of one index must not reach another.
        self._written: RawSettings = json.loads(json.dumps(read_yaml(user_file) if user_file else {}))
        # These are the keys that differ from the file, nested as they are there.
        self._changes: RawSettings = {}

    def apply(self, assignment: Assignment) -> None:
        key = self._full_key(assignment.key)
        if key == ("indices", self._index_id, "model"):
            self._drop_keys_unsuited_to(assignment.value)
        self._set(key, assignment.value)

    def validated(self) -> Survey:
        """Returns the survey that the edited file describes, read just as a build would read it."""
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder) / "survey.yml"
            copy.write_text(yaml.safe_dump(self._written, sort_keys=False), encoding="utf-8")
            try:
                return load_survey(self._survey_id, copy)
            except SettingsError as error:
                raise SettingsError(str(error).replace(str(copy), "With these changes")) from None

    def changed_lines(self) -> str:
        """Returns the lines to merge into survey.yml. A null there stands for a key that is removed."""
        return write_yaml_text(self._changes) if self._changes else ""

    @property
    def changes_other_indices(self) -> bool:
        """Whether a key of the whole survey has changed, and the survey has other indices."""
        has_survey_key = bool(self._changes.keys() - {"indices"})
        return has_survey_key and len(self._in_effect()["indices"]) > 1

    def _full_key(self, key: Key) -> Key:
        """A key is the index's, unless only a survey has it, or it is in one of the survey's own rules."""
        under_index = ("indices", self._index_id, *key)
        in_effect = self._in_effect()
        if key[0] == "rules" and len(key) > 1:
            is_surveys_rule = _value_at(in_effect, key[:2]) is not _ABSENT
            is_indexs_rule = _value_at(in_effect, under_index[:4]) is not _ABSENT
            return key if is_surveys_rule and not is_indexs_rule else under_index
        is_survey_key = key[0] in survey_class(self._survey_id).model_fields and key[0] not in Index.model_fields
        return key if is_survey_key else under_index

    def _in_effect(self) -> RawSettings:
        """Returns the settings with all that they take from a program, and from an index that they are `like`."""
        settings = overlay(self._program, self._written, ())
        settings["indices"] = resolve_likes(settings.get("indices") or {}, self._written.get("indices"))
        return settings

    def _drop_keys_unsuited_to(self, model: Any) -> None:
        """A new model drops or merges the keys that it would refuse, as it does in an index that is `like` another."""
        index = self._in_effect()["indices"][self._index_id]
        suited = inheritable_keys(index, model)
        for name in dict.fromkeys([*index, *suited]):
            if name != "title" and suited.get(name) != index.get(name):
                self._set(("indices", self._index_id, name), suited.get(name))

    def _set(self, key: Key, value: Any) -> None:
        self._spell_out_shorthand(key)
        section = _section_of(self._written, key)
        if value is None:
            if _value_at(self._in_effect(), key) is _ABSENT:
                raise SettingsError(f"--set {'.'.join(key)}: there is no such key to remove")
            section.pop(key[-1], None)
            is_inherited = _value_at(self._in_effect(), key) is not _ABSENT
            if is_inherited:
                section[key[-1]] = None
        else:
            if key[-1] in RIVAL_BOUNDS and section.pop(RIVAL_BOUNDS[key[-1]], None) is not None:
                _section_of(self._changes, key)[RIVAL_BOUNDS[key[-1]]] = None
            section[key[-1]] = value
        _section_of(self._changes, key)[key[-1]] = value

    def _spell_out_shorthand(self, key: Key) -> None:
        """Keeps what a plain value said, when one of the keys that it leaves out is set."""
        if len(key) < 3 or key[-3] not in _SHORTHANDS:
            return
        plain_value = _value_at(self._in_effect(), key[:-1])
        # Whether a factor is continuous follows from a curve, or from bands.
        if isinstance(plain_value, str | list) and key[-1] not in ("spline", "degree", "breaks"):
            for settings in (self._written, self._changes):
                _section_of(settings, key)[_SHORTHANDS[key[-3]]] = plain_value


def _value_at(settings: Any, key: Key) -> Any:
    for part in key:
        if not isinstance(settings, dict) or part not in settings:
            return _ABSENT
        settings = settings[part]
    return settings


def _section_of(settings: RawSettings, key: Key) -> RawSettings:
    """Returns the mapping that holds a key, after making it and those above it where they are missing."""
    for part in key[:-1]:
        if not isinstance(settings.get(part), dict):
            settings[part] = {}
        settings = settings[part]
    return settings
