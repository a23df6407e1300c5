"""Checks of terms and levels that a model could not use."""

from collections.abc import Iterable, Mapping

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.stuck import Stuck
from sandbar.stats.terms import NOT_CONVERGED, Obstacle


def stuck_result(found: Findings, stuck: Stuck, n_sets: int) -> Result:
    levels = [
        f"{each.factor} {each.level} ({each.n_sets:,} set{'s' * (each.n_sets > 1)}, "
        f"{'all with a' if each.has_catch else 'no'} catch)"
        for each in stuck.levels
    ]
    remedy = "The index stands for the other levels. Merge these into their neighbours if it should stand for all."
    for name in sorted(stuck.factors)[:1]:
        empty = [each.level for each in stuck.levels if each.factor == name and not each.has_catch]
        if empty and (setting := remedies.without_levels(name, found.factors[name], empty)):
            remedy += f" To be rid of {name}'s empty levels, {setting}."
    what = f"{n_sets:,} of the sets left the presence fit, at" if levels else "Levels that are stuck"
    return none_of(what, levels, remedy)._replace(value=n_sets)


def _listed(passed_over: Mapping[str, Mapping[str, Obstacle]], has_stalled: bool) -> Iterable[str]:
    """`passed_over` is by submodel and term."""
    for name, terms in passed_over.items():
        for term, obstacle in terms.items():
            if not obstacle.is_harmless and (obstacle.decision == NOT_CONVERGED) == has_stalled:
                yield f"{term} ({name}, {obstacle.decision})"


def convergence(found: Findings) -> Result:
    remedy = "Merge sparse levels, band a covariate that foretells the catch, or take the term out of the candidates."
    return none_of(
        "The final models converged. Candidates that did not", _listed(found.estimator.passed_over, True), remedy
    )


def terms_passed_over(found: Findings) -> Result:
    remedy = (
        "Merge sparse levels, or remove them with a rule, so that the term can compete. "
        "A factor that is too wide can be a random term."
    )
    return none_of("Terms that could not be tried", _listed(found.estimator.passed_over, False), remedy)
