"""This module lays settings over others: a user's over a built-in survey's, and an index's over the one it is `like`.

It works on the settings as YAML gives them, before validation, so any value may still have the wrong type.
"""

from typing import Any

from sandbar.errors import SettingsError, nearest
from sandbar.stats.families import FAMILIES, Family
from sandbar.stats.method import TermSettings
from sandbar.survey.fields import UNITS

RawSettings = dict[str, Any]

# YAML reads a section whose entries are all commented out as null. These sections then count as absent.
SECTIONS = {"rules", "attributes", "factors", "indices", "missing", "presence", "positive", "cpue", "formulas", "terms"}
# Each end of a range has an inclusive and an exclusive key, and to give one replaces the other.
RIVAL_BOUNDS = {"min": "above", "above": "min", "max": "below", "below": "max"}
# The keys of an input table that `database` takes the place of.
FILE_KEYS = ("files", "sheet", "encoding")
# The keys of a rule that say which values pass.
RULE_CONDITIONS = {"min", "max", "above", "below", "in", "not_in"}


def overlay(base: RawSettings, overrides: RawSettings, path: tuple[str, ...]) -> RawSettings:
    """Returns `base` with `overrides` applied: a mapping merges key by key, null removes, and anything else replaces.

    `path` has the keys that lead to these settings, such as `("rules", "soak")`. It is empty for a whole file.
    """
    holds_columns = len(path) >= 1 and path[-1] in ("columns", "attributes")
    is_rule_or_factor = len(path) >= 2 and path[-2] in ("rules", "factors")

    merged = _without_replaced_bounds(base, overrides)
    if len(path) == 1:
        merged = _without_replaced_source(merged, overrides)
    for key, value in overrides.items():
        inherited = merged.get(key)
        if value is None and (key in base or key in SECTIONS):
            merged.pop(key, None)
        elif holds_columns and isinstance(inherited, dict):
            merged[key] = _overlay_column(inherited, value, (*path, key))
        elif isinstance(value, dict):
            if not isinstance(inherited, dict):
                inherited = {}
            merged[key] = overlay(inherited, value, (*path, key))
        else:
            merged[key] = value

    if is_rule_or_factor and "description" not in overrides and not _description_still_holds(base, merged):
        merged.pop("description", None)
    return merged


def _without(settings: RawSettings, *keys: str) -> RawSettings:
    return {key: value for key, value in settings.items() if key not in keys}


def _without_replaced_bounds(base: RawSettings, overrides: RawSettings) -> RawSettings:
    kept = {}
    for key, value in base.items():
        is_replaced = key in RIVAL_BOUNDS and overrides.get(RIVAL_BOUNDS[key]) is not None
        if not is_replaced:
            kept[key] = value
    return kept


def _without_replaced_source(table: RawSettings, overrides: RawSettings) -> RawSettings:
    """A table is read from files or from a database, so to give one replaces the other."""
    if overrides.get("database"):
        return _without(table, *[key for key in FILE_KEYS if key not in overrides])
    if overrides.get("files") and "database" not in overrides:
        return _without(table, "database")
    return table


def _description_still_holds(base: RawSettings, merged: RawSettings) -> bool:
    """Says whether the inherited description of a rule or a factor is true of its new keys, and so may be reported."""
    changed_keys = {key for key in {*base, *merged} if base.get(key) != merged.get(key)}
    is_factor = "type" in base or "breaks" in base
    if is_factor or changed_keys.isdisjoint(RULE_CONDITIONS):
        return "column" not in changed_keys

    # A description such as "the depth was at most {max} m" follows a change in the keys that it quotes.
    description = str(base.get("description"))
    for key in changed_keys:
        placeholder = "{" + key + "}"
        if key not in merged or placeholder not in description:
            return False
    return True


def _overlay_column(base: RawSettings, overrides: Any, path: tuple[str, ...]) -> RawSettings:
    """Merges the keys of one column. A new header does not inherit what was true only of the built-in one."""
    if not isinstance(overrides, dict):
        overrides = {"column": overrides}

    if "by_species" in overrides:
        base = _without(base, "column", "aliases")
    elif "column" in overrides and overrides["column"] != base["column"]:
        # The user's header might be in the built-in unit or in the default one, and a wrong guess would not show.
        has_other_than_default_unit = "unit" in base and UNITS[base["unit"]].size != 1
        if has_other_than_default_unit and "unit" not in overrides:
            raise SettingsError(
                f"{'.'.join(path)}: the built-in column is in {base['unit']}; say which unit yours is in, "
                "as {column: ..., unit: ...}"
            )
        base = _without(base, "aliases", "optional")
    return overlay(base, overrides, path)


def resolve_likes(indices: RawSettings, as_written: Any) -> RawSettings:
    """Returns the indices, with each that is `like` another laid over that other, its parent.

    `as_written` is the user's own `indices` section, which still has the nulls that remove a key.
    """
    if not isinstance(as_written, dict):
        as_written = {}
    return {index_id: _resolve_like(index_id, indices, as_written, descendants=()) for index_id in indices}


def _resolve_like(index_id: str, indices: RawSettings, as_written: RawSettings, descendants: tuple[str, ...]) -> Any:
    """Returns one index with what it inherits. `descendants` are the indices that wait on it, which reveal a cycle."""
    index = indices[index_id]
    # A value of the wrong type is left as it is, for validation to report.
    if not isinstance(index, dict) or not isinstance(index.get("like"), str):
        return index

    parent_id = index["like"]
    if parent_id not in indices:
        raise SettingsError(
            f"indices.{index_id}.like: '{parent_id}' is no index of this survey; "
            f"the nearest is {nearest(parent_id, indices)}"
        )
    lineage = (index_id, *descendants)
    if parent_id in lineage:
        raise SettingsError(f"indices.{index_id}.like: this leads back to itself")
    parent = _resolve_like(parent_id, indices, as_written, lineage)
    if not isinstance(parent, dict):
        return index

    overrides = dict(index)
    written_keys = as_written.get(index_id) or {}
    for key, value in written_keys.items():
        if value is None and key in parent:
            overrides[key] = None
    model = index.get("model", parent.get("model"))
    return overlay(inheritable_keys(parent, model), overrides, ("indices", index_id))


def _family_named(model: Any) -> Family | None:
    """Returns the family that a value of `model` names, or None if it names none."""
    if not isinstance(model, str):
        return None
    return FAMILIES.get(model)


def inheritable_keys(parent: RawSettings, model: Any) -> RawSettings:
    """Returns the keys that an index with this `model` takes from its parent."""
    inherited = _without(parent, "title")
    if model != parent.get("model"):
        inherited = _without(inherited, *_keys_unsuited_to(model, parent))

    family = _family_named(model)
    if family and family.estimator == "likelihood" and not family.has_presence_model:
        inherited = _with_one_predictor(inherited)
    return inherited


def _keys_unsuited_to(model: Any, parent: RawSettings) -> list[str]:
    """Returns the keys of a parent with another model that this model would refuse."""
    family = _family_named(model)
    estimator = family.estimator if family else None
    if model is None:
        # The default model is a classic one.
        estimator = "classic"

    # Only a lognormal index can drop its zeros, or do without positive catches.
    keys = ["zeros"]
    if parent.get("min_positives") == "0":
        keys.append("min_positives")
    if estimator in ("classic", "stratified"):
        keys.append("spatial")
    if estimator != "classic":
        keys.append("variance")
    return keys


def _with_one_predictor(index: RawSettings) -> RawSettings:
    """Returns an index without its two submodels. The terms on which they agree become those of its one predictor."""
    presence = index.get("presence") or {}
    positive = index.get("positive") or {}
    shared_terms = {}
    for key in TermSettings.model_fields:
        if key in presence and presence[key] == positive.get(key):
            shared_terms[key] = presence[key]

    index = _without(index, "presence", "positive")
    if shared_terms:
        terms = index.get("terms") or {}
        index["terms"] = terms | shared_terms
    return index
