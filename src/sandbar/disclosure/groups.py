"""The rule applied to rows of single sets or animals, which have a `vessel_id`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

MIN_VESSELS = 3


def with_enough_vessels(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The rows of the groups in which three vessels caught something. Without a `cpue`, each row counts as a catch."""
    vessels = rows["vessel_id"].where(rows["cpue"] > 0) if "cpue" in rows else rows["vessel_id"]
    return rows[vessels.groupby([rows[name] for name in by], observed=True).transform("nunique") >= MIN_VESSELS]


def pooled(rows: pd.DataFrame, by: Sequence[str], within: Sequence[str]) -> pd.DataFrame:
    """The rows for groups that are also shown split `within`. What the split leaves over must pass by itself."""
    parts = with_enough_vessels(rows, [*by, *within])
    return pd.concat([parts, with_enough_vessels(rows.drop(parts.index), by)])


def countable_animals(animals: pd.DataFrame, totals: Sequence[str], bins: pd.Series | None = None) -> pd.DataFrame:
    """The animals that may be counted by sex and centimetre or, given their `bins`, by sex and bin.

    The number and the mean length of all the animals are shown for each of `totals`.
    """
    animals = animals.assign(length_bin_cm=np.floor(animals["length_cm"]).astype(int), bin=bins)
    shown = _leaving_a_crowd(animals, totals, "length_bin_cm")
    return shown if bins is None else pd.concat([shown, _leaving_a_crowd(animals.drop(shown.index), totals, "bin")])


def _leaving_a_crowd(animals: pd.DataFrame, totals: Sequence[str], bin_column: str) -> pd.DataFrame:
    """Where the cells that fail would be known by subtraction, the smallest that passes is left out with them."""
    cell = [*totals, "sex", bin_column]
    shown = with_enough_vessels(animals, cell)
    rest = animals.drop(shown.index)
    exposed = rest.drop(with_enough_vessels(rest, totals).index)[list(totals)].drop_duplicates()
    sizes = shown.groupby(cell, as_index=False).size().merge(exposed)
    smallest = sizes.sort_values(["size", *cell]).drop_duplicates(list(totals))
    return shown[~pd.MultiIndex.from_frame(shown[cell]).isin(list(smallest[cell].itertuples(index=False)))]
