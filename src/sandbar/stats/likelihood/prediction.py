"""The index of a year is the mean of the expected CPUE over the domain: predict everywhere, then average."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sandbar.stats.design import Design
from sandbar.stats.likelihood.distributions import TwoDerivatives
from sandbar.stats.likelihood.domain import Domain
from sandbar.stats.likelihood.fit import Fit
from sandbar.stats.likelihood.random_design import RandomDesign
from sandbar.stats.likelihood.random_terms import FIELDS
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array, group_rows


class YearPrediction(NamedTuple):
    """This is one year's mean CPUE, S, with what its standard error and its map need."""

    plug_in: float  # S at the mode of the random effects
    estimate: float  # the same with the epsilon correction
    by_beta: Array  # the gradient of S in the fixed effects
    by_u: Array  # the gradient of S in the random effects
    cpue_by_cell: Array


class RowGroups(NamedTuple):
    """Rows that differ only in the fixed terms form a group, which needs only one row of Z."""

    group_of_row: Array
    row_of_group: Array


class Prediction:
    """This predicts the index of each year of a fit.

    `cells` are the numbers of the domain's cells that could be predicted, and `area` is their total area.
    `cpue_by_cell` has shape (n_years, n_cells). Overflow is silent here, since such an index is refused later.
    """

    @np.errstate(over="ignore", invalid="ignore")
    def __init__(self, fit: Fit, domain: Domain) -> None:
        self._fit = fit
        self._rows, self._cell_of_row, weights = domain.prediction_rows(fit.model)
        self.cells = np.unique(self._cell_of_row)
        self.area = weights.sum()
        self._weights = weights / self.area
        self._groups = self._group_rows()

        # The terms without year are the same in every year, so their part of X is built once.
        self._x_without_year = {
            predictor: _part_of_x(design, self._rows, has_year=False) for predictor, design in fit.model.designs.items()
        }

        variables = fit.model.sets.variables
        year_codes = np.unique(variables.codes[YEAR])
        self.years = variables.values[YEAR][year_codes]
        by_year = [self._predict_year(year_code) for year_code in year_codes]
        self.estimates = np.array([year.estimate for year in by_year])
        self.cpue_by_cell = np.array([year.cpue_by_cell for year in by_year])
        self._plug_in = np.array([year.plug_in for year in by_year])
        self._by_beta = np.array([year.by_beta for year in by_year])
        self._by_u = np.array([year.by_u for year in by_year])

    @cached_property
    @np.errstate(over="ignore", invalid="ignore")
    def covariance(self) -> Array:
        """This is the covariance of the log index between years, by the delta method (Kass and Steffey 1989).

        With V the covariance of the parameters, and J the derivative of S in them as u follows its mode,

            cov(S) = J V J' + (dS/du) H^-1 (dS/du)'
        """
        optimum = self._fit.optimum
        # The covariance is read first, since that makes the mode of `optimum.point` exact.
        parameter_covariance = optimum.covariance
        point = optimum.point
        jacobian = self._by_u @ point.mode_jacobian
        jacobian[:, : point.problem.n_fixed] += self._by_beta
        from_parameters = jacobian @ parameter_covariance @ jacobian.T
        from_random_effects = self._by_u @ point.cholesky.solve(self._by_u.T)
        return (from_parameters + from_random_effects) / np.outer(self._plug_in, self._plug_in)

    def _group_rows(self) -> RowGroups | None:
        """Groups the rows that share their random effects. Returns None if the prediction has no random effect."""
        terms = [term for term in self._fit.model.problem.random_effects.terms if term.is_in_prediction]
        if not terms:
            return None
        codes = []
        for term in terms:
            if term.name not in FIELDS:
                codes += [self._rows.variables.codes[name] for name in variables_of(term.name)]
        if self._rows.locations is not None:
            codes.append(self._cell_of_row)
        return RowGroups(*group_rows(codes, len(self._rows)))

    def _predict_year(self, year_code: int) -> YearPrediction:
        model = self._fit.model
        u = self._fit.point.u
        rows = self._rows.in_year(year_code)
        x_with_year = {
            predictor: _part_of_x(design, rows, has_year=True) for predictor, design in model.designs.items()
        }
        eta = self._fixed_eta(rows, x_with_year)

        if self._groups is None:
            cpue = model.sets.observation_model.expected_cpue(eta)
            by_u = np.zeros(len(u))
            correction = 0.0
        else:
            group_of_row, row_of_group = self._groups
            z = model.problem.random_effects.design(rows.take(row_of_group), for_prediction=True)
            eta += z.times(u)[:, group_of_row]
            cpue = model.sets.observation_model.expected_cpue(eta)
            by_u = self._gradient_in_u(cpue, z, group_of_row)
            correction = self._epsilon_correction(cpue, by_u, z, group_of_row)

        plug_in = self._weights @ cpue.value
        return YearPrediction(
            plug_in=plug_in,
            estimate=plug_in + correction,
            by_beta=self._gradient_in_beta(cpue, x_with_year),
            by_u=by_u,
            cpue_by_cell=self._mean_by_cell(cpue.value),
        )

    def _fixed_eta(self, rows: Rows, x_with_year: dict[int, sparse.csr_array]) -> Array:
        """Returns X beta with the separated levels at their limits, with shape (n_predictors, n_rows)."""
        eta = self._fit.model.shift_at(rows)
        for predictor, design in self._fit.model.designs.items():
            # These parts of X still have the aliased columns, whose coefficients are zero.
            beta = np.zeros(len(design.block_of_column))
            beta[design.kept] = self._fit.beta(predictor)
            eta[predictor] += self._x_without_year[predictor] @ beta + x_with_year[predictor] @ beta
        return eta

    def _gradient_in_beta(self, cpue: TwoDerivatives, x_with_year: dict[int, sparse.csr_array]) -> Array:
        gradients = []
        for predictor, design in self._fit.model.designs.items():
            by_eta = self._weights * cpue.first[predictor]
            by_column = by_eta @ self._x_without_year[predictor] + by_eta @ x_with_year[predictor]
            gradients.append(by_column[design.kept])
        return np.concatenate(gradients)

    def _gradient_in_u(self, cpue: TwoDerivatives, z: RandomDesign, group_of_row: Array) -> Array:
        by_group = [np.bincount(group_of_row, self._weights * by_eta) for by_eta in cpue.first]
        return z.transposed_times(np.array(by_group))

    def _epsilon_correction(self, cpue: TwoDerivatives, by_u: Array, z: RandomDesign, group_of_row: Array) -> float:
        """Returns the mean of S over the random effects, less S at their mode (Thorson and Kristensen 2016).

        The correction has a term for the effects' variance and a term for their skew:

            tr(H^-1 d2S/du2) / 2 - (dS/du) H^-1 d(ln|H|/2)/du
        """
        point = self._fit.point
        eta_covariances = z.eta_covariances(point.h_inverse)[:, :, group_of_row]
        trace_by_row = (cpue.second * eta_covariances).sum(axis=(0, 1))
        for_variance = self._weights @ trace_by_row / 2
        for_skew = by_u @ point.mode_minus_mean
        return for_variance - for_skew

    def _mean_by_cell(self, cpue: Array) -> Array:
        """Averages the rows' CPUE over the kinds of gear."""
        totals = np.bincount(self._cell_of_row, self._weights * cpue)
        weights = np.bincount(self._cell_of_row, self._weights)
        return totals[self.cells] / weights[self.cells]


def _part_of_x(design: Design, rows: Rows, has_year: bool) -> sparse.csr_array:
    """Returns X for the terms that have year, or for those that do not. The other terms' columns are zero."""
    blocks = [block for block in design.fixed if (YEAR in block.codes) == has_year]
    return design.rows_for(rows.variables, blocks)
