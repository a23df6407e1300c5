"""The reasons why a term cannot enter a submodel, all of which are found before any fitting.

too_wide      it has too many levels or columns
aliased       the other terms already span its columns
separated     it is an interaction with a cell that has no catch or, for presence, a catch on every set
saturated     it leaves no residual degrees of freedom
inestimable   it leaves a year without a least-squares mean
"""

from collections.abc import Sequence

from sandbar.errors import TooWideError
from sandbar.stats.classic.submodel import Submodel
from sandbar.stats.contrasts import mean_contrasts
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.separation import find_separation, separated_cell
from sandbar.stats.terms import Obstacle


def is_interaction(term: str) -> bool:
    return len(variables_of(term)) > 1


def fixed_obstacle(submodel: Submodel, current: Sequence[str], term: str) -> Obstacle | None:
    """Returns what keeps a fixed term from joining year and the current terms, or None if nothing does."""
    terms_before = [YEAR, *(other for other in current if other != YEAR)]
    terms_after = [*terms_before, term]
    try:
        design = Design(submodel.sample, terms_after)
    except TooWideError as error:
        return Obstacle("too_wide", str(error))
    if design.rank == Design(submodel.sample, terms_before).rank:
        return _explain_aliasing(submodel, terms_before, term)
    if obstacle := separation_obstacle(submodel, terms_before, term):
        return obstacle

    # What is left to check concerns only the sets that will be fitted.
    separation = submodel.separation(terms_after)
    if separation.levels:
        reduced_design = submodel.design(terms_after, [], separation)
        if reduced_design is None:
            return None
        design = reduced_design
    if design.rank >= design.sample.n and submodel.dispersion != "fixed":
        return Obstacle("saturated", f"{term} leaves no residual degrees of freedom")
    return _estimability_obstacle(submodel, design, term)


def random_obstacle(submodel: Submodel, fixed: Sequence[str], random: Sequence[str], term: str) -> Obstacle | None:
    """Returns what keeps a random term from joining these fixed and random ones, or None if nothing does."""
    try:
        design = submodel.design(fixed, [*random, term], submodel.separation(fixed))
    except TooWideError as error:
        return Obstacle("too_wide", str(error))
    if design is None or design.rank_added[-1] == 0:
        return Obstacle("aliased", f"{term} adds nothing to {' + '.join([*fixed, *random])}")
    rank_of_all_terms = design.rank + sum(design.rank_added)
    if rank_of_all_terms >= design.sample.n and submodel.dispersion != "fixed":
        return Obstacle("saturated", f"{term} cannot be told from the residual variance")
    return None


def separation_obstacle(submodel: Submodel, current: Sequence[str], term: str) -> Obstacle | None:
    """Returns an obstacle if an interaction has a cell with no catch or, for presence, a catch on every set."""
    if submodel.outcomes is None or not is_interaction(term):
        return None
    only_without_catch = not submodel.sample.is_binomial
    # Sets at a separated level of a main effect have left the fit already, and do not count against the interaction.
    is_fitted = find_separation(submodel.outcomes, current, only_without_catch).stays_in_fit
    reason = separated_cell(submodel.outcomes.take(is_fitted), term, only_without_catch)
    if reason is None:
        return None
    return Obstacle("separated", reason)


def factors_nested_in(submodel: Submodel, term: str, others: Sequence[str]) -> list[str]:
    """Returns the other terms that are factors nested in this one, as stations are nested in areas."""
    if term == YEAR or is_interaction(term):
        return []
    factors = [other for other in others if other != YEAR and not is_interaction(other)]
    return [factor for factor in factors if submodel.sample.variables.is_nested_in(factor, term)]


def _estimability_obstacle(submodel: Submodel, design: Design, term: str) -> Obstacle | None:
    year_codes, _, is_estimable = mean_contrasts(design, YEAR, submodel.settings.weights)
    if is_estimable.all():
        return None
    inestimable_years = submodel.sample.variables.values[YEAR][year_codes[~is_estimable]]
    return Obstacle(
        "inestimable",
        f"with {term}, the mean of {inestimable_years[0]} is not estimable, "
        "because some combination of levels was never sampled",
    )


def _explain_aliasing(submodel: Submodel, terms_before: list[str], term: str) -> Obstacle:
    """Says why a term adds nothing. That is harmless if a finer factor stands for it, or if it has one level here."""
    if nested := factors_nested_in(submodel, term, terms_before):
        return Obstacle("aliased", f"{nested[0]} is nested in {term}, and stands for it", is_harmless=True)

    variables = submodel.sample.variables
    for name in variables_of(term):
        n_levels_in_submodel = variables.n_cells(name)
        n_levels_in_index = len(variables.values[name])
        if name != YEAR and n_levels_in_submodel == 1 and n_levels_in_index > 1:
            return Obstacle("aliased", f"the sets of this submodel have one level of {name}", is_harmless=True)
    return Obstacle("aliased", f"{term} adds nothing to {' + '.join(terms_before)}")
