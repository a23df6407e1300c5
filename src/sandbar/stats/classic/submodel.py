"""The two halves of a delta-lognormal model: their rows, and their fits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from sandbar.stats.classic.fit import ModelFit, ratio
from sandbar.stats.classic.fixed import starting_eta
from sandbar.stats.classic.models import fit_design
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, Method, PositiveSettings, PresenceSettings
from sandbar.stats.sample import Array, Sample, Variables, binomial_sample, normal_sample
from sandbar.stats.stuck import Stuck, find_stuck


@dataclass(frozen=True)
class Submodel:
    name: str
    settings: PositiveSettings
    sample: Sample
    rows: Array  # positions in the caller's data frame
    response: Array  # of each row
    group_of_row: Array
    outcomes: Sample | None = None  # presence and absence, for finding cells without a catch

    @classmethod
    def of(cls, settings: PositiveSettings, variables: Variables, rows: Array, response: Array) -> Self:
        """`variables` and `response` are those of the rows."""
        if isinstance(settings, PresenceSettings):
            sample, groups = binomial_sample(variables, response, np.ones(len(rows)), settings.data == "cells")
            return cls("presence", settings, sample, rows, response, groups, sample)
        sample, groups = normal_sample(variables, response)
        return cls("positive", settings, sample, rows, response, groups)

    @property
    def dispersion(self) -> str:
        return self.settings.dispersion if isinstance(self.settings, PresenceSettings) else "estimated"

    def take(self, is_kept: Array) -> Self:
        """With some of its groups."""
        stays = is_kept[self.group_of_row]
        groups = (np.cumsum(is_kept) - 1)[self.group_of_row[stays]]
        rows, response = self.rows[stays], self.response[stays]
        return replace(self, sample=self.sample.take(is_kept), rows=rows, response=response, group_of_row=groups)

    def without_row(self, position: int) -> Self:
        stays = np.arange(len(self.rows)) != position
        variables = self.sample.variables.take(self.group_of_row[stays])
        return self.of(self.settings, variables, self.rows[stays], self.response[stays])

    def stuck(self, fixed: Sequence[str]) -> Stuck:
        return find_stuck(self.sample, fixed if self.sample.is_binomial else [])

    def design(self, fixed: Sequence[str], random: Sequence[str] = (), stuck: Stuck | None = None) -> Design | None:
        """Over the sets that are not at a stuck level, if there are any."""
        stuck = stuck or self.stuck(fixed)
        if not stuck.is_free.any():
            return None
        return Design(self.sample.take(stuck.is_free) if stuck.levels else self.sample, fixed, random)

    def fit(
        self,
        fixed: Sequence[str],
        random: Sequence[str] = (),
        near: "SubmodelFit | None" = None,
        dispersion: str | None = None,
    ) -> "SubmodelFit":
        """`near` is a fit to the same groups, to start from."""
        stuck, model = self.stuck(fixed), None
        eta = starting_eta(self.sample) if self.sample.is_binomial else self.sample.y.copy()
        if design := self.design(fixed, random, stuck):
            start = near.eta[stuck.is_free] if near else None
            ratios = near.model.variance_ratios if near and near.model else {}
            model = fit_design(design, dispersion or self.dispersion, start, ratios)
            eta[stuck.is_free] = model.eta
        return SubmodelFit(self, list(fixed), list(random), stuck, model, eta)


@dataclass(frozen=True)
class SubmodelFit:
    """A fit at its limit. The deviance, rank and likelihood are of all the sets, so that any two can be compared."""

    part: Submodel
    fixed: list[str]
    random: list[str]
    stuck: Stuck
    model: ModelFit | None  # of the sets that are not stuck
    eta: Array  # of every group; for a stuck one, only a value to start from

    @cached_property
    def rank(self) -> int:
        design = self.model.design if self.model and not self.stuck.levels else Design(self.part.sample, self.fixed)
        return design.rank

    @property
    def residual_df(self) -> int:
        return self.part.sample.n - self.rank

    @property
    def deviance(self) -> float:
        return self.model.deviance if self.model else 0.0

    @property
    def deviance_per_df(self) -> float:
        return ratio(self.deviance, self.residual_df)

    @property
    def scale(self) -> float:
        return self.model.scale if self.model else 1.0

    @property
    def aic(self) -> float:
        """From the ordinary likelihood."""
        log_likelihood = self.model.log_likelihood if self.model else 0.0
        return -2 * log_likelihood + 2 * (self.rank + (not self.part.sample.is_binomial))

    def year_means(self) -> pd.DataFrame:
        if self.model is None:
            return pd.DataFrame({"mean": [], "se": [], "df": []})
        return self.model.least_squares_means(YEAR, self.part.settings.weights)

    def refit(self, part: Submodel, groups: Array) -> "SubmodelFit":
        """The same terms on a part of the data, whose groups are these of ours."""
        return part.fit(self.fixed, self.random, near=replace(self, eta=self.eta[groups]))


def submodels(variables: Variables, cpue: Array, method: Method) -> list[Submodel]:
    """Presence, unless no year has both zeros and catches, and then positive."""
    year, hits = variables.codes[YEAR], cpue > 0
    n_positive = np.bincount(year, hits)
    is_usable = (n_positive >= max(method.min_positives, 1))[year]

    def part(settings: PositiveSettings, is_used: Array, response: Array) -> Submodel:
        rows = np.flatnonzero(is_used)
        return Submodel.of(settings, variables.take(rows), rows, response[rows])

    if method.model == "lognormal":
        return [part(method.positive, is_usable & (hits | (method.zeros == "keep")), np.log1p(cpue))]
    is_mixed = is_usable & (n_positive < np.bincount(year))[year]
    parts = [part(method.presence, is_mixed, hits)] if is_mixed.any() else []
    outcomes = parts[0] if (is_mixed == is_usable).all() else part(method.presence, is_usable, hits)
    positive = part(method.positive, is_usable & hits, np.log(np.where(hits, cpue, 1)))
    return [*parts, replace(positive, outcomes=outcomes.sample)]
