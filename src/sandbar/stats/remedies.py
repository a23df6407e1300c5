"""A remedy can quote a setting for the user to paste into survey.yml.

It always quotes a whole key, so that the text works in the place of the user's own.
"""

from typing import Any

import yaml

from sandbar.stats.method import Factor

# YAML breaks a line that is longer than this, and a remedy must stay on one.
UNLIMITED_WIDTH = 10**6
# A rule is named after its factor, and this leaves room for a suffix within the limit on a name's length.
MAX_RULE_PREFIX = 50


def write(key: str, value: Any, under: str | None = None) -> str:
    """Returns an instruction such as "write `dispersion: fixed` under presence"."""
    mapping = yaml.safe_dump(
        {key: value}, default_flow_style=True, allow_unicode=True, width=UNLIMITED_WIDTH, sort_keys=False
    )
    entry = mapping.strip().removeprefix("{").removesuffix("}")
    if under:
        return f"write `{entry}` under {under}"
    return f"write `{entry}`"


def write_factor(name: str, factor: Factor, **changes: Any) -> str:
    """Returns an instruction to write a factor with some of its keys changed."""
    changed = factor.model_copy(update=changes)
    return write(name, changed.model_dump(exclude_defaults=True), under="factors")


def without_levels(name: str, factor: Factor, levels: list[str]) -> str | None:
    """Returns an instruction that gets rid of some levels of a factor, or None if no one setting can."""
    if factor.missing:
        # Any rule on the column would also remove the sets without a value.
        if levels == [factor.missing]:
            return write_factor(name, factor, missing=None)
        return None
    if factor.breaks:
        return _without_bands(name, factor, levels)
    return _write_rule(name, factor, {"not_in": levels})


def _without_bands(name: str, factor: Factor, levels: list[str]) -> str:
    """Merges away the unwanted bands that lie between others or, if none does, cuts off those at the ends."""
    # Band k lies between breaks k - 1 and k.
    breaks = factor.breaks or []
    labels = factor.band_labels() or []
    unwanted = {labels.index(level) for level in levels}
    wanted = [band for band in range(len(labels)) if band not in unwanted]
    first_wanted = min(wanted, default=0)
    last_wanted = max(wanted, default=0)

    inner_bands = [band for band in unwanted if first_wanted < band < last_wanted]
    if inner_bands:
        # Without its upper break, a band becomes part of the next.
        remaining_breaks = [edge for band, edge in enumerate(breaks) if band not in inner_bands]
        return write_factor(name, factor, breaks=remaining_breaks)

    if factor.includes == "lower":
        lower_key = "min"
        upper_key = "below"
    else:
        lower_key = "above"
        upper_key = "max"
    bounds = {}
    if first_wanted > 0:
        bounds[lower_key] = breaks[first_wanted - 1]
    if last_wanted < len(breaks):
        bounds[upper_key] = breaks[last_wanted]
    return _write_rule(name, factor, bounds)


def _write_rule(name: str, factor: Factor, conditions: dict[str, Any]) -> str:
    rule = {"column": factor.column or name, **conditions}
    return write(f"{name[:MAX_RULE_PREFIX]}_levels", rule, under="rules")
