"""The state of one submodel's selection: its fit so far, and the record of each step."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.obstacles import fixed_obstacle
from sandbar.stats.classic.submodel import Submodel, SubmodelFit
from sandbar.stats.method import YEAR, Method
from sandbar.stats.terms import NOT_CONVERGED, Obstacle, by_priority, refusal

# One row of a table of selection, by the names of its columns.
TableRow = dict[str, Any]


class Trial(NamedTuple):
    """A fit with one more term, and its row in the record. The row's `decision` is changed if the term wins."""

    fit: SubmodelFit
    row: TableRow


class Selection:
    """A selection in progress. It starts from year and the *forced* terms, which the user listed under `fixed`."""

    def __init__(self, submodel: Submodel, method: Method, forced: list[str]) -> None:
        self.submodel = submodel
        self.method = method
        # The number of the current step.
        self.step = 0
        # The rows of the tables `selection_steps` and `mixed_model_comparisons`.
        self.steps: list[TableRow] = []
        self.comparisons: list[TableRow] = []
        # The terms that could not be tried, each with the reason.
        self.passed_over: dict[str, Obstacle] = {}
        # The current model, which is the final one once selection has ended.
        self.fit = submodel.fit([YEAR])

        refused = self.add_all_possible(forced, display_order=forced)
        harmful = {term: obstacle for term, obstacle in refused.items() if not obstacle.is_harmless}
        if harmful:
            raise refusal(submodel.name, "fixed", forced, harmful)
        for term, obstacle in refused.items():
            self.pass_over(term, obstacle)

        # The forced terms that are in the model, apart from year.
        self.forced = [term for term in self.fixed if term != YEAR]
        # The model with the most fixed terms that selection has held, which a health check looks at.
        self.largest_fit = self.fit

    @property
    def fixed(self) -> list[str]:
        return self.fit.fixed

    @property
    def random(self) -> list[str]:
        return self.fit.random

    @property
    def chosen_factors(self) -> list[str]:
        """The main effects in the model apart from year, in the order of the index's factors."""
        return [name for name in self.submodel.sample.variables.codes if name != YEAR and name in self.fixed]

    def by_priority(self, terms: Sequence[str]) -> list[str]:
        """Sorts terms into an order that does not depend on the user's: main effects first, and of those the finest."""
        return by_priority(self.submodel.sample.variables, terms)

    def try_fit(
        self, fixed: list[str], random: Sequence[str] = (), dispersion: str | None = None
    ) -> SubmodelFit | Obstacle:
        """Returns a fit of these terms, or an obstacle if it does not converge. The current model stays as it is."""
        # Random terms are judged against the same fixed terms without them, so both fits need the same penalty.
        penalty_sd = self.fit.penalty_sd if fixed == self.fixed else None
        try:
            return self.submodel.fit(fixed, random, self.fit, dispersion, penalty_sd)
        except ConvergenceError as error:
            return Obstacle(NOT_CONVERGED, str(error))

    def obstacle_to(self, term: str, current: Sequence[str]) -> Obstacle | None:
        """Returns what keeps a fixed term from joining the current ones. Nothing keeps year out."""
        if term == YEAR:
            return None
        return fixed_obstacle(self.submodel, current, term)

    def perfect_fit_obstacle(self) -> Obstacle | None:
        """Returns an obstacle to every further term if the model already fits the positive catch rates exactly."""
        if not self.submodel.sample.is_binomial and self.fit.deviance == 0:
            return Obstacle("saturated", "the catch rates have no variation left to explain")
        return None

    def add_all_possible(self, terms: Sequence[str], display_order: Sequence[str]) -> dict[str, Obstacle]:
        """Adds every one of these terms that can be fitted, and returns the others with their obstacles.

        `display_order` lists the terms of the resulting model, apart from year, as tables are to show them.
        """
        # One fit of them all usually works. If it fails, each is fitted in turn to find the one at fault.
        for fit_each_term in (False, True):
            fixed, refused = self._screen(terms, fit_each_term)
            if fixed != self.fixed:
                outcome = self.try_fit([term for term in (YEAR, *display_order) if term in fixed])
                if isinstance(outcome, Obstacle):
                    continue
                self.fit = outcome
            for term in self.fixed:
                self.passed_over.pop(term, None)
            return refused
        raise ConvergenceError(f"the {self.submodel.name} submodel {' + '.join(fixed)} did not converge")

    def pass_over(self, term: str, obstacle: Obstacle) -> None:
        """Records that a term could not be tried as a fixed one at the current step."""
        self.passed_over[term] = obstacle
        self.steps.append(_obstacle_row(self.step, term, obstacle))

    def pass_over_random(self, term: str, obstacle: Obstacle, step: int) -> None:
        """Records that a term could not be tried as a random one. Random terms have their own count of steps."""
        self.passed_over[term] = obstacle
        self.comparisons.append(_obstacle_row(step, term, obstacle))

    def _screen(self, terms: Sequence[str], fit_each_term: bool) -> tuple[list[str], dict[str, Obstacle]]:
        """Returns the current fixed terms followed by the new ones that can join them, and the others' obstacles."""
        fixed = list(self.fixed)
        refused = {}
        for term in self.by_priority(terms):
            obstacle = self.obstacle_to(term, fixed)
            if obstacle is None and fit_each_term:
                outcome = self.try_fit([*fixed, term])
                if isinstance(outcome, Obstacle):
                    obstacle = outcome
            if obstacle is None:
                fixed.append(term)
            else:
                refused[term] = obstacle
        return fixed, refused


def _obstacle_row(step: int, term: str, obstacle: Obstacle) -> TableRow:
    return {"step": step, "term": term, "decision": obstacle.decision, "reason": obstacle.reason}
