"""A fitted model and the tables read from it."""

from dataclasses import dataclass, field
from functools import cached_property
from math import prod

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SettingsError
from sandbar.stats.contrasts import mean_contrasts, to_own_units, type3_contrast
from sandbar.stats.design import Design
from sandbar.stats.sample import Array


def ratio(numerator: float, denominator: float) -> float:
    """A quotient that is undefined, not infinite, when there is nothing to divide by."""
    return numerator / denominator if denominator > 0 else np.nan


@dataclass(frozen=True)
class ModelFit:
    """A normal or binomial model, with or without random terms."""

    design: Design
    design_beta: Array  # of the design's columns, whose covariates are centred and scaled
    design_covariance: Array  # at a scale of 1
    scale: float  # the residual variance, or the binomial dispersion
    is_scale_fixed: bool
    eta: Array  # the linear predictor of each group, random effects included
    pearson_chi_square: float  # the generalized chi-square if there are random terms
    m2_res_loglik: float
    variance_ratios: dict[str, float] = field(default_factory=dict)

    @property
    def beta(self) -> Array:
        """In the covariates' own units."""
        return self._to_own_units @ self.design_beta

    @property
    def unscaled_covariance(self) -> Array:
        return self._to_own_units @ self.design_covariance @ self._to_own_units.T

    @cached_property
    def _to_own_units(self) -> Array:
        return to_own_units(self.design)

    @property
    def residual_df(self) -> int:
        return self.design.sample.n - self.design.rank

    @cached_property
    def deviance(self) -> float:
        sample = self.design.sample
        if not sample.is_binomial:
            return self.pearson_chi_square
        saturated = special.xlogy(sample.y, sample.y) + special.xlogy(1 - sample.y, 1 - sample.y)
        return float(2 * sample.n_sets @ (saturated - self._log_kernel()))

    @property
    def deviance_per_df(self) -> float:
        return ratio(self.deviance, self.residual_df)

    @property
    def log_likelihood(self) -> float:
        """The ordinary maximized log likelihood. Undefined with random terms."""
        sample = self.design.sample
        if self.design.random or (not sample.is_binomial and self.deviance == 0):
            return np.nan
        if not sample.is_binomial:
            return -sample.n / 2 * (1 + np.log(2 * np.pi * self.deviance / sample.n))
        hits = sample.y * sample.trials
        log_orderings = -np.log1p(sample.trials) - special.betaln(hits + 1, sample.trials - hits + 1)
        return float(sample.n_rows @ log_orderings + sample.n_sets @ self._log_kernel())

    @property
    def selection_aic(self) -> float:
        """The AIC of the papers' backward selection tables."""
        if self.design.sample.is_binomial:
            return -2 * self.log_likelihood + 2 * self.design.rank
        return self.m2_res_loglik + 2 * (self.design.rank + 1)

    def variance_components(self) -> pd.DataFrame:
        variances = {
            block.term: self.variance_ratios[block.term]
            * self.scale
            * prod(columns.recipe[1, 0] ** 2 for columns in block.covariates.values())
            for block in self.design.random
        }
        variances["residual"] = self.scale
        return pd.DataFrame({"component": list(variances), "variance": list(variances.values())})

    def statistics(self) -> dict[str, float]:
        """Fit statistics. AIC, AICC and BIC count variance parameters only, as PROC MIXED does."""
        q = sum(value > 0 for value in self.variance_ratios.values()) + (not self.is_scale_fixed)
        subjects = self.design.random[0].width if self.design.random else self.residual_df
        return {
            "n": self.design.sample.n,
            "residual_df": self.residual_df,
            "deviance": np.nan if self.design.random else self.deviance,
            "pearson_chi_square": self.pearson_chi_square,
            "dispersion": self.scale,
            "log_likelihood": self.log_likelihood,
            "m2_res_loglik": self.m2_res_loglik,
            "aic": self.m2_res_loglik + 2 * q,
            "aicc": self.m2_res_loglik + ratio(2 * q * self.residual_df, self.residual_df - q - 1),
            "bic": self.m2_res_loglik + q * np.log(max(subjects, 1)),
        }

    def coefficients(self) -> pd.DataFrame:
        """Fixed effects against each factor's first level."""
        blocks = self.design.fixed
        levels = [name or None for block in blocks for name in self.design.level_names(block)]
        terms = [blocks[position].term for position in self.design.owner[self.design.kept]]
        se = np.sqrt(self.scale * np.diag(self.unscaled_covariance))
        df = np.array([self.design.denominator_df(term) for term in terms])
        t_value = np.divide(self.beta, se, out=np.full_like(se, np.nan), where=se > 0)
        return pd.DataFrame(
            {
                "term": terms,
                "level": [levels[column] for column in self.design.kept],
                "coefficient": self.beta,
                "se": se,
                "den_df": df,
                "p_value": 2 * special.stdtr(df, -np.abs(t_value)),
            }
        )

    def type3_tests(self) -> pd.DataFrame:
        """Wald tests of each fixed term. A term that others fully explain has no degrees of freedom."""
        rows = []
        # The test of a category beside its interaction with a covariate is made where the slopes turn.
        beta, covariance = self.design_beta, self.design_covariance
        if not self.design.patterns.centres_slopes:
            beta, covariance = self.beta, self.unscaled_covariance
        for position, block in enumerate(self.design.fixed[1:], start=1):
            contrast = type3_contrast(self.design, position)
            effect, num_df = contrast @ beta, len(contrast)
            wald = effect @ np.linalg.solve(contrast @ covariance @ contrast.T, effect)
            chi_square = ratio(float(wald), self.scale) if num_df else np.nan
            f_value, den_df = ratio(chi_square, num_df), self.design.denominator_df(block.term)
            p_values = special.fdtrc(num_df, den_df, f_value), special.chdtrc(num_df, chi_square)
            rows.append((block.term, num_df, den_df, chi_square, f_value, *p_values))
        columns = ["term", "num_df", "den_df", "chi_square", "f_value", "p_value", "chi_square_p_value"]
        return pd.DataFrame(rows, columns=columns)

    def least_squares_means(self, variable: str, weights: str = "equal") -> pd.DataFrame:
        """The link-scale mean of each level, with its standard error and degrees of freedom."""
        codes, contrast, is_estimable = mean_contrasts(self.design, variable, weights)
        levels = self.design.patterns.values[variable][codes]
        if not is_estimable.all():
            raise SettingsError(f"the mean of {variable} {levels[~is_estimable][0]} is not estimable")
        variance = self.scale * ((contrast @ self.design_covariance) * contrast).sum(axis=1)
        means = {"mean": contrast @ self.design_beta, "se": np.sqrt(variance)}
        return pd.DataFrame({**means, "df": self.design.denominator_df(variable)}, index=levels)

    def _log_kernel(self) -> Array:
        return self.design.sample.y * self.eta - np.logaddexp(0, self.eta)
