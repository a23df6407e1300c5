"""The three-vessel rule, applied to the groups of a picture. Every row here has a `vessel_id`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sandbar.disclosure.subtraction import MIN_VESSELS
from sandbar.disclosure.sums import CELL_DEGREES
from sandbar.warehouse.relations import Row


def with_enough_vessels(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Returns the rows of the groups in which three vessels caught something.

    If there is no column `cpue`, every row counts as a catch.
    """
    catching_vessels = rows["vessel_id"]
    if "cpue" in rows:
        catching_vessels = catching_vessels.where(rows["cpue"] > 0)
    group_keys = [rows[column] for column in by]
    n_vessels = catching_vessels.groupby(group_keys, observed=True).transform("nunique")
    return rows[n_vessels >= MIN_VESSELS]


def in_cleared_map_cells(sets: pd.DataFrame, map_cells: list[Row], by_year: bool) -> pd.DataFrame:
    """Returns the sets of the cells that may be drawn, on the yearly maps or on the map of all years."""
    cleared = {(cell["year"], cell["cell_row"], cell["cell_column"]) for cell in map_cells}
    years = sets["year"] if by_year else [None] * len(sets)
    rows = sets["latitude"] // CELL_DEGREES
    columns = (sets["longitude"] + 360) % 360 // CELL_DEGREES
    is_cleared = [cell in cleared for cell in zip(years, rows, columns, strict=True)]
    return sets[np.array(is_cleared, bool)]


def countable_animals(animals: pd.DataFrame, length_bins: list[Row], edges: np.ndarray) -> pd.DataFrame:
    """Returns the animals that may be counted by year, sex and the bins with these edges.

    Those are the animals of each cleared bin that no edge cuts, so every count is a sum of cleared figures. Each
    animal's length is replaced by the middle of its cleared bin.
    """
    cleared = set()
    for row in length_bins:
        upper_cm = row["lower_cm"] + row["width_cm"]
        if not ((edges > row["lower_cm"]) & (edges < upper_cm)).any():
            cleared.add((row["year"], row["sex"], row["lower_cm"], row["width_cm"]))

    sexes = [None if pd.isna(sex) else sex for sex in animals["sex"]]
    middles_cm = pd.Series(np.nan, animals.index)
    for width_cm in sorted({width_cm for *_, width_cm in cleared}):
        lower_cm = animals["length_cm"] // width_cm * width_cm
        is_cleared = [(*key, width_cm) in cleared for key in zip(animals["year"], sexes, lower_cm, strict=True)]
        middles_cm = middles_cm.mask(np.array(is_cleared, bool), lower_cm + width_cm / 2)
    return animals.assign(length_cm=middles_cm).dropna(subset="length_cm")
