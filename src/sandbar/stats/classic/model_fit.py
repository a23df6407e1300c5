"""A fitted model and the tables that are read from it."""

from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SettingsError
from sandbar.stats.contrasts import mean_contrasts, to_original_units, type3_contrast
from sandbar.stats.design import Design
from sandbar.stats.sample import Array


def ratio(numerator: float, denominator: float) -> float:
    """Returns the quotient, or NaN if the denominator is not positive."""
    if denominator > 0:
        return numerator / denominator
    return np.nan


class TermTest(NamedTuple):
    """A test that a term has no effect, which is one row of a table of type 3 tests."""

    term: str
    num_df: int
    den_df: int
    chi_square: float
    f_value: float
    p_value: float
    chi_square_p_value: float

    @classmethod
    def from_chi_square(cls, term: str, chi_square: float, num_df: int, den_df: int) -> "TermTest":
        """Adds the F test, with F = chi-square / numerator df, and the p-values of both."""
        f_value = ratio(chi_square, num_df)
        return cls(
            term=term,
            num_df=num_df,
            den_df=den_df,
            chi_square=chi_square,
            f_value=f_value,
            p_value=special.fdtrc(num_df, den_df, f_value),
            chi_square_p_value=special.chdtrc(num_df, chi_square),
        )


@dataclass(frozen=True)
class ModelFit:
    """A fitted normal or binomial model, with or without random terms."""

    design: Design
    # The coefficients of the design's columns, in which covariates are centred and scaled.
    design_beta: Array
    # The covariance of those coefficients, divided by `scale`.
    design_covariance: Array
    # The residual variance of a normal model, or the dispersion of a binomial one.
    scale: float
    # Whether the scale was held at 1 rather than estimated.
    is_scale_fixed: bool
    # The linear predictor of each group, random effects included.
    eta: Array
    # With random terms, this is the generalized chi-square r'V^-1 r.
    pearson_chi_square: float
    # Minus twice the restricted log likelihood or, for a binomial model, log pseudo-likelihood.
    m2_res_loglik: float
    # The variance of each random term, divided by `scale`.
    variance_ratios: dict[str, float] = field(default_factory=dict)

    @property
    def beta(self) -> Array:
        """The coefficients, in the units in which the covariates were measured."""
        return self._to_measured_units @ self.design_beta

    @property
    def unscaled_covariance(self) -> Array:
        """The covariance of `beta`, divided by `scale`."""
        return self._to_measured_units @ self.design_covariance @ self._to_measured_units.T

    @cached_property
    def _to_measured_units(self) -> Array:
        return to_original_units(self.design)

    @property
    def residual_df(self) -> int:
        return self.design.sample.n - self.design.rank

    @cached_property
    def deviance(self) -> float:
        """The residual sum of squares or, if binomial, twice the log likelihood ratio of the saturated model."""
        sample = self.design.sample
        if not sample.is_binomial:
            return self.pearson_chi_square
        # The saturated model has mu = y.
        saturated = special.xlogy(sample.y, sample.y) + special.xlogy(1 - sample.y, 1 - sample.y)
        return float(2 * sample.n_sets @ (saturated - self._log_likelihood_per_set()))

    @property
    def deviance_per_df(self) -> float:
        return ratio(self.deviance, self.residual_df)

    @property
    def log_likelihood(self) -> float:
        """The ordinary maximized log likelihood, which is NaN for a model with random terms."""
        if self.design.random:
            return np.nan
        if self.design.sample.is_binomial:
            return self._binomial_log_likelihood()
        if self.deviance == 0:
            return np.nan
        n = self.design.sample.n
        return -n / 2 * (1 + np.log(2 * np.pi * self.deviance / n))

    @property
    def selection_aic(self) -> float:
        """The AIC that the papers print in their tables of backward selection."""
        if self.design.sample.is_binomial:
            return -2 * self.log_likelihood + 2 * self.design.rank
        return self.m2_res_loglik + 2 * (self.design.rank + 1)

    def variance_components(self) -> pd.DataFrame:
        """Returns the variance of each random term, and then the residual variance."""
        variances = {}
        for block in self.design.random:
            # A random slope was fitted to x / s. Its recipe holds 1 / s, which restores the units of x.
            to_measured_units = prod(columns.recipe[1, 0] ** 2 for columns in block.covariates.values())
            variances[block.term] = self.variance_ratios[block.term] * self.scale * to_measured_units
        variances["residual"] = self.scale
        return pd.DataFrame({"component": list(variances), "variance": list(variances.values())})

    def statistics(self) -> dict[str, float]:
        """Returns the fit statistics. As in PROC MIXED, AIC, AICC and BIC count only the variances above zero."""
        n_variances = sum(1 for variance_ratio in self.variance_ratios.values() if variance_ratio > 0)
        if not self.is_scale_fixed:
            n_variances += 1

        if self.design.random:
            deviance = np.nan
            bic_sample_size = self.design.random[0].width
        else:
            deviance = self.deviance
            bic_sample_size = self.residual_df

        aicc_penalty = ratio(2 * n_variances * self.residual_df, self.residual_df - n_variances - 1)
        return {
            "n": self.design.sample.n,
            "residual_df": self.residual_df,
            "deviance": deviance,
            "pearson_chi_square": self.pearson_chi_square,
            "dispersion": self.scale,
            "log_likelihood": self.log_likelihood,
            "m2_res_loglik": self.m2_res_loglik,
            "aic": self.m2_res_loglik + 2 * n_variances,
            "aicc": self.m2_res_loglik + aicc_penalty,
            "bic": self.m2_res_loglik + n_variances * np.log(max(bic_sample_size, 1)),
        }

    def coefficients(self) -> pd.DataFrame:
        """Returns the fixed effects with their t tests. A factor's effects are relative to its first level."""
        design = self.design
        level_of_column = [name for block in design.fixed for name in design.level_names(block)]
        # The intercept and a plain slope have no level.
        levels = [level_of_column[column] or None for column in design.kept]
        terms = [design.fixed[position].term for position in design.block_of_column[design.kept]]

        se = np.sqrt(self.scale * np.diag(self.unscaled_covariance))
        df = np.array([design.denominator_df(term) for term in terms])
        t_value = np.divide(self.beta, se, out=np.full_like(se, np.nan), where=se > 0)
        return pd.DataFrame(
            {
                "term": terms,
                "level": levels,
                "coefficient": self.beta,
                "se": se,
                "den_df": df,
                "p_value": 2 * special.stdtr(df, -np.abs(t_value)),
            }
        )

    def type3_tests(self) -> pd.DataFrame:
        """Returns a Wald test of each fixed term. A term that others fully explain has no degrees of freedom.

        For the type 3 hypothesis L b = 0, chi-square = (L b)' (L Var(b) L')^-1 (L b).
        """
        # A category that interacts with a covariate is tested at one value of the covariate: its mean where slopes
        # are centred, as in an index, and otherwise zero.
        if self.design.patterns.centres_slopes:
            beta = self.design_beta
            covariance = self.design_covariance
        else:
            beta = self.beta
            covariance = self.unscaled_covariance

        tests = []
        # The first block is the intercept.
        for position, block in enumerate(self.design.fixed[1:], start=1):
            contrast = type3_contrast(self.design, position)
            num_df = len(contrast)
            chi_square = np.nan
            if num_df > 0:
                effect = contrast @ beta
                unscaled_wald = effect @ np.linalg.solve(contrast @ covariance @ contrast.T, effect)
                chi_square = ratio(float(unscaled_wald), self.scale)
            den_df = self.design.denominator_df(block.term)
            tests.append(TermTest.from_chi_square(block.term, chi_square, num_df, den_df))
        return pd.DataFrame(tests, columns=list(TermTest._fields))

    def least_squares_means(self, variable: str, weights: str = "equal") -> pd.DataFrame:
        """Returns the link-scale mean of each level, with its standard error and degrees of freedom.

        `weights` says how the levels of the other factors are averaged: `equal`, or as they were `observed`.
        """
        codes, contrast, is_estimable = mean_contrasts(self.design, variable, weights)
        levels = self.design.patterns.values[variable][codes]
        if not is_estimable.all():
            raise SettingsError(f"the mean of {variable} {levels[~is_estimable][0]} is not estimable")

        # The means are L b, and their variances are the diagonal of L Var(b) L'.
        variance = self.scale * ((contrast @ self.design_covariance) * contrast).sum(axis=1)
        columns = {
            "mean": contrast @ self.design_beta,
            "se": np.sqrt(variance),
            "df": self.design.denominator_df(variable),
        }
        return pd.DataFrame(columns, index=levels)

    def _binomial_log_likelihood(self) -> float:
        sample = self.design.sample
        successes = sample.y * sample.trials
        # ln(n choose k) = -ln(n + 1) - ln B(k + 1, n - k + 1)
        log_choose = -np.log1p(sample.trials) - special.betaln(successes + 1, sample.trials - successes + 1)
        return float(sample.n_rows @ log_choose + sample.n_sets @ self._log_likelihood_per_set())

    def _log_likelihood_per_set(self) -> Array:
        """Returns y ln(mu) + (1 - y) ln(1 - mu) for each group, in a form that is safe at extreme logits."""
        return self.design.sample.y * self.eta - np.logaddexp(0, self.eta)
