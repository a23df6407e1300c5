"""Every way of selecting terms starts from the same lists, and reports alike on a term that it cannot use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sandbar.errors import SettingsError
from sandbar.stats import remedies
from sandbar.stats.method import YEAR, Method, TermSettings, variables_of
from sandbar.stats.sample import Variables

NOT_CONVERGED = "not_converged"


class Obstacle(NamedTuple):
    """An obstacle is the reason why a term cannot be in a model."""

    # This is one word for the selection table, such as "aliased".
    decision: str
    # This is a sentence for the user.
    reason: str
    # An obstacle is harmless if the model is the same without the term.
    is_harmless: bool = False


class StartingTerms(NamedTuple):
    """Selection starts from these fixed terms. Year is in neither list, since every model has it."""

    # These are in the model whatever the data say.
    forced: list[str]
    # Selection decides on these.
    candidates: list[str]


def distinct(terms: Sequence[str], besides: Sequence[str] = ()) -> list[str]:
    """Returns the terms in their order, once each, without those in `besides`. `a:b` is the same term as `b:a`."""
    seen = {frozenset(variables_of(term)) for term in besides}
    kept = []
    for term in terms:
        variables = frozenset(variables_of(term))
        if variables not in seen:
            seen.add(variables)
            kept.append(term)
    return kept


def forced_and_candidates(settings: TermSettings, factors: Sequence[str], method: Method) -> StartingTerms:
    """Reads a submodel's starting terms from its settings. Unless they list candidates, every factor is one."""
    offered = factors if settings.candidates is None else settings.candidates
    offered = distinct(offered, besides=settings.random)
    if settings.fixed is not None:
        forced = settings.fixed
    elif method.selection == "none":
        forced = offered
    else:
        forced = []
    return StartingTerms(
        forced=distinct(forced, besides=[YEAR]),
        candidates=distinct(offered, besides=[YEAR, *forced]),
    )


def by_priority(variables: Variables, terms: Sequence[str]) -> list[str]:
    """Sorts terms so that no result depends on the order in which the user wrote them.

    Main effects come before interactions. Then the term with more cells comes first, and names settle a tie.
    """

    def priority(term: str) -> tuple[int, int, list[str]]:
        names = variables_of(term)
        categories = [name for name in names if name not in variables.curves]
        n_cells = variables.n_cells(*categories) if categories else 0
        return len(names), -n_cells, sorted(names)

    return sorted(terms, key=priority)


def refusal(section: str, key: str, asked: Sequence[str], refused: Mapping[str, Obstacle]) -> SettingsError:
    """Returns the error for terms that the user asked for under `section.key`, and that the model cannot have."""
    faults = [f"{term}, which is {obstacle.decision}: {obstacle.reason}" for term, obstacle in refused.items()]
    usable_terms = [term for term in asked if term not in refused]
    remedy = remedies.write(key, usable_terms, under=section)
    return SettingsError(f"{section}.{key} holds {'; and '.join(faults)}. To go on without, {remedy}")
