"""Conn's (2010) hierarchical model: one trend behind several indices, each with its own process error."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from sandbar.errors import SettingsError
from sandbar.stats.sample import Array

# The priors: a mean and a variance for the log trend and for each log catchability, and a bound on the process error.
TREND, CATCHABILITY, MAX_SD = (np.log(100), 1.0), (np.log(0.01), 0.5), 5.0
N_CHAINS, N_WARM_UP, N_KEPT, SEED = 250, 80, 240, 2010
# Steps of several sizes, since an error near zero is far less sure on the log scale than a large one.
STEPS = (0.15, 0.5, 2.0)


@dataclass(frozen=True)
class Combined:
    years: pd.DataFrame  # year, estimate, cv, lcl, ucl
    process_sd: pd.Series


def require_shared_years(series: pd.DataFrame) -> None:
    counts = pd.crosstab(series["index_id"], series["year"])
    n_groups, group = connected_components((counts @ counts.T).to_numpy())
    if n_groups > 1:
        apart = ", ".join(counts.index[group != np.bincount(group).argmax()])
        raise SettingsError(f"{apart} shares no year with the rest, so nothing ties their levels together; remove it")


def combine_indices(series: pd.DataFrame) -> Combined:
    """`series` has a row for each index_id and year, with a positive `estimate` and its `cv`."""
    table = series.pivot(index="index_id", columns="year", values=["estimate", "cv"]).astype(float)
    is_known = table["estimate"].notna().to_numpy()
    require_shared_years(series)
    log_index = np.log(table["estimate"].div(table["estimate"].mean(axis=1), axis=0)).fillna(0).to_numpy()
    chains = _Chains(log_index, np.log1p(table["cv"].fillna(1).to_numpy() ** 2), is_known)
    means, draws, deviations = zip(*[chains.advance() for _ in range(N_WARM_UP + N_KEPT)][N_WARM_UP:], strict=True)

    level, trends = np.mean(means, axis=(0, 1)), np.exp(np.concatenate(draws))
    estimate, scaled = level / level.mean(), trends / trends.mean(axis=1, keepdims=True)
    lcl, ucl = np.quantile(scaled, [0.025, 0.975], axis=0)
    years = {
        "year": table["estimate"].columns,
        "estimate": estimate,
        "cv": scaled.std(axis=0) / estimate,
        "lcl": lcl,
        "ucl": ucl,
    }
    return Combined(pd.DataFrame(years), pd.Series(np.mean(deviations, axis=(0, 1)), table.index))


class _Chains:
    """Given the process errors the model is linear and normal, so the rest is drawn exactly. Axis 0 is the chain."""

    def __init__(self, log_index: Array, sampling: Array, is_known: Array) -> None:
        self._y, self._sampling, self._is_known = log_index - TREND[0] - CATCHABILITY[0], sampling + 1e-8, is_known
        self._rng = np.random.default_rng(SEED)
        self._sd = self._rng.uniform(0.05, 1, (N_CHAINS, len(log_index)))

    def advance(self) -> tuple[Array, Array, Array]:
        """The trend's exact mean given the errors, a draw of its log, and the new errors."""
        weights = self._is_known / (self._sd[:, :, None] ** 2 + self._sampling)
        precision, evidence = weights.sum(axis=1) + 1 / TREND[1], (weights * self._y).sum(axis=1)
        shares = weights / precision[:, None]
        # The catchabilities with the trend integrated out, and then the trend given them.
        inner = -shares @ weights.transpose(0, 2, 1)
        np.einsum("cii->ci", inner)[:] += weights.sum(axis=2) + 1 / CATCHABILITY[1]
        root = np.linalg.inv(np.linalg.cholesky(inner))
        white = np.einsum("cij,cj->ci", root, (weights * self._y - shares * evidence[:, None]).sum(axis=2))
        noise, spread = self._rng.normal(size=white.shape), root @ shares
        mean = evidence / precision - np.einsum("ci,cit->ct", white, spread)
        trend = mean - np.einsum("ci,cit->ct", noise, spread) + self._rng.normal(size=mean.shape) / np.sqrt(precision)
        catchability = np.einsum("cij,ci->cj", root, white + noise)
        self._draw_errors((self._y - trend[:, None] - catchability[:, :, None]) ** 2)
        return np.exp(mean + (1 / precision + (spread**2).sum(axis=1)) / 2), trend, self._sd

    def _draw_errors(self, squares: Array) -> None:
        def log_density(sd: Array) -> Array:
            variance = sd[:, :, None] ** 2 + self._sampling
            return np.where(
                sd < MAX_SD,
                np.log(sd) - ((np.log(variance) + squares / variance) * self._is_known).sum(axis=2) / 2,
                -np.inf,
            )

        now = log_density(self._sd)
        for step in STEPS:
            proposed = self._sd * np.exp(step * self._rng.normal(size=self._sd.shape))
            then = log_density(proposed)
            is_taken = np.log(self._rng.random(now.shape)) < then - now
            self._sd, now = np.where(is_taken, proposed, self._sd), np.where(is_taken, then, now)
