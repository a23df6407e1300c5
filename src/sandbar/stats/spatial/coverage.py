"""This health check finds the years that left part of the domain unsampled.

The model fills such a part in from the other years. If the survey has moved, it cannot tell a change of year from a
change of place, and a flat stock can seem to rise or fall.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import spatial

from sandbar.errors import TooLittleDataError
from sandbar.stats.health.check import Findings, Result, Sensitivity
from sandbar.stats.method import YEAR
from sandbar.stats.refit import Changes
from sandbar.stats.sample import Array
from sandbar.stats.spatial.mesh import extent_of
from sandbar.stats.spatial.stations import merge_into_stations, spacings_of
from sandbar.words import year_ranges

if TYPE_CHECKING:
    from sandbar.stats.spatial.estimator import Spatial
    from sandbar.stats.spatial.space import Space

# The check fails if a year's unsampled cells hold over this share of the index, and is serious above the second.
MAX_UNSAMPLED_SHARE = 0.1
SERIOUS_UNSAMPLED_SHARE = 0.2
# A year's sets are one station within this share of the survey's extent, so that replicates do not shorten its spacing.
REPLICATE_SHARE_OF_EXTENT = 0.02
# A cell is sampled within this many spacings of a set. Random stations leave under 1% of their area farther out.
REACH_IN_SPACINGS = 1.25

# These run anticlockwise from the x axis.
COMPASS = ["east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"]
# A part has a direction if its mean position is this share as far from the middle as its cells are.
MIN_ONE_SIDEDNESS = 0.4
# A part with this share of the area is not named by its direction.
NEARLY_ALL = 0.9


class Gap(NamedTuple):
    """A gap is the part of the domain that one year did not sample."""

    year: int
    share_of_index: float
    # Its name, such as "the north".
    part: str


class Coverage:
    """This knows the area that each year sampled, which is whatever lies within reach of one of its sets.

    The reach follows from how far a year's stations are from each other, which a gap beside them does not change.
    """

    def __init__(self, space: "Space", year_of_set: Array, years: list[int]) -> None:
        self._frame = space.frame
        positions = space.frame.from_map(space.set_positions)
        self._sets = {year: positions[year_of_set == year] for year in years}
        station_width = REPLICATE_SHARE_OF_EXTENT * extent_of(positions)
        spacings = {}
        for year, sets in self._sets.items():
            spacings[year] = np.median(spacings_of(merge_into_stations(sets, station_width)))
        # A year of few sets that are spread over the whole area is thin, which its CV tells, but it has no gap.
        usual_spacing = np.median(list(spacings.values()))
        self._reaches = {year: REACH_IN_SPACINGS * max(spacings[year], usual_spacing) for year in years}

    def at(self, positions: Array) -> pd.DataFrame:
        """Tells which positions were sampled, with a row for each position and a column for each year."""
        in_frame = self._frame.from_map(positions)
        is_sampled = {}
        for year, sets in self._sets.items():
            distances, _ = spatial.KDTree(sets).query(in_frame)
            is_sampled[year] = distances <= self._reaches[year]
        return pd.DataFrame(is_sampled)


def coverage_by_year(findings: Findings) -> Result | None:
    """Lists the years whose sets were far from cells that hold much of the index."""
    space = findings.estimator.space
    if space is None:
        return None
    estimator: Spatial = findings.estimator
    shares = _shares_of_index(estimator.predictions)
    years = list(shares.columns)
    coverage = Coverage(space, findings.data[YEAR].to_numpy(), years)
    is_sampled = coverage.at(space.cell_positions)
    gaps = [_gap_of(year, ~is_sampled[year].to_numpy(), shares, estimator) for year in years]
    largest_share = max(gap.share_of_index for gap in gaps)
    if largest_share <= MAX_UNSAMPLED_SHARE:
        message = f"The cells far from a year's sets hold at most {largest_share:.0%} of the index."
        return Result(True, largest_share, message, "None is needed.")

    sentences = []
    remedy = (
        "The model fills in what a year did not sample, and may take a change of place for a change of abundance. "
        "Keep the index to the area that every year sampled, by a rule and a smaller domain, or split the series."
    )
    is_ever_sampled = is_sampled.any(axis=1).to_numpy()
    share_never_sampled = shares[~is_ever_sampled[shares.index]].sum().mean()
    if share_never_sampled > MAX_UNSAMPLED_SHARE:
        part = _name_of_part(~is_ever_sampled, space.cell_positions, estimator.domain.areas)
        sentences.append(f"{share_never_sampled:.0%} of the index is in cells that no year sampled: {part}.")
        remedy = f"Check the domain's positions and their units, or trim it to the survey's area. {remedy}"
        # Those cells are not named again for each year.
        gaps = [_gap_of(year, is_ever_sampled & ~is_sampled[year].to_numpy(), shares, estimator) for year in years]
    large_gaps = [gap for gap in gaps if gap.share_of_index > MAX_UNSAMPLED_SHARE]
    if large_gaps:
        sentences.append(_gaps_in_words(large_gaps, years))

    return Result(
        is_ok=False,
        value=largest_share,
        message=" ".join(sentences),
        remedy=remedy,
        sensitivity=Sensitivity("the area that every year sampled", lambda: _series_of_common_area(findings, coverage)),
        least_grade="serious" if largest_share > SERIOUS_UNSAMPLED_SHARE else "note",
    )


def _shares_of_index(predictions: pd.DataFrame) -> pd.DataFrame:
    """Returns each cell's share of each year's index, with a row for each cell, counted from 0, and a column a year.

    A share is NaN if the cell belongs to another year's domain.
    """
    cells = predictions.assign(cell=predictions["cell"] - 1, abundance=predictions["cpue"] * predictions["area"])
    abundance = cells.pivot(index="cell", columns=YEAR, values="abundance")
    return abundance / abundance.sum()


def _gap_of(year: int, is_unsampled: Array, shares: pd.DataFrame, estimator: "Spatial") -> Gap:
    """Measures a gap by its share of the index in the other years, or in its own year if that is more."""
    gap_shares = shares[is_unsampled[shares.index] & shares[year].notna()].sum()  # one for each year
    share = max(gap_shares[year], gap_shares.drop(year).mean())
    part = _name_of_part(is_unsampled, estimator.space.cell_positions, estimator.domain.areas_in(year))
    return Gap(year, float(share), part)


def _name_of_part(is_in_part: Array, positions: Array, areas: Array) -> str:
    """Names some cells by their direction from the middle of the domain. Coordinates could give a vessel's away."""
    part_areas = areas[is_in_part]
    if part_areas.sum() == 0:
        return "no part of the domain"
    if part_areas.sum() > NEARLY_ALL * areas.sum():
        return "nearly the whole domain"
    offsets = positions - np.average(positions, axis=0, weights=areas)  # (n_cells, 2)
    distances = np.linalg.norm(offsets, axis=1)
    east, north = np.average(offsets[is_in_part], axis=0, weights=part_areas)
    part_distance = np.average(distances[is_in_part], weights=part_areas)
    if np.hypot(east, north) > MIN_ONE_SIDEDNESS * part_distance:
        turns = np.arctan2(north, east) / (2 * np.pi)
        return f"the {COMPASS[round(turns * len(COMPASS)) % len(COMPASS)]}"
    if part_distance < np.average(distances, weights=areas):
        return "the middle"
    return "the outer parts"


def _gaps_in_words(gaps: list[Gap], all_years: list[int]) -> str:
    """Returns a sentence such as "No set was near the south in 2001-2004 (up to 35% of the index)"."""
    clauses = []
    for part, rows in pd.DataFrame(gaps).groupby("part", sort=False):
        share = f"{rows['share_of_index'].max():.0%}"
        if len(rows) > 1:
            share = f"up to {share}"
        clauses.append(f"{part} in {year_ranges(rows['year'], among=all_years)} ({share} of the index)")
    return f"No set was near {'; nor '.join(clauses)}."


def _series_of_common_area(findings: Findings, coverage: Coverage) -> pd.DataFrame:
    """Fits the index again to the sets, and over the cells, of the area that every year sampled.

    Predicting over fewer cells would not do, since the year effects would still hold the change of place.
    """
    space = findings.estimator.space
    kept_sets = coverage.at(space.set_positions).all(axis=1).to_numpy()
    kept_cells = coverage.at(space.cell_positions).all(axis=1).to_numpy()
    if not (kept_sets.any() and kept_cells.any()):
        raise TooLittleDataError("no part of the domain was sampled in every year")
    # A default grid follows the sets that are kept.
    domain = None if findings.domain is None else findings.domain[kept_cells]
    return findings.refit(Changes(kept_sets=kept_sets, domain=domain))
