"""These checks ask whether an index is absurd on its face: far from the catches, or all but unknown."""

import numpy as np
import pandas as pd
from scipy import spatial

from sandbar.stats.health.check import Findings, Result
from sandbar.stats.method import AREA
from sandbar.stats.sample import Array

# An index may be this many times the nominal mean, or this small a part of it.
MAX_LEVEL_RATIO = 3.0
MAX_MEDIAN_CV = 2.0
# The catch rate that the sets show at a cell of the domain is the mean of this many of the most like it.
N_NEIGHBOURS = 20


def level(findings: Findings) -> Result | None:
    """Fails if the index is far from the nominal mean, which is the plain mean CPUE of its sets."""
    family = findings.method.family
    if family.is_design_based:
        return None
    years = findings.estimates.dropna(subset="estimate")
    mean_index = years["estimate"].mean()
    ratio = mean_index / years["nominal_cpue"].mean()
    message = f"The index is {_times(ratio)} the nominal mean CPUE."
    is_ok = _is_near_one(ratio)
    if findings.method.is_classic:
        # Least-squares means average on the log and logit scales, so this level is not meant to be a mean CPUE.
        return Result(is_ok, ratio, message, "Use the index as a relative one: its level is not a mean catch rate.")

    if not is_ok:
        domain_mean = _nominal_mean_of_domain(findings)
        if domain_mean is not None and domain_mean > 0:
            is_ok = _is_near_one(mean_index / domain_mean)
            message += f" It is {_times(mean_index / domain_mean)} that of the sets most like the domain's cells."
    remedy = (
        "The model predicts catches that were never seen. Give each continuous factor a spline or bands, look for a "
        "wrong value in the sets or the domain, and do not use the index until its level is explained."
    )
    return Result(is_ok, ratio, message, remedy, least_grade="serious")


def enormous_cv(findings: Findings) -> Result:
    """Fails if a typical year is so uncertain that its limits span more than a hundredfold."""
    median_cv = findings.estimates["cv"].median()
    return Result(
        is_ok=not median_cv > MAX_MEDIAN_CV,
        value=median_cv,
        message=f"The median CV is {median_cv:.3g} (limit {MAX_MEDIAN_CV:g}).",
        remedy="The index says next to nothing. Use fewer terms, merge sparse levels, or pool it with another.",
        least_grade="serious",
    )


def _is_near_one(ratio: float) -> bool:
    return bool(1 / MAX_LEVEL_RATIO <= ratio <= MAX_LEVEL_RATIO)


def _times(ratio: float) -> str:
    if ratio >= 100:
        return f"{ratio:,.0f} times"
    if ratio >= 0.1:
        return f"{ratio:.2f} times"
    return f"{ratio:.2g} times"


def _nominal_mean_of_domain(findings: Findings) -> float | None:
    """Returns the mean CPUE over the domain's area, with each cell given that of the sets most like it.

    A survey that fishes mostly where the species is common has a high nominal mean, and its index is rightly lower.
    """
    space = findings.estimator.space
    cells = findings.domain if space is None else space.cells
    if cells is None:
        return None
    sets = findings.data
    in_the_model = [name for name in findings.model_factors if name in cells]
    categories = [name for name in in_the_model if findings.factors[name].type == "category"]
    covariates = [name for name in in_the_model if name not in categories]

    # Distances are in standard deviations of the sets. The shapes are (sets or cells, coordinates).
    spread = sets[covariates].std().replace(0, 1)
    set_points = (sets[covariates] / spread).to_numpy(float)
    cell_points = (cells[covariates] / spread).to_numpy(float)
    if space is not None:
        spread_km = np.sqrt(space.set_positions.var(axis=0).sum())
        set_points = np.hstack([set_points, space.set_positions / spread_km])
        cell_points = np.hstack([cell_points, space.cell_positions / spread_km])

    stratum_of_set = _stratum_names(sets, categories)
    stratum_of_cell = _stratum_names(cells, categories)
    is_located = np.isfinite(cell_points).all(axis=1)
    cpue_of_cell = np.full(len(cells), np.nan)
    for stratum in np.intersect1d(stratum_of_set, stratum_of_cell):
        in_stratum = stratum_of_set == stratum
        wanted = (stratum_of_cell == stratum) & is_located
        cpue = sets["cpue"].to_numpy()[in_stratum]
        cpue_of_cell[wanted] = _mean_of_nearest(cpue, set_points[in_stratum], cell_points[wanted])

    areas = cells[AREA].to_numpy(float)
    is_known = np.isfinite(cpue_of_cell) & (areas > 0)
    if not is_known.any():
        return None
    return float(np.average(cpue_of_cell[is_known], weights=areas[is_known]))


def _stratum_names(table: pd.DataFrame, categories: list[str]) -> Array:
    names = pd.Series("", index=table.index)
    for category in categories:
        names = names + "|" + table[category].astype(str).fillna("")
    return names.to_numpy(str)


def _mean_of_nearest(cpue: Array, set_points: Array, cell_points: Array) -> Array:
    has_coordinates = set_points.shape[1] > 0
    if not has_coordinates or len(cpue) <= N_NEIGHBOURS:
        return np.full(len(cell_points), cpue.mean())
    _, nearest = spatial.KDTree(set_points).query(cell_points, k=N_NEIGHBOURS)
    return cpue[nearest].mean(axis=1)
