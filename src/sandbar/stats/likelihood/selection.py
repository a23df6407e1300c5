"""Choosing each predictor's terms by AIC: the fixed ones, and then the random interactions with year."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

from sandbar.errors import ConvergenceError, SettingsError, TooWideError
from sandbar.stats.design import Design
from sandbar.stats.estimator import Inputs
from sandbar.stats.likelihood.model import Fit, Model, Sets, Terms
from sandbar.stats.likelihood.prediction import Domain, inestimable_year
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.stuck import find_stuck, stuck_cell
from sandbar.stats.terms import NOT_CONVERGED, Obstacle, by_priority, distinct, forced_and_candidates, refusal

# A predictor, a term, and all the terms as they would be with it or without it.
Move = tuple[int, str, list[Terms]]


class Selection:
    def __init__(self, inputs: Inputs, sets: Sets, domain: Domain) -> None:
        self._sets, self._domain, self._progress, method = sets, domain, inputs.progress, inputs.method
        self.names = list(method.submodels)
        self.steps: list[dict[str, Any]] = []
        self.comparisons: list[dict[str, Any]] = []
        self.passed_over: dict[str, dict[str, Obstacle]] = {name: {} for name in self.names}
        self._order = [YEAR, *inputs.factors]
        fields = method.spatial.fields if method.spatial else []
        terms = [Terms((YEAR,), (*distinct(each.random), *dict.fromkeys(fields))) for each in method.submodels.values()]
        offers = [forced_and_candidates(each, list(inputs.factors), method) for each in method.submodels.values()]
        self._candidates = [candidates for _, candidates in offers]
        faults = []
        for n, (forced, _) in enumerate(offers):
            terms = self._admit(terms, n, forced)
            if refused := {term: why for term, why in self.passed_over[self.names[n]].items() if not why.is_harmless}:
                faults.append(str(refusal(self.names[n].replace("catch", "terms"), "fixed", forced, refused)))
        if faults:
            raise SettingsError(". ".join(faults))
        for n, candidates in enumerate(self._candidates if method.selection == "backward" else []):
            terms = self._admit(terms, n, candidates)
        self.fit = Fit(Model(sets, terms), None, self._progress)
        if method.selection == "backward":
            self._improve(self._drops, self.steps, "dropped", "kept")
        elif method.selection == "forward":
            self._improve(self._additions, self.steps, "added", "not_added")
        if method.year_interactions != "none":
            self._improve(self._year_interactions, self.comparisons, "added", "not_added")
        for name, obstacles in self.passed_over.items():
            for term, why in obstacles.items():
                self.steps.append(
                    {"submodel": name, "step": 0, "term": term, "decision": why.decision, "reason": why.reason}
                )

    def _improve(
        self, moves: Callable[[], Iterator[Move]], record: list[dict[str, Any]], taken: str, left: str
    ) -> None:
        """Takes the move that lowers the AIC most, until none does."""
        for step in count(1):
            tried = [(n, term, fit) for n, term, terms in moves() if (fit := self._attempt(n, term, terms))]
            best = min((fit for *_, fit in tried), key=lambda fit: round(fit.aic, 6), default=self.fit)
            best = best if best.aic < self.fit.aic - 1e-6 else self.fit
            for n, term, fit in tried:
                row = {
                    "submodel": self.names[n],
                    "step": step,
                    "term": term,
                    "decision": taken if fit is best else left,
                }
                record.append(row | {"num_df": abs(fit.n_parameters - self.fit.n_parameters), "aic": fit.aic})
            if best is self.fit:
                return
            self.fit = best

    def _attempt(self, n: int, term: str, terms: list[Terms]) -> Fit | None:
        try:
            return Fit(Model(self._sets, terms), self.fit, lambda words: self._progress(f"trying {term}, {words}"))
        except (ConvergenceError, TooWideError) as error:
            decision = "too_wide" if isinstance(error, TooWideError) else NOT_CONVERGED
            self.passed_over[self.names[n]][term] = Obstacle(decision, str(error))
            return None

    def _drops(self) -> Iterator[Move]:
        for n, own in enumerate(self.fit.terms):
            for term in self._by_priority([each for each in own.fixed if each in self._candidates[n]]):
                if not any(_contains(other, term) for other in own.fixed):
                    without = _changed(self.fit.terms, n, fixed=[each for each in own.fixed if each != term])
                    # A coarser factor gets its chance when the one nested in it goes.
                    covered = [each for each, why in self.passed_over[self.names[n]].items() if why.is_harmless]
                    covered = [each for each in covered if not self._obstacle(without, n, each)]
                    yield n, term, _changed(without, n, fixed=self._ordered([*without[n].fixed, *covered]))

    def _additions(self) -> Iterator[Move]:
        for n, own in enumerate(self.fit.terms):
            waiting = [term for term in self._candidates[n] if term not in own.fixed]
            for term in self._by_priority(waiting):
                if not any(_contains(term, other) for other in waiting):
                    terms = self._admit(list(self.fit.terms), n, [term])
                    yield from [(n, term, terms)] * (term in terms[n].fixed)

    def _year_interactions(self) -> Iterator[Move]:
        for n, own in enumerate(self.fit.terms):
            offered = sorted(f"{YEAR}:{term}" for term in own.fixed if ":" not in term and term != YEAR)
            for term in distinct(offered, besides=[*own.fixed, *own.random]):
                yield n, term, _changed(self.fit.terms, n, random=[*own.random, term])

    def _admit(self, terms: list[Terms], n: int, offered: Sequence[str]) -> list[Terms]:
        """With each of these fixed terms that can be fitted."""
        for term in self._by_priority(offered):
            self.passed_over[self.names[n]].pop(term, None)
            if obstacle := self._obstacle(terms, n, term):
                self.passed_over[self.names[n]][term] = obstacle
            else:
                terms = _changed(terms, n, fixed=self._ordered([*terms[n].fixed, term]))
        return terms

    def _obstacle(self, terms: list[Terms], n: int, term: str) -> Obstacle | None:
        before, outcomes = terms[n].fixed, self._sets.outcomes
        sample = outcomes.take(self._sets.family.rows_of(n))
        try:
            rank = Design(sample, [*before, term]).rank
        except TooWideError as error:
            return Obstacle("too_wide", str(error))
        if rank == Design(sample, before).rank:
            mains = [each for each in before if ":" not in each + term and each != YEAR]
            has_one_level = ":" not in term and sample.variables.n_cells(term) == 1 < len(sample.variables.values[term])
            is_harmless = has_one_level or any(sample.variables.is_finer(each, term) for each in mains)
            return Obstacle("aliased", f"{term} adds nothing to {' + '.join(before)}", is_harmless)
        if rank >= sample.n:
            return Obstacle("saturated", f"{term} leaves no residual degrees of freedom")
        only_empty = self.names[n] != "presence"
        if ":" in term and (
            reason := stuck_cell(outcomes.take(find_stuck(outcomes, before, only_empty).is_free), term, only_empty)
        ):
            return Obstacle("separated", reason)
        is_category = not set(variables_of(term)) <= set(sample.variables.curves)
        if is_category and (
            year := inestimable_year(Model(self._sets, _changed(terms, n, fixed=[*before, term])), self._domain)
        ):
            return Obstacle(
                "inestimable",
                f"with {term}, {year} cannot be predicted for some combination of levels that was never sampled",
            )
        return None

    def _by_priority(self, terms: Sequence[str]) -> list[str]:
        return by_priority(self._sets.rows.variables, terms)

    def _ordered(self, terms: Sequence[str]) -> list[str]:
        return sorted(terms, key=lambda term: (":" in term, [self._order.index(name) for name in variables_of(term)]))


def _changed(terms: Sequence[Terms], n: int, **kinds: Sequence[str]) -> list[Terms]:
    return [
        each._replace(**{kind: tuple(own) for kind, own in kinds.items()}) if at == n else each
        for at, each in enumerate(terms)
    ]


def _contains(term: str, other: str) -> bool:
    return set(variables_of(term)) > set(variables_of(other))
