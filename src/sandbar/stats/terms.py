"""What every way of choosing terms shares."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sandbar.errors import SettingsError
from sandbar.stats import remedies
from sandbar.stats.method import YEAR, Method, TermSettings, variables_of
from sandbar.stats.sample import Variables

NOT_CONVERGED = "not_converged"


class Obstacle(NamedTuple):
    """Why a term cannot be in a model: a word for the selection table, and a sentence."""

    decision: str
    reason: str
    is_harmless: bool = False  # the model is the same without the term


def distinct(terms: Sequence[str], besides: Sequence[str] = ()) -> list[str]:
    """Terms in their order, once each: `a:b` is the same term as `b:a`."""
    seen = {frozenset(variables_of(term)) for term in besides}
    kept = []
    for term in terms:
        if (key := frozenset(variables_of(term))) not in seen:
            seen.add(key)
            kept.append(term)
    return kept


def forced_and_candidates(
    settings: TermSettings, factors: Sequence[str], method: Method
) -> tuple[list[str], list[str]]:
    offered = distinct(factors if settings.candidates is None else settings.candidates, besides=settings.random)
    forced = offered if settings.fixed is None and method.selection == "none" else settings.fixed or []
    return distinct(forced, besides=[YEAR]), distinct(offered, besides=[YEAR, *forced])


def by_priority(variables: Variables, terms: Sequence[str]) -> list[str]:
    """An order that owes nothing to the user's: main effects first, and of those the finest."""

    def key(term: str) -> tuple[int, int, list[str]]:
        names = variables_of(term)
        categories = [name for name in names if name not in variables.curves]
        return len(names), -variables.n_cells(*categories) if categories else 0, sorted(names)

    return sorted(terms, key=key)


def refusal(section: str, key: str, asked: Sequence[str], refused: Mapping[str, Obstacle]) -> SettingsError:
    """For terms that the user asked for, and that cannot be had."""
    faults = "; and ".join(f"{term}, which is {why.decision}: {why.reason}" for term, why in refused.items())
    remedy = remedies.write(key, [term for term in asked if term not in refused], section)
    return SettingsError(f"{section}.{key} holds {faults}. To go on without, {remedy}")
