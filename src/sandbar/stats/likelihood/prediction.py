"""The index of a year is the mean of the expected CPUE over the domain: predict everywhere, then average.

    domain    the cells that the index stands for, each with an area
    row       one cell with one kind of set, such as one vessel; its weight is its share of the year's area
    eta       the rows' linear predictors, X beta + Z u
    beta, X   the fixed effects, and their design at the rows
    u, Z      the random effects, and their design at the rows; Z leaves out the terms that are zero in a prediction
    S         a year's index: the sum over the rows of the weight times the expected CPUE
    f         the joint negative log likelihood of the catches and u
    H         the Hessian of f in u, at the mode of u; H^-1 is the covariance of u given the parameters

A name such as `dS_du` is a derivative, here that of S in u. A prime is a transpose.
"""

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
from sandbar.stats.sample import Array, Groups, group_rows


class YearPrediction(NamedTuple):
    """This is one year's S, with what its standard error and its map need."""

    plug_in: float  # S at the mode of u
    estimate: float  # the same with the epsilon correction
    dS_dbeta: Array  # (n_fixed,)
    dS_du: Array  # (n_effects,)
    cells: Array  # the numbers of the domain's cells that were predicted
    cpue_by_cell: Array  # for each of those cells


class Prediction:
    """This predicts the index of each year of a fit. Overflow is silent here, since such an index is refused later.

    Attributes:
        years: The years that have an estimate.
        estimates: The index of each year.
        cells: The numbers, from 0, of the domain's cells that were predicted in any year.
        cpue_by_cell: Their CPUE at the mode of u, with shape (n_years, n_cells). It is NaN for a cell of another year.
        area_by_cell: Their areas, with the same shape. It is 0 for a cell of another year.
        area: The area that was predicted in each year.
    """

    @np.errstate(over="ignore", invalid="ignore")
    def __init__(self, fit: Fit, domain: Domain) -> None:
        self._fit = fit
        variables = fit.model.sets.variables
        year_codes = np.unique(variables.codes[YEAR])
        self.years = variables.values[YEAR][year_codes]

        by_year = []
        averager = None
        for year, year_code in zip(self.years, year_codes, strict=True):
            if averager is None or domain.years is not None:
                averager = Averager(fit, domain, year)
            by_year.append(averager.predict(year_code))
        self.estimates = np.array([year.estimate for year in by_year])
        self._plug_in = np.array([year.plug_in for year in by_year])
        self._dS_dbeta = np.array([year.dS_dbeta for year in by_year])  # (n_years, n_fixed)
        self._dS_du = np.array([year.dS_du for year in by_year])  # (n_years, n_effects)

        self.cells = np.unique(np.concatenate([year.cells for year in by_year]))
        self.cpue_by_cell = np.full((len(self.years), len(self.cells)), np.nan)
        self.area_by_cell = np.zeros((len(self.years), len(self.cells)))
        for position, predicted in enumerate(by_year):
            columns = np.searchsorted(self.cells, predicted.cells)
            self.cpue_by_cell[position, columns] = predicted.cpue_by_cell
            self.area_by_cell[position, columns] = domain.areas[predicted.cells]
        self.area = self.area_by_cell.sum(axis=1)

    @property
    def share_by_cell(self) -> Array:
        """This is each cell's share of each year's index, with shape (n_years, n_cells)."""
        abundance = np.where(self.area_by_cell > 0, self.cpue_by_cell * self.area_by_cell, 0)
        return abundance / abundance.sum(axis=1, keepdims=True)

    @cached_property
    @np.errstate(over="ignore", invalid="ignore")
    def covariance(self) -> Array:
        """This is the covariance of the log index between years, by the delta method (Kass and Steffey 1989).

        With V the covariance of the parameters, and J the derivative of S in them as u follows its mode,

            cov(S) = J V J' + (dS/du) H^-1 (dS/du)'
        """
        optimum = self._fit.optimum
        point = optimum.exact_point
        jacobian = self._dS_du @ point.mode_jacobian  # (n_years, n_parameters)
        jacobian[:, : point.problem.n_fixed] += self._dS_dbeta
        from_parameters = jacobian @ optimum.covariance @ jacobian.T
        from_random_effects = self._dS_du @ point.factor.solve(self._dS_du.T)
        covariance_of_s = from_parameters + from_random_effects
        # Since d ln S = dS / S, the covariance of two years' logs is that of their S divided by both S.
        return covariance_of_s / np.outer(self._plug_in, self._plug_in)


class Averager:
    """This works out S over the cells of one year. If the domain has no years, it serves for all the others too."""

    def __init__(self, fit: Fit, domain: Domain, year: int) -> None:
        self._fit = fit
        self._rows, self._cell_of_row, weights = domain.prediction_rows(fit.model, year)
        self._weights = weights / weights.sum()
        self._cells = np.unique(self._cell_of_row)
        random_terms = fit.model.problem.random_effects.terms
        self._random_terms = {term.name for term in random_terms if domain.includes(term.name)}

        # The terms without year are the same in every year, so their part of X is built once.
        self._x_without_year = {
            predictor: _part_of_x(design, self._rows, has_year=False) for predictor, design in fit.model.designs.items()
        }

    def predict(self, year_code: int) -> YearPrediction:
        model = self._fit.model
        u = self._fit.point.u
        rows = self._rows.in_year(year_code)
        x_with_year = {
            predictor: _part_of_x(design, rows, has_year=True) for predictor, design in model.designs.items()
        }
        eta = self._fixed_eta(rows, x_with_year)  # (n_predictors, n_rows)

        if self._random_terms:
            z = model.problem.random_effects.design(rows.take(self._groups.first_rows), self._random_terms)
            eta += z.times(u)[:, self._groups.group_of_row]
            cpue = model.sets.observation_model.expected_cpue(eta)
            dS_du = self._gradient_in_u(cpue, z)
            correction = self._epsilon_correction(cpue, dS_du, z)
        else:
            cpue = model.sets.observation_model.expected_cpue(eta)
            dS_du = np.zeros(len(u))
            correction = 0.0

        plug_in = self._weights @ cpue.value
        return YearPrediction(
            plug_in=plug_in,
            estimate=plug_in + correction,
            dS_dbeta=self._gradient_in_beta(cpue, x_with_year),
            dS_du=dS_du,
            cells=self._cells,
            cpue_by_cell=self._mean_by_cell(cpue.value),
        )

    @cached_property
    def _groups(self) -> Groups:
        """Rows that differ only in the fixed terms form a group, which needs only one row of Z."""
        codes = []
        for term in sorted(self._random_terms.difference(FIELDS)):
            codes += [self._rows.variables.codes[name] for name in variables_of(term)]
        if self._rows.locations is not None:
            codes.append(self._cell_of_row)
        return group_rows(codes, len(self._rows))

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
        """Returns dS/dbeta = X' dS/deta, with the first predictor's fixed effects first."""
        gradients = []
        for predictor, design in self._fit.model.designs.items():
            dS_deta = self._weights * cpue.first[predictor]  # (n_rows,)
            for_every_column = dS_deta @ self._x_without_year[predictor] + dS_deta @ x_with_year[predictor]
            gradients.append(for_every_column[design.kept])
        return np.concatenate(gradients)

    def _gradient_in_u(self, cpue: TwoDerivatives, z: RandomDesign) -> Array:
        """Returns dS/du = Z' dS/deta, where dS/deta is first summed over each group of rows."""
        dS_deta = self._weights * cpue.first  # (n_predictors, n_rows)
        group_sums = [np.bincount(self._groups.group_of_row, one_predictor) for one_predictor in dS_deta]
        return z.transposed_times(np.array(group_sums))

    def _epsilon_correction(self, cpue: TwoDerivatives, dS_du: Array, z: RandomDesign) -> float:
        """Returns the mean of S over the random effects, less S at their mode (Thorson and Kristensen 2016).

        The mean of S is the derivative, at epsilon = 0, of the log of the integral of exp(epsilon S - f) over u.
        In Laplace's approximation to it, epsilon moves the mode by H^-1 dS/du and H by -d2S/du2, which adds to S

            tr(H^-1 d2S/du2) / 2 - (dS/du) H^-1 d(ln|H|/2)/du

        The first term is for the variance of u, and the second for its skew.
        """
        point = self._fit.point
        # Both this and `cpue.second` have shape (n_predictors, n_predictors, n_rows).
        eta_covariances = z.eta_covariances(point.h_inverse)[:, :, self._groups.group_of_row]
        trace_of_each_row = (cpue.second * eta_covariances).sum(axis=(0, 1))
        for_variance = self._weights @ trace_of_each_row / 2
        for_skew = dS_du @ point.mode_minus_mean
        return for_variance - for_skew

    def _mean_by_cell(self, cpue: Array) -> Array:
        """Averages the rows' CPUE over the kinds of set."""
        totals = np.bincount(self._cell_of_row, self._weights * cpue)
        weights = np.bincount(self._cell_of_row, self._weights)
        return totals[self._cells] / weights[self._cells]


def _part_of_x(design: Design, rows: Rows, has_year: bool) -> sparse.csr_array:
    """Returns X for the terms that have year, or for those that do not. The other terms' columns are zero."""
    blocks = [block for block in design.fixed if (YEAR in block.codes) == has_year]
    return design.rows_for(rows.variables, blocks)
