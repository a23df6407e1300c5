"""The three-vessel rule, applied to groups of single sets or animals. Every row here has a `vessel_id`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

# With only two vessels in a figure, each could subtract its own records and learn the other's.
MIN_VESSELS = 3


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


def pooled(rows: pd.DataFrame, by: Sequence[str], within: Sequence[str]) -> pd.DataFrame:
    """Returns the rows that may be shown in groups `by`, where those groups are also shown split by `within`.

    A reader can subtract the parts from their group, so the rows that no part shows need three vessels of their own.
    """
    shown_in_parts = with_enough_vessels(rows, [*by, *within])
    remainder = rows.drop(shown_in_parts.index)
    return pd.concat([shown_in_parts, with_enough_vessels(remainder, by)])


def countable_animals(animals: pd.DataFrame, totalled_by: Sequence[str], bins: pd.Series | None = None) -> pd.DataFrame:
    """Returns the animals that may be counted by sex and centimetre or, if their `bins` are given, by sex and bin.

    `totalled_by` names the groups for which the number and the mean length of all the animals are shown.
    """
    animals = animals.assign(length_bin_cm=np.floor(animals["length_cm"]).astype(int), bin=bins)
    shown_by_centimetre = _in_showable_cells(animals, totalled_by, "length_bin_cm")
    if bins is None:
        return shown_by_centimetre
    # The counts by centimetre are published too, so what a wider bin adds to them must pass by itself.
    remainder = animals.drop(shown_by_centimetre.index)
    return pd.concat([shown_by_centimetre, _in_showable_cells(remainder, totalled_by, "bin")])


def _in_showable_cells(animals: pd.DataFrame, totalled_by: Sequence[str], bin_column: str) -> pd.DataFrame:
    """Returns the animals whose cell, which is one sex and length bin of a total, may be shown.

    A total less its shown cells gives the withheld animals. Where those are from too few vessels, the smallest cell
    that passes is withheld with them.
    """
    total_columns = list(totalled_by)
    cell_columns = [*total_columns, "sex", bin_column]
    passing = with_enough_vessels(animals, cell_columns)
    withheld = animals.drop(passing.index)

    exposed = withheld.drop(with_enough_vessels(withheld, total_columns).index)
    exposed_totals = exposed[total_columns].drop_duplicates()
    cell_sizes = passing.groupby(cell_columns, as_index=False).size()
    candidates = cell_sizes.merge(exposed_totals)
    smallest_cells = candidates.sort_values(["size", *cell_columns]).drop_duplicates(total_columns)

    suppressed_cells = list(smallest_cells[cell_columns].itertuples(index=False))
    is_suppressed = pd.MultiIndex.from_frame(passing[cell_columns]).isin(suppressed_cells)
    return passing[~is_suppressed]
