"""A refit is the same index, with its chosen terms, after some of its keys, sets or cells have been changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from sandbar.stats.estimator import Inputs
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL, YEAR, Factor, Method, variables_of
from sandbar.stats.sample import Array

if TYPE_CHECKING:
    from sandbar.stats.spatial.space import Space


@dataclass(frozen=True)
class Changes:
    """These are the ways in which a refit differs from the index."""

    # Keys of the method with their new values, as survey.yml writes them. A key with keys of its own is merged.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # Factors that are new, or that take the place of one with the same name.
    factors: Mapping[str, Factor] = field(default_factory=dict)
    # The values of a new factor, one for each set.
    columns: Mapping[str, Array] = field(default_factory=dict)
    # Terms to add to every submodel that lacks them.
    fixed: Sequence[str] = ()
    random: Sequence[str] = ()
    # Factors whose terms leave every submodel.
    without: Sequence[str] = ()
    # For each set, whether it stays.
    kept_sets: Array | None = None
    # The cells to average over, laid out as `Inputs.domain` is.
    domain: pd.DataFrame | None = None


def changed_sets(inputs: Inputs, changes: Changes) -> pd.DataFrame:
    sets = inputs.data.assign(**changes.columns)
    if changes.kept_sets is None:
        return sets
    return sets[changes.kept_sets]


def changed_space(space: "Space | None", changes: Changes) -> "Space | None":
    """Returns the index's own mesh and grid for the sets that stay, or None if the changes call for new ones."""
    if space is None or "spatial" in changes.settings or changes.domain is not None:
        return None
    if changes.kept_sets is None:
        return space
    return replace(space, set_positions=space.set_positions[changes.kept_sets])


def changed_method(method: Method, chosen_terms: pd.DataFrame, changes: Changes) -> Method:
    """Returns a method that selects nothing and fits no peel, but forces the chosen terms and the added ones."""
    settings = method.model_dump(include=set(Method.model_fields))
    settings.update(selection="none", year_interactions="none", retrospective=0)
    for key, value in changes.settings.items():
        if isinstance(value, Mapping) and isinstance(settings[key], Mapping):
            settings[key] = {**settings[key], **value}
        else:
            settings[key] = value
    if method.family.is_design_based:
        return Method(**settings)

    submodels = Method(model=settings["model"]).submodels
    settings["terms"] = {}
    for submodel in submodels:
        terms = _terms_of(submodel, chosen_terms, changes)
        if submodel == "catch":
            settings["terms"] = terms
            del settings["presence"], settings["positive"]
        else:
            settings[submodel] = {**settings[submodel], **terms}
    return Method(**settings)


def _terms_of(submodel: str, chosen_terms: pd.DataFrame, changes: Changes) -> dict[str, list[str]]:
    """Returns one submodel's terms. If the index's family has no such submodel, it takes those of all that it has."""
    if (chosen_terms["submodel"] == submodel).any():
        chosen_terms = chosen_terms[chosen_terms["submodel"] == submodel]
    is_random = chosen_terms["is_random"].astype(bool)
    random = [*chosen_terms.loc[is_random, "term"], *changes.random]
    fixed = [term for term in (*chosen_terms.loc[~is_random, "term"], *changes.fixed) if term not in random]

    def kept(terms: list[str]) -> list[str]:
        # Year and the fields are in a model without being listed.
        listed = [term for term in dict.fromkeys(terms) if term not in (YEAR, SPATIAL, SPATIOTEMPORAL)]
        return [term for term in listed if set(variables_of(term)).isdisjoint(changes.without)]

    return {"fixed": kept(fixed), "random": kept(random), "candidates": []}
