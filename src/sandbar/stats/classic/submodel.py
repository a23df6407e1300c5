"""The two submodels of a delta-lognormal index, presence and positive: the sets that each uses, and its fits.

`sandbar.stats.sample` defines set, row, cell, group and trial, with an example.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.fitting import fit_design
from sandbar.stats.classic.logistic import empirical_logits
from sandbar.stats.classic.model_fit import ModelFit, ratio
from sandbar.stats.classic.penalty import PENALTY_SD, curve_columns, has_usable_curves, with_penalty
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, Method, PositiveSettings, PresenceSettings
from sandbar.stats.sample import Array, Sample, Variables, binomial_sample, normal_sample
from sandbar.stats.separation import Separation, find_separation


@dataclass(frozen=True)
class Submodel:
    """The data and settings of one submodel, to which any terms can be fitted."""

    # Either "presence" or "positive". The only submodel of a lognormal index is called positive too.
    name: str
    settings: PositiveSettings
    # The sets, summed into groups.
    sample: Sample
    # For each set: its position in the caller's data frame, its response, and its group in `sample`.
    positions: Array
    response: Array
    group_of_set: Array
    # Presence and absence on all the usable sets. Only the selection of terms reads this, so that even the positive
    # submodel can refuse an interaction if one of its combinations of levels has no catch.
    outcomes: Sample | None = None

    @classmethod
    def from_sets(cls, settings: PositiveSettings, variables: Variables, positions: Array, response: Array) -> Self:
        """Sums sets into groups. The type of `settings` says which submodel it is, and the rest are by set."""
        if isinstance(settings, PresenceSettings):
            one_trial_each = np.ones(len(positions))
            as_cells = settings.data == "cells"
            sample, group_of_set = binomial_sample(variables, response, one_trial_each, as_cells)
            return cls("presence", settings, sample, positions, response, group_of_set, outcomes=sample)
        sample, group_of_set = normal_sample(variables, response)
        return cls("positive", settings, sample, positions, response, group_of_set)

    @property
    def dispersion(self) -> str:
        """How the scale is found: `auto`, `estimated` or `fixed`."""
        if isinstance(self.settings, PresenceSettings):
            return self.settings.dispersion
        return "estimated"

    def with_groups(self, is_group_kept: Array) -> Self:
        """Returns the submodel with only some of its groups."""
        is_set_kept = is_group_kept[self.group_of_set]
        new_group_number = np.cumsum(is_group_kept) - 1
        return replace(
            self,
            sample=self.sample.take(is_group_kept),
            positions=self.positions[is_set_kept],
            response=self.response[is_set_kept],
            group_of_set=new_group_number[self.group_of_set[is_set_kept]],
        )

    def without_set(self, set_number: int) -> Self:
        """Returns the submodel without one set. Sets are numbered from 0 within the submodel.

        It has no `outcomes`, which would still count that set. It is for refitting terms that are already chosen.
        """
        is_kept = np.arange(len(self.positions)) != set_number
        variables = self.sample.variables.take(self.group_of_set[is_kept])
        smaller = self.from_sets(self.settings, variables, self.positions[is_kept], self.response[is_kept])
        return replace(smaller, outcomes=None)

    def separation(self, fixed: Sequence[str]) -> Separation:
        """Finds the levels of these terms that have no catch, or a catch on every set. Only presence can have any."""
        terms = fixed if self.sample.is_binomial else []
        return find_separation(self.sample, terms)

    def design(self, fixed: Sequence[str], random: Sequence[str], separation: Separation) -> Design | None:
        """Returns the design of the sets that are not at a separated level, or None if there are no such sets."""
        if not separation.stays_in_fit.any():
            return None
        sample = self.sample
        if separation.levels:
            sample = sample.take(separation.stays_in_fit)
        return Design(sample, fixed, random)

    def fit(
        self,
        fixed: Sequence[str],
        random: Sequence[str] = (),
        start_from: "SubmodelFit | None" = None,
        dispersion: str | None = None,
        penalty_sd: float | None = None,
    ) -> "SubmodelFit":
        """Fits these terms. `start_from` is a fit to the same groups, and `dispersion` overrides the settings.

        The curves of presence get a penalty if they need one, or if `penalty_sd` asks for one.
        """
        separation = self.separation(fixed)
        design = self.design(fixed, random, separation)
        eta = empirical_logits(self.sample) if self.sample.is_binomial else self.sample.y.copy()
        if design is None:
            return SubmodelFit(self, list(fixed), list(random), separation, model=None, eta=eta)

        start_eta = None
        start_ratios: Mapping[str, float] = {}
        if start_from is not None:
            start_eta = start_from.eta[separation.stays_in_fit]
            if start_from.model is not None:
                start_ratios = start_from.model.variance_ratios

        def fit_to(design: Design) -> ModelFit:
            return fit_design(design, dispersion or self.dispersion, start_eta, start_ratios)

        if self.sample.is_binomial and curve_columns(design):
            model, penalty_sd = _fit_curves(design, fit_to, penalty_sd)
        else:
            model = fit_to(design)
            penalty_sd = None
        eta[separation.stays_in_fit] = model.eta
        return SubmodelFit(self, list(fixed), list(random), separation, model, eta, penalty_sd)


def _fit_curves(
    design: Design, fit_to: Callable[[Design], ModelFit], penalty_sd: float | None
) -> tuple[ModelFit, float | None]:
    """Fits a presence model that has curves. Returns it with the SD of its penalty, or None if it needed none."""
    if penalty_sd is None:
        with suppress(ConvergenceError):
            model = fit_to(design)
            if has_usable_curves(design, model.design_covariance):
                return model, None
        penalty_sd = PENALTY_SD
    return fit_to(with_penalty(design, penalty_sd)), penalty_sd


@dataclass(frozen=True)
class SubmodelFit:
    """A submodel, fitted with some terms.

    Sets at a separated level are fitted exactly, with a probability of 0 or 1, and add nothing to the deviance. The
    rank and degrees of freedom here still count them, so that any two fits of a submodel can be compared.
    """

    submodel: Submodel
    fixed: list[str]
    random: list[str]
    separation: Separation
    # The model of the sets that are not at a separated level, or None if there are no such sets.
    model: ModelFit | None
    # The linear predictor of every group. At a separated level it would be infinite, so the group's empirical logit
    # stands in for it. That is no estimate, and serves only as a starting value for another fit.
    eta: Array
    # The SD of the penalty on the curves, or None if they have no penalty.
    penalty_sd: float | None = None

    @cached_property
    def rank(self) -> int:
        if self.model is not None and not self.separation.levels:
            return self.model.design.rank
        return Design(self.submodel.sample, self.fixed).rank

    @property
    def residual_df(self) -> int:
        return self.submodel.sample.n - self.rank

    @property
    def deviance(self) -> float:
        return self.model.deviance if self.model else 0.0

    @property
    def deviance_per_df(self) -> float:
        return ratio(self.deviance, self.residual_df)

    @property
    def scale(self) -> float:
        """The residual variance of the positive submodel, or the dispersion of presence."""
        return self.model.scale if self.model else 1.0

    @property
    def aic(self) -> float:
        """The AIC from the ordinary likelihood, in which a residual variance counts as a parameter."""
        log_likelihood = self.model.log_likelihood if self.model else 0.0
        n_parameters = self.rank
        if not self.submodel.sample.is_binomial:
            n_parameters += 1
        return -2 * log_likelihood + 2 * n_parameters

    def year_means(self) -> pd.DataFrame:
        """Returns the least-squares `mean` of each fitted year on the link scale, with its `se` and `df`."""
        if self.model is None:
            return pd.DataFrame({"mean": [], "se": [], "df": []})
        return self.model.least_squares_means(YEAR, self.submodel.settings.weights)

    def refit(self, subset: Submodel, is_group_kept: Array) -> "SubmodelFit":
        """Fits the same terms to `subset`, which is this submodel with only the groups that are kept."""
        start_from = replace(self, eta=self.eta[is_group_kept])
        return subset.fit(self.fixed, self.random, start_from, penalty_sd=self.penalty_sd)

    def without_set(self, set_number: int) -> "SubmodelFit":
        """Fits the same terms without one set, for the jackknife."""
        return self.submodel.without_set(set_number).fit(self.fixed, self.random, penalty_sd=self.penalty_sd)


def build_submodels(variables: Variables, cpue: Array, method: Method) -> list[Submodel]:
    """Shares the sets out among the submodels, and returns presence before positive.

    Years with too few catches are in neither. There is no presence submodel if the index is lognormal, or if no year
    has both zeros and catches.
    """

    def submodel_of(settings: PositiveSettings, is_used: Array, response: Array) -> Submodel:
        positions = np.flatnonzero(is_used)
        return Submodel.from_sets(settings, variables.take(positions), positions, response[positions])

    year_of_set = variables.codes[YEAR]
    has_catch = cpue > 0
    n_positive_by_year = np.bincount(year_of_set, has_catch)
    year_has_enough = n_positive_by_year >= max(method.min_positives, 1)
    is_usable = year_has_enough[year_of_set]

    if not method.family.has_presence_model:
        if method.zeros == "drop":
            is_usable = is_usable & has_catch
        # Adding 1 gives a set without a catch a logarithm, as in Carlson and Mathers (2026, SEDAR101-DW-17), and
        # `combine` takes it off again. The 1 does not scale with the CPUE, so this index depends on its unit.
        return [submodel_of(method.positive, is_usable, np.log1p(cpue))]

    # A year without a zero has p = 1, and needs no model of presence.
    year_has_zeros = n_positive_by_year < np.bincount(year_of_set)
    is_in_presence = is_usable & year_has_zeros[year_of_set]
    submodels = []
    if is_in_presence.any():
        submodels.append(submodel_of(method.presence, is_in_presence, has_catch))

    if np.array_equal(is_in_presence, is_usable):
        outcomes = submodels[0].sample
    else:
        outcomes = submodel_of(method.presence, is_usable, has_catch).sample
    # The 1 only avoids ln(0): sets without a catch are not used.
    log_cpue = np.log(np.where(has_catch, cpue, 1))
    positive = submodel_of(method.positive, is_usable & has_catch, log_cpue)
    submodels.append(replace(positive, outcomes=outcomes))
    return submodels
