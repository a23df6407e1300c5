"""Conn's (2010) hierarchical model finds one trend behind several indices, each with its own process error.

Each index is first divided by its mean. For index i in year t, the model is

    ln U[i, t] ~ Normal(nu[t] + chi[i], sigma[i]^2 + ln(1 + CV[i, t]^2)),

where nu is the log trend, chi the log catchability, and sigma the standard deviation of the process error.

Conn's priors pull every year and every index toward one level. Flat priors on nu and chi do not.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from sandbar.errors import SettingsError
from sandbar.stats.combination_checks import median_cv, members_overlap, priors_effect
from sandbar.stats.health.grading import Health, graded
from sandbar.stats.sample import Array
from sandbar.stats.trend import trends


class NormalPrior(NamedTuple):
    mean: float
    variance: float


# These are Conn's priors. That of sigma is uniform, from zero to its maximum.
LOG_TREND_PRIOR = NormalPrior(mean=np.log(100), variance=1.0)
LOG_CATCHABILITY_PRIOR = NormalPrior(mean=np.log(0.01), variance=0.5)
MAX_PROCESS_SD = 5.0

# Many short chains are quicker than one long one, since numpy advances them all at once.
N_CHAINS = 250
# The health check that tries flat priors needs less precision than an index does.
N_CHAINS_FOR_CHECK = 40
N_WARM_UP = 80
N_KEPT = 240
# The seed is fixed so that every run gives the same result.
SEED = 2010
# Each chain starts with process errors drawn from this range.
STARTING_SD_RANGE = (0.05, 1)
# Proposals come in several sizes, since an error near zero is far less sure on the log scale than a large one.
PROPOSAL_SDS = (0.15, 0.5, 2.0)
# This keeps an observation's weight finite where its CV is zero.
VARIANCE_FLOOR = 1e-8
LIMIT_QUANTILES = (0.025, 0.975)


class Combined:
    """This is the index that several others combine into. Its health is checked when it is first read.

    Attributes:
        priors: "conn" or "flat".
        years: The columns are year, estimate, cv, lcl and ucl. The estimates have a mean of 1.
        process_sd: The posterior mean of sigma, by index_id.
    """

    def __init__(self, series: pd.DataFrame, priors: str) -> None:
        self._series = series.copy()
        self.priors = priors
        self.years, self.process_sd = _posterior(series, priors, N_CHAINS)

    @cached_property
    def trends(self) -> pd.DataFrame:
        """This table has the annual, the overall and the recent change, each with its limits."""
        return trends(self.years)

    @property
    def concern(self) -> str:
        """This is the worst grade of any health check: `serious`, `caution`, or `none` if there are only notes."""
        return self._health.concern

    @property
    def health(self) -> pd.DataFrame:
        """This table has a row for each health check that applies, with its message, its remedy and its grade."""
        return self._health.checks

    @property
    def sensitivities(self) -> pd.DataFrame:
        """This table has the index as it would be with the remedy of each failed check, by year."""
        return self._health.sensitivities

    @cached_property
    def _health(self) -> Health:
        results = {"members_overlap": members_overlap(self._series), "median_cv": median_cv(self.years)}
        if self.priors == "conn":
            with_flat_priors, _ = _posterior(self._series, "flat", N_CHAINS_FOR_CHECK)
            results["priors_effect"] = priors_effect(self.years, with_flat_priors)
        return graded(results, self.years)


def require_shared_years(series: pd.DataFrame) -> None:
    """Refuses indices that are not all linked by years in common, directly or through other indices."""
    has_year = pd.crosstab(series["index_id"], series["year"])
    n_shared_years = (has_year @ has_year.T).to_numpy()
    n_groups, group_of_index = connected_components(n_shared_years)
    if n_groups > 1:
        largest_group = np.bincount(group_of_index).argmax()
        unlinked = ", ".join(has_year.index[group_of_index != largest_group])
        raise SettingsError(
            f"{unlinked} shares no year with the rest, so nothing ties their levels together; remove it"
        )


def combine_indices(series: pd.DataFrame, priors: str = "conn") -> Combined:
    """Fits the model to `series`, which has a row for each `index_id` and `year`, with its `estimate` and `cv`.

    Every estimate must be above zero. `priors` is "conn" or "flat".
    """
    if priors not in ("conn", "flat"):
        raise SettingsError(f"priors must be 'conn' or 'flat', and not {priors!r}")
    require_shared_years(series)
    return Combined(series, priors)


def _posterior(series: pd.DataFrame, priors: str, n_chains: int) -> tuple[pd.DataFrame, pd.Series]:
    """Samples the posterior, and returns the index by year and the process error of each member."""
    table = series.pivot(index="index_id", columns="year", values=["estimate", "cv"]).astype(float)
    estimates = table["estimate"]
    scaled_estimates = estimates.div(estimates.mean(axis=1), axis=0)
    # A year that an index lacks gets no weight, so the values that fill it do not matter.
    sampler = _GibbsSampler(
        log_index=np.log(scaled_estimates).fillna(0).to_numpy(),
        sampling_variance=np.log1p(table["cv"].fillna(1).to_numpy() ** 2),
        is_observed=estimates.notna().to_numpy(),
        has_flat_priors=priors == "flat",
        n_chains=n_chains,
    )

    for _ in range(N_WARM_UP):
        sampler.advance()
    draws = [sampler.advance() for _ in range(N_KEPT)]

    summarize = _summarize_on_log_scale if priors == "flat" else _summarize_as_conn
    years = summarize(draws)
    years.insert(0, "year", estimates.columns)
    process_sd = np.mean([draw.process_sd for draw in draws], axis=(0, 1))
    return years, pd.Series(process_sd, index=table.index)


def _summarize_as_conn(draws: list["_Draw"]) -> pd.DataFrame:
    """Returns each year's posterior mean of exp(nu), with its CV and its limits."""
    # A mean of exact conditional means has less Monte Carlo error than a mean of draws (Rao-Blackwellization).
    mean_trend = np.mean([np.exp(draw.nu_mean + draw.nu_variance / 2) for draw in draws], axis=(0, 1))
    estimate = mean_trend / mean_trend.mean()
    # The data say nothing of the trend's level, so each draw is scaled to a mean of 1 before the spread is taken.
    drawn_trends = np.exp(np.concatenate([draw.nu for draw in draws]))
    scaled_trends = drawn_trends / drawn_trends.mean(axis=1, keepdims=True)
    cv = scaled_trends.std(axis=0) / estimate
    lcl, ucl = np.quantile(scaled_trends, LIMIT_QUANTILES, axis=0)
    return pd.DataFrame({"estimate": estimate, "cv": cv, "lcl": lcl, "ucl": ucl})


def _summarize_on_log_scale(draws: list["_Draw"]) -> pd.DataFrame:
    """Returns exp of each year's posterior mean of nu, with its CV and its limits.

    Under flat priors the mean of exp(nu) is of no use. In a year that one member has alone, a draw of sigma = 5
    multiplies it by exp(5^2 / 2), or 270,000, so the rarest draws would decide the index.
    """
    mean_nu = np.mean([draw.nu_mean for draw in draws], axis=(0, 1))
    geometric_mean = np.exp(mean_nu - mean_nu.mean())
    estimate = geometric_mean / geometric_mean.mean()
    # The data say nothing of the trend's level, so each draw is brought to the level of the estimate.
    # The shape is (draws, years).
    deviations = np.concatenate([draw.nu for draw in draws]) - mean_nu
    deviations -= deviations.mean(axis=1, keepdims=True)
    cv = np.sqrt(np.expm1(deviations.var(axis=0)))
    lcl, ucl = estimate * np.exp(np.quantile(deviations, LIMIT_QUANTILES, axis=0))
    return pd.DataFrame({"estimate": estimate, "cv": cv, "lcl": lcl, "ucl": ucl})


class _Draw(NamedTuple):
    """This is one iteration of every chain."""

    # These are the exact mean and variance of nu given the process errors, and a draw. Each is (chains, years).
    nu_mean: Array
    nu_variance: Array
    nu: Array
    # The shape is (chains, indices).
    process_sd: Array


class _GibbsSampler:
    """The sampler draws nu and chi given sigma, and then sigma given them.

    Given sigma the model is linear and normal, so the first draw is exact. Both nu and chi are measured from their
    prior means. In the subscripts of einsum, c is the chain, i and j are indices, and t is the year.
    """

    def __init__(
        self, log_index: Array, sampling_variance: Array, is_observed: Array, has_flat_priors: bool, n_chains: int
    ) -> None:
        """Starts the chains. Each array has the shape (indices, years)."""
        n_indices = len(log_index)
        self._y = log_index - LOG_TREND_PRIOR.mean - LOG_CATCHABILITY_PRIOR.mean
        self._sampling_variance = sampling_variance + VARIANCE_FLOOR
        self._is_observed = is_observed
        self._rng = np.random.default_rng(SEED)
        self._sigma = self._rng.uniform(*STARTING_SD_RANGE, size=(n_chains, n_indices))

        if has_flat_priors:
            self._nu_prior_precision = 0.0
            # Adding a constant to nu and taking it from chi changes nothing. A standard normal prior on the sum of
            # chi settles that constant, and leaves every difference between years or between indices free.
            self._chi_prior_precision = np.ones((n_indices, n_indices))
            # A year that one index has alone is fitted exactly, whatever its sigma. Leaving such years out of the
            # update of sigma integrates their nu out, and the chains mix far sooner.
            self._informs_sigma = is_observed & (is_observed.sum(axis=0) > 1)
        else:
            self._nu_prior_precision = 1 / LOG_TREND_PRIOR.variance
            self._chi_prior_precision = np.eye(n_indices) / LOG_CATCHABILITY_PRIOR.variance
            self._informs_sigma = is_observed

    def advance(self) -> _Draw:
        """Takes every chain through one iteration."""
        # An observation's weight is its precision. The shape is (chains, indices, years).
        weights = np.where(self._is_observed, 1 / self._variance(self._sigma), 0.0)
        weighted_y = weights * self._y

        # Given chi, the years are independent, and nu[t] has this precision and the mean
        # weighted_sum[t] / nu_precision[t] - sum over i of shares[i, t] chi[i].
        nu_precision = weights.sum(axis=1) + self._nu_prior_precision
        weighted_sum = weighted_y.sum(axis=1)
        shares = weights / nu_precision[:, None]

        # With nu integrated out, chi is normal. Its precision is a Schur complement, L L', and its mean m solves
        # L L' m = b. So a draw is chi = L'^-1 (L^-1 b + z), where z is standard normal.
        # The shape is (chains, indices, indices).
        precision_given_nu = weights.sum(axis=2)[:, :, None] * np.eye(len(self._y)) + self._chi_prior_precision
        chi_precision = precision_given_nu - shares @ weights.transpose(0, 2, 1)
        inverse_cholesky = np.linalg.inv(np.linalg.cholesky(chi_precision))
        b = (weighted_y - shares * weighted_sum[:, None]).sum(axis=2)
        whitened_mean = np.einsum("cij,cj->ci", inverse_cholesky, b)
        z = self._rng.normal(size=whitened_mean.shape)
        chi = np.einsum("cij,ci->cj", inverse_cholesky, whitened_mean + z)

        # The loadings carry chi's mean and its noise into nu, which then gets noise of its own.
        loadings = inverse_cholesky @ shares
        nu_mean = weighted_sum / nu_precision - np.einsum("ci,cit->ct", whitened_mean, loadings)
        nu_variance = 1 / nu_precision + (loadings**2).sum(axis=1)
        nu_given_chi = nu_mean - np.einsum("ci,cit->ct", z, loadings)
        nu = nu_given_chi + self._rng.normal(size=nu_mean.shape) / np.sqrt(nu_precision)

        residuals = self._y - nu[:, None] - chi[:, :, None]
        self._draw_sigma(residuals**2)
        return _Draw(nu_mean, nu_variance, nu, process_sd=self._sigma)

    def _draw_sigma(self, squared_residuals: Array) -> None:
        """Updates the process errors by random-walk Metropolis steps on the log scale."""
        log_density = self._log_density(self._sigma, squared_residuals)
        for proposal_sd in PROPOSAL_SDS:
            proposed = self._sigma * np.exp(proposal_sd * self._rng.normal(size=self._sigma.shape))
            proposed_log_density = self._log_density(proposed, squared_residuals)
            log_uniform = np.log(self._rng.random(log_density.shape))
            is_accepted = log_uniform < proposed_log_density - log_density
            self._sigma = np.where(is_accepted, proposed, self._sigma)
            log_density = np.where(is_accepted, proposed_log_density, log_density)

    def _log_density(self, sigma: Array, squared_residuals: Array) -> Array:
        """Returns the conditional log density of ln sigma, up to a constant, in the shape (chains, indices)."""
        variance = self._variance(sigma)
        deviance = np.where(self._informs_sigma, np.log(variance) + squared_residuals / variance, 0.0).sum(axis=2)
        # The prior is uniform in sigma, so the change to ln sigma brings a Jacobian.
        log_jacobian = np.log(sigma)
        return np.where(sigma < MAX_PROCESS_SD, log_jacobian - deviance / 2, -np.inf)

    def _variance(self, sigma: Array) -> Array:
        """Returns the variance of each observation, in the shape (chains, indices, years)."""
        return sigma[:, :, None] ** 2 + self._sampling_variance
