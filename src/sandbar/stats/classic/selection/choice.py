"""The state of one submodel's selection: its fit so far, and the record of each step."""

from collections.abc import Sequence
from typing import Any

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.obstacles import fixed_obstacle
from sandbar.stats.classic.submodel import Submodel, SubmodelFit
from sandbar.stats.method import YEAR, Method
from sandbar.stats.terms import NOT_CONVERGED, Obstacle, by_priority, refusal

Row = dict[str, Any]


class Choice:
    """Starts at year and the terms that the user fixed."""

    def __init__(self, part: Submodel, method: Method, forced: list[str]) -> None:
        self.part, self.method = part, method
        self.steps: list[Row] = []
        self.comparisons: list[Row] = []
        self.passed_over: dict[str, Obstacle] = {}
        self.step = 0
        self.fit = part.fit([YEAR])
        refused = self.admit(forced, order=forced)
        self.refuse("fixed", forced, {term: why for term, why in refused.items() if not why.is_harmless})
        for term, obstacle in refused.items():
            self.pass_over(term, obstacle)
        self.forced = self.fixed[1:]
        self.fullest = self.fit

    @property
    def fixed(self) -> list[str]:
        return self.fit.fixed

    @property
    def random(self) -> list[str]:
        return self.fit.random

    @property
    def chosen_factors(self) -> list[str]:
        return [name for name in self.part.sample.variables.codes if name != YEAR and name in self.fixed]

    def by_priority(self, terms: Sequence[str]) -> list[str]:
        return by_priority(self.part.sample.variables, terms)

    def attempt(self, fixed: list[str], random: Sequence[str] = (), **options: Any) -> SubmodelFit | Obstacle:
        try:
            return self.part.fit(fixed, random, near=self.fit, **options)
        except ConvergenceError as error:
            return Obstacle(NOT_CONVERGED, str(error))

    def obstacle(self, term: str, current: Sequence[str]) -> Obstacle | None:
        return None if term == YEAR else fixed_obstacle(self.part, current, term)

    @property
    def exhaustion(self) -> Obstacle | None:
        if not self.part.sample.is_binomial and self.fit.deviance == 0:
            return Obstacle("saturated", "the catch rates have no variation left to explain")
        return None

    def admit(self, terms: Sequence[str], order: Sequence[str]) -> dict[str, Obstacle]:
        """Adds every term that can be fitted, and returns the others. `order` is the one to show them in."""
        # One fit of them all usually does. If it fails, each is fitted in turn to find the one at fault.
        for fits_each in (False, True):
            fixed, refused = list(self.fixed), {}
            for term in self.by_priority(terms):
                outcome = self.obstacle(term, fixed) or (self.attempt([*fixed, term]) if fits_each else None)
                if isinstance(outcome, Obstacle):
                    refused[term] = outcome
                else:
                    fixed.append(term)
            if fixed == self.fixed:
                break
            fit = self.attempt([term for term in (YEAR, *order) if term in fixed])
            if isinstance(fit, SubmodelFit):
                self.fit = fit
                break
        else:
            raise ConvergenceError(f"the {self.part.name} submodel {' + '.join(fixed)} did not converge")
        for term in self.fixed:
            self.passed_over.pop(term, None)
        return refused

    def pass_over(self, term: str, obstacle: Obstacle, record: list[Row] | None = None, step: int = 0) -> None:
        self.passed_over[term] = obstacle
        row = {"step": step or self.step, "term": term, "decision": obstacle.decision, "reason": obstacle.reason}
        (self.steps if record is None else record).append(row)

    def refuse(self, key: str, asked: Sequence[str], refused: dict[str, Obstacle]) -> None:
        """Fails if a term that the user asked for cannot be had."""
        if refused:
            raise refusal(self.part.name, key, asked, refused)
