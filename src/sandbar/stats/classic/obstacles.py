"""What keeps a term out of a submodel."""

from collections.abc import Sequence

from sandbar.errors import TooWideError
from sandbar.stats.classic.submodel import Submodel
from sandbar.stats.contrasts import mean_contrasts
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.stuck import find_stuck, stuck_cell
from sandbar.stats.terms import Obstacle


def fixed_obstacle(part: Submodel, current: Sequence[str], term: str) -> Obstacle | None:
    """What, if anything, keeps a fixed term from joining the current ones and year."""
    before, variables = list(dict.fromkeys([YEAR, *current])), part.sample.variables
    try:
        design: Design | None = Design(part.sample, [*before, term])
    except TooWideError as error:
        return Obstacle("too_wide", str(error))
    if design and design.rank == Design(part.sample, before).rank:
        return _aliased(part, before, term)
    if obstacle := separation(part, before, term):
        return obstacle
    if (stuck := part.stuck([*before, term])).levels:
        design = part.design([*before, term], stuck=stuck)
    if design is None:
        return None
    if design.rank >= design.sample.n and part.dispersion != "fixed":
        return Obstacle("saturated", f"{term} leaves no residual degrees of freedom")
    years, _, is_estimable = mean_contrasts(design, YEAR, part.settings.weights)
    if not is_estimable.all():
        return Obstacle(
            "inestimable",
            f"with {term}, the mean of {variables.values[YEAR][years[~is_estimable][0]]} is not estimable, "
            "because some combination of levels was never sampled",
        )
    return None


def random_obstacle(part: Submodel, fixed: Sequence[str], random: Sequence[str], term: str) -> Obstacle | None:
    try:
        design = part.design(fixed, [*random, term])
    except TooWideError as error:
        return Obstacle("too_wide", str(error))
    if design is None or design.rank_added[-1] == 0:
        return Obstacle("aliased", f"{term} adds nothing to {' + '.join([*fixed, *random])}")
    if design.rank + sum(design.rank_added) >= design.sample.n and part.dispersion != "fixed":
        return Obstacle("saturated", f"{term} cannot be told from the residual variance")
    return None


def separation(part: Submodel, current: Sequence[str], term: str) -> Obstacle | None:
    """A cell of an interaction with no catch at all or, for presence, with a catch on every set."""
    if part.outcomes is None or ":" not in term:
        return None
    only_empty = not part.sample.is_binomial
    is_free = find_stuck(part.outcomes, current, only_empty).is_free
    reason = stuck_cell(part.outcomes.take(is_free), term, only_empty)
    return Obstacle("separated", reason) if reason else None


def finer_terms(part: Submodel, term: str, others: Sequence[str]) -> list[str]:
    """The factors among the others that are nested in this one."""
    mains = [other for other in others if ":" not in other + term and YEAR not in (other, term)]
    return [other for other in mains if part.sample.variables.is_finer(other, term)]


def _aliased(part: Submodel, before: list[str], term: str) -> Obstacle:
    if finer := finer_terms(part, term, before):
        return Obstacle("aliased", f"{finer[0]} is nested in {term}, and stands for it", is_harmless=True)
    variables = part.sample.variables
    for name in variables_of(term):
        if name != YEAR and variables.n_cells(name) == 1 < len(variables.values[name]):
            return Obstacle("aliased", f"the sets of this submodel have one level of {name}", is_harmless=True)
    return Obstacle("aliased", f"{term} adds nothing to {' + '.join(before)}")
