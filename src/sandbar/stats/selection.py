"""Choosing a submodel's terms: backward by type 3 tests, or forward by deviance."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from sandbar.errors import ConvergenceError, SettingsError
from sandbar.stats.fit import ModelFit, ratio
from sandbar.stats.method import YEAR, Method, variables_of
from sandbar.stats.submodel import Obstacle, Submodel

Row = dict[str, Any]
NOT_CONVERGED = "not_converged"


class Selection:
    """Runs the selection of one submodel, and keeps the terms, the final fit and the record of each step."""

    def __init__(self, part: Submodel, factors: Sequence[str], method: Method) -> None:
        self.part, self.method = part, method
        self.fixed: list[str] = []
        self.random: list[str] = []
        self.steps: list[Row] = []
        self.comparisons: list[Row] = []
        self._step = 0
        self._has_stopped = False

        settings = part.settings
        candidates = list(factors if settings.candidates is None else settings.candidates)
        forced = candidates if settings.fixed is None and method.selection == "none" else settings.fixed or []
        self._forced = _distinct(forced, besides=[YEAR])
        candidates = _distinct(candidates, besides=[YEAR, *self._forced])
        for term in self._forced:
            self._require(term, "fixed", part.obstacle(self.fixed, term))
            self.fixed.append(term)

        if method.selection == "forward":
            self._forward(candidates)
        elif method.selection == "backward":
            self._backward(candidates)
        else:
            self.fixed.insert(0, YEAR)
            self.fit = part.fit(self.fixed)
        self._add_random_terms()

    def _require(self, term: str, key: str, obstacle: Obstacle | None) -> None:
        if obstacle:
            raise SettingsError(
                f"{self.part.name}.{key} holds {term}, which is {obstacle.decision}: {obstacle.reason}. "
                "Change the data that it sees, or leave the term out"
            )

    def _attempt(self, fixed: list[str], random: Sequence[str] = ()) -> ModelFit | Obstacle:
        try:
            return self.part.fit(fixed, random, near=self.fit)
        except ConvergenceError as error:
            return Obstacle(NOT_CONVERGED, str(error))

    def _fixed_obstacle(self, term: str) -> Obstacle | None:
        if term == YEAR:
            return None
        if not self.part.sample.is_binomial and self.fit.deviance == 0:
            return Obstacle("saturated", "the catch rates have no variation left to explain")
        return self.part.obstacle(self.fixed, term)

    def _backward(self, candidates: list[str]) -> None:
        self.fixed.insert(0, YEAR)
        self._step = 1
        self.fit = self.part.fit(self.fixed)
        for term in sorted(candidates, key=lambda term: len(variables_of(term))):
            if obstacle := self._fixed_obstacle(term):
                self._pass_over(term, obstacle)
            else:
                self.fixed.append(term)
        self._fit_all_that_converge()
        while True:
            tests = self.fit.type3_tests().assign(step=self._step, aic=self.fit.selection_aic)
            rows = tests.assign(decision="kept").to_dict("records")
            self.steps += rows
            # A term without degrees of freedom is wholly explained by a later one.
            weakest = max(
                (row for row in rows if self._may_drop(row["term"])),
                key=lambda row: np.nan_to_num(row["p_value"]) if row["num_df"] else np.inf,
                default=None,
            )
            if weakest is None or (weakest["num_df"] and not weakest["p_value"] >= self.method.alpha):
                return
            weakest["decision"] = "dropped" if weakest["num_df"] else "aliased"
            self.fixed.remove(weakest["term"])
            self.fit = self.part.fit(self.fixed, near=self.fit)
            self._step += 1

    def _fit_all_that_converge(self) -> None:
        full = self._attempt(self.fixed)
        if isinstance(full, ModelFit):
            self.fit = full
            return
        offered, self.fixed = self.fixed, [YEAR, *self._forced]
        for term in offered[len(self.fixed) :]:
            trial = self._attempt([*self.fixed, term])
            if isinstance(trial, Obstacle):
                self._pass_over(term, trial)
            else:
                self.fixed.append(term)
                self.fit = trial

    def _may_drop(self, term: str) -> bool:
        is_contained = any(set(variables_of(term)) < set(variables_of(other)) for other in self.fixed)
        return term != YEAR and term not in self._forced and not is_contained

    def _pass_over(self, term: str, obstacle: Obstacle) -> None:
        self.steps.append({"step": self._step, "term": term, **obstacle._asdict()})

    def _forward(self, candidates: list[str]) -> None:
        self.fit = self.part.fit(self.fixed)
        main_effects = [term for term in candidates if len(variables_of(term)) == 1]
        if self.method.year_first or YEAR in (self.part.settings.fixed or []):
            self._grow([YEAR], self._fixed_obstacle, is_forced=True)
        self._grow(_distinct([YEAR, *main_effects], besides=self.fixed), self._fixed_obstacle)
        if YEAR not in self.fixed:
            self.fixed.append(YEAR)
            self.fit = self.part.fit(self.fixed, near=self.fit)
            next(row for row in reversed(self.steps) if row["term"] == YEAR)["decision"] = "forced"
        if not self._has_stopped:
            pairs = [":".join(pair) for pair in combinations(self._chosen_factors(), 2)]
            listed = [term for term in candidates if term not in main_effects]
            allowed = [term for term in listed if set(variables_of(term)) <= set(self.fixed)]
            self._grow(_distinct(allowed if listed else pairs, besides=self.fixed), self._fixed_obstacle)

    def _chosen_factors(self) -> list[str]:
        return [name for name in self.part.sample.variables.codes if name != YEAR and name in self.fixed]

    def _grow(self, pool: list[str], obstacle_of: Callable[[str], Obstacle | None], is_forced: bool = False) -> None:
        """Adds the best term of the pool to `fixed` for as long as the forward rule allows."""
        null_per_df = self.part.fit([]).deviance_per_df if pool else np.nan
        while pool:
            self._step += 1
            trials = []
            for term in pool:
                trial = obstacle_of(term) or self._attempt([*self.fixed, term])
                if isinstance(trial, Obstacle):
                    self._pass_over(term, trial)
                else:
                    self.steps.append(self._deviance_row(term, trial, null_per_df))
                    trials.append((self.steps[-1], trial))
            if not trials:
                return
            best, fit = max(trials, key=lambda trial: np.nan_to_num(trial[0]["delta_pct"], nan=-np.inf))
            is_significant = best["p_value"] < self.method.alpha
            is_stopping = not is_forced and not best["delta_pct"] >= self.method.min_gain
            if not is_forced and (not is_significant or (is_stopping and not self.method.keep_stopping_term)):
                return
            best["decision"] = "forced" if is_forced else "added"
            self.fixed.append(best["term"])
            self.fit = fit
            if is_stopping:
                self._has_stopped = True
                return
            pool = [row["term"] for row, _ in trials if row is not best]

    def _deviance_row(self, term: str, trial: ModelFit, null_per_df: float) -> Row:
        if self.part.sample.is_binomial:
            chi_square = self.fit.deviance - trial.deviance
        else:
            chi_square = self.part.sample.n * np.log(ratio(self.fit.deviance, trial.deviance))
        num_df = self.fit.residual_df - trial.residual_df
        return {
            "step": self._step,
            "term": term,
            "decision": "not_added",
            "num_df": num_df,
            "residual_df": trial.residual_df,
            "deviance": trial.deviance,
            "deviance_per_df": trial.deviance_per_df,
            "pct_diff": 100 * (1 - ratio(trial.deviance_per_df, null_per_df)),
            "delta_pct": 100 * ratio(self.fit.deviance_per_df - trial.deviance_per_df, null_per_df),
            "chi_square": chi_square,
            "p_value": special.chdtrc(num_df, max(chi_square, 0)) if num_df else np.nan,
            "aic": -2 * trial.log_likelihood + 2 * (trial.design.rank + (not self.part.sample.is_binomial)),
        }

    def _add_random_terms(self) -> None:
        for term in _distinct(self.part.settings.random, besides=[]):
            self._require(term, "random", self.part.random_obstacle(self.fixed, self.random, term))
            self.random.append(term)
        crossed = [f"{YEAR}:{name}" for name in self._chosen_factors()]
        pool = _distinct(crossed, besides=[*self.fixed, *self.random])
        by_deviance = self._choose_as_if_fixed(pool) if self.method.year_interactions == "deviance" else []
        if self.random:
            self.fit = self.part.fit(self.fixed, self.random, near=self.fit)
        if self.method.year_interactions == "none" and not self.random:
            return
        self.comparisons.append(self._comparison_row(0, " + ".join(self.random) or "(none)", self.fit, "base"))
        if self.method.year_interactions == "likelihood_ratio":
            step = 1
            while pool := self._add_best_random(step, pool, is_tested=True):
                step += 1
        for step, term in enumerate(by_deviance, start=1):
            self._add_best_random(step, [term], is_tested=False)

    def _choose_as_if_fixed(self, pool: list[str]) -> list[str]:
        def obstacle_of(term: str) -> Obstacle | None:
            # Empty cells do not matter to a term that will be random, but a separated fit has no deviance.
            separation = self.part.separation(term) if self.part.sample.is_binomial else None
            return self.part.random_obstacle(self.fixed, [], term) or separation

        fixed, fit = list(self.fixed), self.fit
        self._grow(pool, obstacle_of)
        chosen = self.fixed[len(fixed) :]
        self.fixed, self.fit = fixed, fit
        return chosen

    def _add_best_random(self, step: int, pool: list[str], is_tested: bool) -> list[str]:
        """Adds the term that lowers -2 res log L most, if it passes. Returns the terms still worth trying."""
        trials = []
        for term in pool:
            obstacle = self.part.random_obstacle(self.fixed, self.random, term)
            trial = obstacle or self._attempt(self.fixed, [*self.random, term])
            if isinstance(trial, Obstacle):
                self.comparisons.append({"step": step, "term": term, **trial._asdict()})
                continue
            chi_square = self.fit.m2_res_loglik - trial.m2_res_loglik
            test = {"chi_square": chi_square, "p_value": special.chdtrc(1, max(chi_square, 0))}
            self.comparisons.append(self._comparison_row(step, term, trial, "not_added") | test)
            trials.append((self.comparisons[-1], trial))
        if not trials:
            return []
        best, fit = max(trials, key=lambda trial: trial[0]["chi_square"])
        if is_tested and not best["p_value"] < self.method.alpha:
            return []
        best["decision"] = "added"
        self.random.append(best["term"])
        self.fit = fit
        return [row["term"] for row, _ in trials if row is not best]

    @staticmethod
    def _comparison_row(step: int, term: str, fit: ModelFit, decision: str) -> Row:
        statistics = fit.statistics()
        criteria = {name: statistics[name] for name in ("m2_res_loglik", "aic", "bic")}
        return {"step": step, "term": term, "decision": decision, **criteria}


def _distinct(terms: Sequence[str], besides: Sequence[str]) -> list[str]:
    """Terms in their order, once each: `a:b` is the same term as `b:a`."""
    seen = {frozenset(variables_of(term)) for term in besides}
    kept = []
    for term in terms:
        if (key := frozenset(variables_of(term))) not in seen:
            seen.add(key)
            kept.append(term)
    return kept
