"""These checks report the terms and levels that a model could not use."""

from collections.abc import Iterator
from typing import NamedTuple

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.separation import SeparatedLevel, Separation
from sandbar.stats.terms import NOT_CONVERGED
from sandbar.words import count_of


def separation_result(findings: Findings, separated: Separation, n_sets: int) -> Result:
    """Reports the levels with no catch or a catch on every set, which took `n_sets` sets out of the presence fit."""
    levels = [_describe_level(level) for level in separated.levels]
    heading = "Levels with no catch, or with a catch on every set, whose sets say nothing of the chance of a catch"
    result = passes_if_none(heading, levels, _separation_remedy(findings, separated))
    return result._replace(value=n_sets)


def _describe_level(separated: SeparatedLevel) -> str:
    catches = "all with a catch" if separated.has_catch else "no catch"
    return f"{separated.factor} {separated.level} ({count_of(separated.n_sets, 'set')}, {catches})"


def _separation_remedy(findings: Findings, separated: Separation) -> str:
    remedy = "The index stands for the other levels. Merge these into their neighbours if it should stand for all."
    if not separated.factors:
        return remedy
    # A remedy quotes one setting, so only the first factor gets one.
    name = min(separated.factors)
    empty_levels = [level.level for level in separated.levels if level.factor == name and not level.has_catch]
    if not empty_levels:
        return remedy
    instruction = remedies.without_levels(name, findings.factors[name], empty_levels)
    if instruction is None:
        return remedy
    return f"{remedy} To be rid of {name}'s empty levels, {instruction}."


def convergence(findings: Findings) -> Result:
    """Fails if a candidate was passed over because its model did not converge."""
    terms = [term.description for term in _passed_over(findings) if term.decision == NOT_CONVERGED]
    remedy = "Merge sparse levels, band a covariate that foretells the catch, or take the term out of the candidates."
    return passes_if_none("The final models converged. Candidates that did not", terms, remedy)


def terms_passed_over(findings: Findings) -> Result:
    """Fails if a candidate was passed over for any other reason than convergence."""
    terms = [term.description for term in _passed_over(findings) if term.decision != NOT_CONVERGED]
    remedy = (
        "Merge sparse levels, or remove them with a rule, so that the term can compete. "
        "A factor that is too wide can be a random term."
    )
    return passes_if_none("Terms that could not be tried", terms, remedy)


class _PassedOver(NamedTuple):
    description: str
    decision: str


def _passed_over(findings: Findings) -> Iterator[_PassedOver]:
    """Yields the candidates that could not be tried, and that might have changed the model."""
    for submodel, obstacles in findings.estimator.passed_over.items():
        for term, obstacle in obstacles.items():
            if not obstacle.is_harmless:
                yield _PassedOver(f"{term} ({submodel}, {obstacle.decision})", obstacle.decision)
