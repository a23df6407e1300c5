"""Each predictor's terms are chosen stepwise by AIC: first the fixed terms, then the random interactions with year."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from sandbar.errors import ConvergenceError, SettingsError, TooWideError
from sandbar.stats.estimator import Inputs
from sandbar.stats.likelihood.domain import Domain
from sandbar.stats.likelihood.fit import Fit, fit_model
from sandbar.stats.likelihood.model import Model, Terms, with_fixed, with_random
from sandbar.stats.likelihood.obstacles import find_obstacle, is_interaction
from sandbar.stats.likelihood.sets import Sets
from sandbar.stats.method import YEAR, Method, variables_of
from sandbar.stats.terms import NOT_CONVERGED, Obstacle, by_priority, distinct, forced_and_candidates, refusal

# AICs that agree to this many decimals are a tie, so that rounding cannot decide between two terms.
AIC_DECIMALS = 6
MIN_AIC_GAIN = 1e-6

TableRow = dict[str, Any]


class Move(NamedTuple):
    """A move adds one term to a predictor, or drops one."""

    predictor: int
    term: str
    resulting_terms: list[Terms]


class Trial(NamedTuple):
    """A trial is a move whose model could be fitted."""

    move: Move
    fit: Fit


class Selection:
    """This runs the selection, and leaves the chosen model in `fit`.

    `steps` records the trials of fixed terms, and `comparisons` those of the random interactions with year.
    `passed_over` has, for each submodel, the terms that could not be tried and the reasons.
    """

    def __init__(self, inputs: Inputs, sets: Sets, domain: Domain) -> None:
        method = inputs.method
        self._sets = sets
        self._domain = domain
        self._progress = inputs.progress
        self._factor_order = [YEAR, *inputs.factors]
        self._submodels = list(method.submodels)
        self.passed_over: dict[str, dict[str, Obstacle]] = {submodel: {} for submodel in self._submodels}

        # Each list has the terms of one predictor.
        self._forced: list[list[str]] = []
        self._candidates: list[list[str]] = []
        for settings in method.submodels.values():
            forced, candidates = forced_and_candidates(settings, list(inputs.factors), method)
            self._forced.append(forced)
            self._candidates.append(candidates)

        self.fit = fit_model(Model(sets, self._starting_terms(method)), None, self._progress)

        self.steps: list[TableRow] = []
        if method.selection == "backward":
            self.steps = self._search(self._drops, if_taken="dropped", if_not_taken="kept")
        elif method.selection == "forward":
            self.steps = self._search(self._additions, if_taken="added", if_not_taken="not_added")

        self.comparisons: list[TableRow] = []
        if method.year_interactions != "none":
            self.comparisons = self._search(self._year_interactions, if_taken="added", if_not_taken="not_added")
        self.steps += self._rows_for_terms_passed_over()

    def _starting_terms(self, method: Method) -> list[Terms]:
        """Returns year, the random terms and the forced terms. Backward selection starts with the candidates too."""
        fields = distinct(method.spatial.fields) if method.spatial else []
        terms = []
        for settings in method.submodels.values():
            terms.append(Terms(fixed=(YEAR,), random=(*distinct(settings.random), *fields)))

        for predictor, forced in enumerate(self._forced):
            terms = self._add_fixed_terms(terms, predictor, forced)
        self._require_forced_terms(method)

        if method.selection == "backward":
            for predictor, candidates in enumerate(self._candidates):
                terms = self._add_fixed_terms(terms, predictor, candidates)
        return terms

    def _require_forced_terms(self, method: Method) -> None:
        """Raises SettingsError if a forced term was passed over, unless the model is the same without it."""
        messages = []
        for submodel, forced in zip(self._submodels, self._forced, strict=True):
            obstacles = self.passed_over[submodel]
            refused = {term: obstacle for term, obstacle in obstacles.items() if not obstacle.is_harmless}
            if refused:
                section = submodel if method.family.has_presence_model else "terms"
                messages.append(str(refusal(section, "fixed", forced, refused)))
        if messages:
            raise SettingsError(". ".join(messages))

    def _search(self, moves: Callable[[], Iterator[Move]], if_taken: str, if_not_taken: str) -> list[TableRow]:
        """Takes the move that lowers the AIC most, until none does. Returns a row for each trial, with its decision."""
        rows = []
        for step in count(1):
            trials = self._try_all(moves())
            best = self._best_improvement(trials)
            for trial in trials:
                rows.append(
                    {
                        "submodel": self._submodels[trial.move.predictor],
                        "step": step,
                        "term": trial.move.term,
                        "decision": if_taken if trial is best else if_not_taken,
                        "num_df": abs(trial.fit.n_parameters - self.fit.n_parameters),
                        "aic": trial.fit.aic,
                    }
                )
            if best is None:
                break
            self.fit = best.fit
        return rows

    def _try_all(self, moves: Iterator[Move]) -> list[Trial]:
        """Fits the model of each move. A move that cannot be fitted is recorded as passed over."""
        trials = []
        for move in moves:
            try:
                trials.append(Trial(move, self._fit_after(move)))
            except TooWideError as error:
                self._obstacles(move.predictor)[move.term] = Obstacle("too_wide", str(error))
            except ConvergenceError as error:
                self._obstacles(move.predictor)[move.term] = Obstacle(NOT_CONVERGED, str(error))
        return trials

    def _fit_after(self, move: Move) -> Fit:
        def report(message: str) -> None:
            self._progress(f"trying {move.term}, {message}")

        return fit_model(Model(self._sets, move.resulting_terms), self.fit, report)

    def _best_improvement(self, trials: Sequence[Trial]) -> Trial | None:
        """Returns the first of the trials with the lowest AIC, if that is below the current fit's."""
        if not trials:
            return None
        best = min(trials, key=lambda trial: round(trial.fit.aic, AIC_DECIMALS))
        if best.fit.aic < self.fit.aic - MIN_AIC_GAIN:
            return best
        return None

    def _drops(self) -> Iterator[Move]:
        """Yields a move for each candidate in the model that no interaction in the model contains."""
        for predictor, terms in enumerate(self.fit.terms):
            in_model = [term for term in terms.fixed if term in self._candidates[predictor]]
            for term in by_priority(self._sets.variables, in_model):
                if not any(_contains(other, term) for other in terms.fixed):
                    yield Move(predictor, term, self._terms_without(predictor, term))

    def _terms_without(self, predictor: int, dropped: str) -> list[Terms]:
        """Returns the current terms less one. A coarser factor that the dropped one had made redundant comes in."""
        remaining = [term for term in self.fit.terms[predictor].fixed if term != dropped]
        reduced = with_fixed(self.fit.terms, predictor, remaining)
        restored = []
        for term, obstacle in self._obstacles(predictor).items():
            if obstacle.is_harmless and find_obstacle(self._sets, self._domain, reduced, predictor, term) is None:
                restored.append(term)
        return with_fixed(reduced, predictor, self._in_formula_order([*remaining, *restored]))

    def _additions(self) -> Iterator[Move]:
        """Yields a move for each candidate outside the model, once the candidates that it contains are in."""
        for predictor, terms in enumerate(self.fit.terms):
            outside = [term for term in self._candidates[predictor] if term not in terms.fixed]
            for term in by_priority(self._sets.variables, outside):
                if any(_contains(term, other) for other in outside):
                    continue
                extended = self._add_fixed_terms(list(self.fit.terms), predictor, [term])
                if term in extended[predictor].fixed:
                    yield Move(predictor, term, extended)

    def _year_interactions(self) -> Iterator[Move]:
        """Yields a move for the random interaction of year with each main effect, if the model lacks it."""
        for predictor, terms in enumerate(self.fit.terms):
            main_effects = [term for term in terms.fixed if not is_interaction(term) and term != YEAR]
            interactions = sorted(f"{YEAR}:{term}" for term in main_effects)
            for term in distinct(interactions, besides=[*terms.fixed, *terms.random]):
                yield Move(predictor, term, with_random(self.fit.terms, predictor, [*terms.random, term]))

    def _add_fixed_terms(self, terms: list[Terms], predictor: int, offered: Sequence[str]) -> list[Terms]:
        """Returns the terms with each offered one that has no obstacle. The others are recorded as passed over."""
        obstacles = self._obstacles(predictor)
        for term in by_priority(self._sets.variables, offered):
            obstacles.pop(term, None)
            obstacle = find_obstacle(self._sets, self._domain, terms, predictor, term)
            if obstacle is None:
                terms = with_fixed(terms, predictor, self._in_formula_order([*terms[predictor].fixed, term]))
            else:
                obstacles[term] = obstacle
        return terms

    def _obstacles(self, predictor: int) -> dict[str, Obstacle]:
        return self.passed_over[self._submodels[predictor]]

    def _in_formula_order(self, terms: Sequence[str]) -> list[str]:
        """Sorts main effects before interactions, and each by the order in which the user listed the factors."""

        def sort_key(term: str) -> tuple[bool, list[int]]:
            return is_interaction(term), [self._factor_order.index(name) for name in variables_of(term)]

        return sorted(terms, key=sort_key)

    def _rows_for_terms_passed_over(self) -> list[TableRow]:
        rows = []
        for submodel, obstacles in self.passed_over.items():
            for term, obstacle in obstacles.items():
                rows.append(
                    {
                        "submodel": submodel,
                        "step": 0,
                        "term": term,
                        "decision": obstacle.decision,
                        "reason": obstacle.reason,
                    }
                )
        return rows


def _contains(term: str, other: str) -> bool:
    """Tells whether a term is an interaction of all the other's variables with some more."""
    return set(variables_of(term)) > set(variables_of(other))
