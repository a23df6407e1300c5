"""Laying settings over others: a user's over a built-in survey's, and an index's over the one that it is `like`."""

from typing import Any

from sandbar.errors import SettingsError, nearest
from sandbar.stats.families import FAMILIES
from sandbar.stats.method import TermSettings
from sandbar.survey.fields import UNITS

Keys = dict[str, Any]

SECTIONS = {"rules", "attributes", "factors", "indices", "missing", "presence", "positive", "cpue", "formulas", "terms"}
RIVAL_BOUNDS = {"min": "above", "above": "min", "max": "below", "below": "max"}


def overlay(base: Keys, own: Keys, where: tuple[str, ...]) -> Keys:
    """Key by key: a mapping merges, null removes, and anything else replaces."""
    merged = {key: value for key, value in base.items() if own.get(RIVAL_BOUNDS.get(key, "")) is None}
    for key, value in own.items():
        inherited = merged.get(key)
        if value is None and (key in base or key in SECTIONS):
            merged.pop(key, None)
        elif isinstance(inherited, dict) and where[-1:] in (("columns",), ("attributes",)):
            merged[key] = _overlay_column(inherited, value, (*where, key))
        elif isinstance(value, dict):
            merged[key] = overlay(inherited if isinstance(inherited, dict) else {}, value, (*where, key))
        else:
            merged[key] = value
    if where[-2:-1] in (("rules",), ("factors",)) and "description" not in own and not _is_still_true(base, merged):
        merged.pop("description", None)
    return merged


def _is_still_true(base: Keys, merged: Keys) -> bool:
    """Whether a description holds for the changed keys too, because it takes their values from them."""
    changed = {key for key in {*base, *merged} if base.get(key) != merged.get(key)}
    if "type" in base or "breaks" in base or not changed & {"min", "max", "above", "below", "in", "not_in"}:
        return "column" not in changed
    return all(key in merged and f"{{{key}}}" in str(base.get("description")) for key in changed)


def _overlay_column(base: Keys, own: Any, where: tuple[str, ...]) -> Keys:
    own = own if isinstance(own, dict) else {"column": own}
    if "by_species" in own:
        base = {key: value for key, value in base.items() if key not in ("column", "aliases")}
    elif own.get("column", base["column"]) != base["column"]:
        if "unit" in base and UNITS[base["unit"]][1] != 1 and "unit" not in own:
            raise SettingsError(
                f"{'.'.join(where)}: the built-in column is in {base['unit']}; say which unit yours is in, "
                "as {column: ..., unit: ...}"
            )
        base = {key: value for key, value in base.items() if key not in ("aliases", "optional")}
    return overlay(base, own, where)


def resolve_likes(indices: Keys, as_written: Any) -> Keys:
    """`as_written` are the user's own entries, which still have the nulls that remove a key."""

    def resolved(name: str, followers: tuple[str, ...]) -> Any:
        own = indices[name]
        if not isinstance(own, dict) or not isinstance(like := own.get("like"), str):
            return own
        if like not in indices:
            raise SettingsError(
                f"indices.{name}.like: '{like}' is no index of this survey; the nearest is {nearest(like, indices)}"
            )
        if like in (name, *followers):
            raise SettingsError(f"indices.{name}.like: this leads back to itself")
        if not isinstance(parent := resolved(like, (name, *followers)), dict):
            return own
        written = as_written.get(name) if isinstance(as_written, dict) else None
        nulls = {key: None for key, value in (written or {}).items() if value is None and key in parent}
        return overlay(_inheritable(parent, own.get("model", parent.get("model"))), own | nulls, ("indices", name))

    return {name: resolved(name, ()) for name in indices}


def _inheritable(parent: Keys, model: Any) -> Keys:
    """Without its title, or the keys that mean nothing to the new model."""
    needless = {"title"}
    family = FAMILIES.get(model) if isinstance(model, str) else None
    if model != parent.get("model"):
        is_classic = model is None or (family is not None and family.estimator == "classic")
        needless |= {
            "zeros",
            "spatial" if is_classic or model == "stratified" else "",
            "" if is_classic else "variance",
        }
        needless |= {"min_positives"} if parent.get("min_positives") == "0" else set()
    keys = {key: value for key, value in parent.items() if key not in needless}
    if family and family.estimator == "likelihood" and not family.has_presence_model:
        # Terms that both submodels had are those of the one predictor.
        both = [keys.pop(name, None) or {} for name in ("presence", "positive")]
        shared = {
            key: both[0][key]
            for key in TermSettings.model_fields
            if key in both[0] and both[0][key] == both[1].get(key)
        }
        keys |= {"terms": (keys.get("terms") or {}) | shared} if shared else {}
    return keys
