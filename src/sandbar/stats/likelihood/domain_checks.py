"""These are the health checks of the domain over which a likelihood index is averaged.

A message gives no value of any one set, such as the greatest depth, since a survey may be confidential.
"""

import numpy as np

from sandbar.stats.health.check import Findings, Grade, Result, Sensitivity
from sandbar.stats.likelihood.curve_checks import penalized_curves
from sandbar.stats.likelihood.role_checks import default_roles, density_not_in_domain
from sandbar.stats.sample import Array
from sandbar.words import count_of, listed, year_ranges

# These are shares of a year's index or of its area. A smaller share than the first is rounding.
NEGLIGIBLE_SHARE = 1e-9
SMALL_SHARE = 0.05
LARGE_SHARE = 0.2
MOST = 0.5
# Cells are few for what they hold if their share of the index is this many times their share of the area.
DISPROPORTION = 3
# The densest cells are those of this share of the area. A table of strata has too few cells to tell.
DENSEST_SHARE_OF_AREA = 0.01
MIN_CELLS_FOR_DENSEST = 100
MAX_CELLS_NAMED = 5


def cells_left_out(findings: Findings) -> Result | None:
    """Reports the largest share of a year's area that could not be predicted."""
    estimator = findings.estimator
    domain = estimator.domain
    if len(domain.areas) == 1:
        return None
    prediction = estimator.prediction
    areas = np.array([domain.areas_in(year) for year in prediction.years])  # (n_years, every cell)
    share = max(1 - (prediction.area / areas.sum(axis=1)).min(), 0)

    # A level that was fished without a catch adds nothing to a total. What the other cells hold is unknown.
    is_unknown = np.zeros(len(domain.areas), bool)
    for name in domain.factors_from_cells(estimator.fit.model):
        is_unknown |= ~domain.is_sampled(name)
    is_unknown[prediction.cells] = False
    unknown_share = (areas[:, is_unknown].sum(axis=1) / areas.sum(axis=1)).max()

    grade: Grade = "note"
    if unknown_share > LARGE_SHARE:
        grade = "serious"
    elif unknown_share > SMALL_SHARE or share > MOST:
        grade = "caution"
    message = f"{share:.1%} of the domain is left out, for a blank value or a level at which nothing was caught."
    if unknown_share > 0:
        unknown_cells = np.flatnonzero(is_unknown & areas.any(axis=0))
        names = _listed_cells([f"cell {cell + 1}" for cell in unknown_cells[:MAX_CELLS_NAMED]], len(unknown_cells))
        message += f" {unknown_share:.1%} has a blank, or a level that no set has: {names}."
    remedy = "The index stands for the rest. Fill in the domain, check its spelling, or merge those levels."
    return Result(bool(share < NEGLIGIBLE_SHARE), share, message, remedy, least_grade=grade)


def extrapolation(findings: Findings) -> Result | None:
    """Reports the share of the index that is in cells beyond the sets' range of a covariate, or at a new level."""
    estimator = findings.estimator
    prediction = estimator.prediction
    is_beyond_by_factor = _beyond_the_sets(findings)
    factors = [name for name, is_beyond in is_beyond_by_factor.items() if is_beyond.any()]
    remedy = "The prediction there is a guess: check the unit and any code for a missing value, or trim the domain."
    if not factors:
        if estimator.domain.set_variables.curves.keys().isdisjoint(is_beyond_by_factor):
            return None
        return Result(True, 0, "No cell of the domain is beyond the range of the sets.", remedy)

    is_beyond = np.any(list(is_beyond_by_factor.values()), axis=0)
    index_shares = prediction.share_by_cell[:, is_beyond].sum(axis=1)
    area_shares = prediction.area_by_cell[:, is_beyond].sum(axis=1) / prediction.area
    worst_year = index_shares.argmax()
    index_share = index_shares[worst_year]
    area_share = area_shares[worst_year]

    grade: Grade = "note"
    if index_share > LARGE_SHARE:
        are_few = index_share > DISPROPORTION * area_share
        grade = "serious" if are_few or index_share > MOST else "caution"
    message = (
        f"Cells whose {listed(factors, 'or')} is beyond what was sampled hold up to {index_share:.0%} of a year's "
        f"index, on {area_share:.1%} of the area: {_name_cells(findings, is_beyond, factors)}."
    )
    # A curve that falls to nothing over much of the area is a guess too, though those cells then hold little.
    is_ok = index_share <= SMALL_SHARE and area_shares.max() <= SMALL_SHARE
    return Result(bool(is_ok), index_share, message, remedy, _without_cells(findings, is_beyond), grade)


def dominant_cells(findings: Findings) -> Result | None:
    """Looks for a few cells that hold much of the index, among those that `extrapolation` does not report."""
    estimator = findings.estimator
    prediction = estimator.prediction
    if len(prediction.cells) == 1:
        return None
    is_within_range = np.ones(len(prediction.cells), bool)
    for is_beyond in _beyond_the_sets(findings).values():
        is_within_range &= ~is_beyond
    shares = prediction.share_by_cell * is_within_range  # (n_years, n_cells)
    remedy = "Compare those cells with the catches near them. Let a straight line bend, or trim the domain."

    # A cell's CPUE is a mean, so one above that of every single set comes from the model and not from the data.
    is_above_every_set = (prediction.cpue_by_cell > findings.data["cpue"].max()) & is_within_range
    shares_above = (shares * is_above_every_set).sum(axis=1)
    is_inflated_year = shares_above > LARGE_SHARE
    if is_inflated_year.any():
        is_dominant = np.logical_or.reduce(is_above_every_set[is_inflated_year])
        years = year_ranges(prediction.years[is_inflated_year], among=prediction.years)
        message = (
            f"In {years}, cells that are predicted above the CPUE of any set hold up to {shares_above.max():.0%} of "
            f"the index: {_name_cells(findings, is_dominant, [])}."
        )
        return Result(False, shares_above.max(), message, remedy, _without_cells(findings, is_dominant), "serious")

    if (prediction.area_by_cell > 0).sum(axis=1).min() < MIN_CELLS_FOR_DENSEST:
        return Result(True, shares_above.max(), "No few cells hold the index with a CPUE above any set's.", remedy)
    is_densest = _is_among_densest(prediction.cpue_by_cell, prediction.area_by_cell) & is_within_range
    share = float(np.median((shares * is_densest).sum(axis=1)))
    message = f"In a typical year, the densest {DENSEST_SHARE_OF_AREA:.0%} of the area holds {share:.0%} of the index"
    if share <= MOST:
        return Result(True, share, f"{message}.", remedy)
    is_dominant = np.logical_or.reduce(is_densest)
    message += f": {_name_cells(findings, is_dominant, [])}."
    return Result(False, share, message, remedy, _without_cells(findings, is_dominant))


def _beyond_the_sets(findings: Findings) -> dict[str, Array]:
    """Tells, for each factor that the cells supply, which predicted cells have a value beyond those of the sets."""
    estimator = findings.estimator
    factors = estimator.domain.factors_from_cells(estimator.fit.model)
    return {name: ~estimator.domain.is_sampled(name)[estimator.prediction.cells] for name in factors}


def _is_among_densest(cpue: Array, areas: Array) -> Array:
    """Marks each year's densest cells. All three arrays have shape (n_years, n_cells)."""
    densest_first = np.argsort(-cpue, axis=1, kind="stable")
    sorted_areas = np.take_along_axis(areas, densest_first, axis=1)
    share_so_far = sorted_areas.cumsum(axis=1) / areas.sum(axis=1, keepdims=True)
    is_densest = np.zeros(cpue.shape, bool)
    np.put_along_axis(is_densest, densest_first, share_so_far <= DENSEST_SHARE_OF_AREA, axis=1)
    return is_densest


def _without_cells(findings: Findings, is_removed: Array) -> Sensitivity | None:
    """Returns the index without some of the predicted cells, unless that would leave a year with none."""
    estimator = findings.estimator
    prediction = estimator.prediction
    if not prediction.area_by_cell[:, ~is_removed].any(axis=1).all():
        return None
    smaller_domain = estimator.domain.without_cells(prediction.cells[is_removed])
    words = f"leaving out {count_of(int(is_removed.sum()), 'such cell')}"
    return Sensitivity(words, lambda: estimator.series_over(smaller_domain))


def _name_cells(findings: Findings, is_named: Array, factors: list[str]) -> str:
    """Names some of the predicted cells, as `cell 7 (depth -999)`, with those that hold most of the index first."""
    estimator = findings.estimator
    prediction = estimator.prediction
    largest_shares = prediction.share_by_cell[:, is_named].max(axis=0)
    cells = prediction.cells[is_named][np.argsort(-largest_shares, kind="stable")]
    names = []
    for cell in cells[:MAX_CELLS_NAMED]:
        values = [_describe_value(name, estimator.domain.values_at(name, cell)) for name in factors]
        names.append(f"cell {cell + 1} ({', '.join(values)})" if values else f"cell {cell + 1}")
    return _listed_cells(names, len(cells))


def _describe_value(factor: str, value: object) -> str:
    if isinstance(value, float):
        return f"{factor} {value:g}"
    return f"{factor} {value}"


def _listed_cells(names: list[str], n_cells: int) -> str:
    if n_cells > len(names):
        return listed([*names, f"{n_cells - len(names):,} more"])
    return listed(names)


CHECKS = [penalized_curves, default_roles, density_not_in_domain, cells_left_out, extrapolation, dominant_cells]
