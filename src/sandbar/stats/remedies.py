"""Remedies that quote a setting. Each quotes a whole key, so that it works in the place of the user's own."""

from typing import Any

import yaml

from sandbar.stats.method import Factor


def write(key: str, value: Any, under: str | None = None) -> str:
    entry = yaml.safe_dump({key: value}, default_flow_style=True, allow_unicode=True, width=10**6, sort_keys=False)
    return f"write `{entry.strip()[1:-1]}`" + (f" under {under}" if under else "")


def write_factor(name: str, factor: Factor, **changes: Any) -> str:
    return write(name, factor.model_copy(update=changes).model_dump(exclude_defaults=True), "factors")


def without_levels(name: str, factor: Factor, levels: list[str]) -> str | None:
    """A rule that removes some levels of a factor or, for a band between others, edges that merge them away."""
    column, labels, breaks = factor.column or name, factor.band_labels(), factor.breaks or []
    if factor.missing:
        # Any rule on the column would also remove the sets without a value.
        return write_factor(name, factor, missing=None) if levels == [factor.missing] else None
    rule: dict[str, Any] = {"not_in": levels}
    if labels:
        bands = {labels.index(level) for level in levels}
        first, *_, last = [band for band in range(len(labels)) if band not in bands] * 2 or [0, 0]
        if inner := [band for band in bands if first < band < last]:
            return write_factor(name, factor, breaks=[edge for at, edge in enumerate(breaks) if at not in inner])
        lower, upper = ("min", "below") if factor.includes == "lower" else ("above", "max")
        rule = {lower: breaks[first - 1]} if first else {}
        rule |= {upper: breaks[last]} if last < len(breaks) else {}
    return write(f"{name[:50]}_levels", {"column": column, **rule}, "rules")
