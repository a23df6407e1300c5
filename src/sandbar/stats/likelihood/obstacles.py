"""An obstacle is a reason, known before any fit, why a fixed term cannot be added to a model."""

from collections.abc import Sequence

from sandbar.errors import TooWideError
from sandbar.stats.design import Design
from sandbar.stats.likelihood.domain import Domain
from sandbar.stats.likelihood.model import Model, Terms, with_fixed
from sandbar.stats.likelihood.sets import Sets
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Variables
from sandbar.stats.separation import find_separation, separated_cell
from sandbar.stats.terms import Obstacle


def is_interaction(term: str) -> bool:
    return ":" in term


def find_obstacle(sets: Sets, domain: Domain, terms: Sequence[Terms], predictor: int, term: str) -> Obstacle | None:
    """Returns the reason why a term cannot join one predictor's fixed terms, or None if it can."""
    existing = terms[predictor].fixed
    extended = [*existing, term]
    sample = sets.presence_sample.take(sets.observation_model.rows_of(predictor))
    try:
        rank = Design(sample, extended).rank
    except TooWideError as error:
        return Obstacle("too_wide", str(error))

    if rank == Design(sample, existing).rank:
        reason = f"{term} adds nothing to {' + '.join(existing)}"
        return Obstacle("aliased", reason, is_harmless=_is_redundant(sample.variables, existing, term))
    if rank >= sample.n:
        return Obstacle("saturated", f"{term} leaves no residual degrees of freedom")

    if is_interaction(term):
        separation = _describe_separated_cell(sets, predictor, existing, term)
        if separation is not None:
            return Obstacle("separated", separation)

    has_category = any(name not in sample.variables.curves for name in variables_of(term))
    if has_category:
        year = domain.first_inestimable_year(Model(sets, with_fixed(terms, predictor, extended)))
        if year:
            reason = f"with {term}, {year} cannot be predicted for some combination of levels that was never sampled"
            return Obstacle("inestimable", reason)
    return None


def _is_redundant(variables: Variables, existing: Sequence[str], term: str) -> bool:
    """Tells whether an aliased term is a factor with one level left, or one that a finer factor already covers."""
    if is_interaction(term):
        return False
    if variables.n_cells(term) == 1 and len(variables.values[term]) > 1:
        return True
    main_effects = [other for other in existing if not is_interaction(other) and other != YEAR]
    return any(variables.is_nested_in(other, term) for other in main_effects)


def _describe_separated_cell(sets: Sets, predictor: int, existing: Sequence[str], interaction: str) -> str | None:
    """Describes a cell of an interaction whose coefficient would be infinite, if the main effects leave one."""
    # A catch on every set is a limit only for a model of presence.
    is_presence = sets.family.has_presence_model and predictor == 0
    only_empty = not is_presence
    stays_in_fit = find_separation(sets.presence_sample, existing, only_empty).stays_in_fit
    return separated_cell(sets.presence_sample.take(stays_in_fit), interaction, only_empty)
