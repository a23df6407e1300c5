"""This module turns an index's analysis sets into its model frame: a row for each set, a column for each variable."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sandbar.survey.columns import position_columns
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.arrow_types import NUMBER
from sandbar.warehouse.relations import Relation, quoted


class AnalysisSets(NamedTuple):
    """Holds the sets of one index in two forms, both in order of set_id."""

    # What the model is fitted to.
    model_frame: pd.DataFrame
    # What the version stores: the rows of analysis.sets, each with a map from factor to level.
    stored_rows: pa.Table


def read_analysis_sets(survey: Survey, index: Index, sets: Relation, levels: Relation) -> AnalysisSets:
    """Joins an index's rows of analysis.sets to its rows of analysis.levels, which has one for each set and factor."""
    set_rows = sets.order("set_id").to_arrow_table()
    level_rows = _sorted_levels(levels, list(index.factors))
    n_sets = len(set_rows)
    n_factors = len(index.factors)

    # Every set has a level of every factor, so the rows of set i start at row i * n_factors.
    first_row_of_set = np.arange(n_sets) * n_factors
    model_frame = set_rows.select(_columns_to_fit(survey, index)).to_pandas()
    for position, (name, factor) in enumerate(index.factors.items()):
        factor_rows = level_rows.take(first_row_of_set + position)
        if factor.type == "continuous":
            model_frame[name] = factor_rows["level"].cast(NUMBER).to_numpy()
        else:
            model_frame[name] = _as_categorical(factor_rows)

    stored_rows = set_rows.append_column("levels", _level_maps(level_rows, n_sets, n_factors))
    return AnalysisSets(model_frame, stored_rows)


def _columns_to_fit(survey: Survey, index: Index) -> list[str]:
    """Returns the columns of analysis.sets that the model needs, other than its factors."""
    # A health check looks for a shift in the last five, even where the model has no use for them.
    columns = ["set_id", "year", "effort", "cpue", "latitude", "longitude", "depth_m", "month", "vessel_id"]
    return list(dict.fromkeys([*columns, *position_columns(survey, index)]))


def _sorted_levels(levels: Relation, factor_names: list[str]) -> pa.Table:
    """Returns the levels in order of set, and within a set in the order of `factor_names`."""
    quoted_names = ", ".join(quoted(name) for name in factor_names)
    position_of_factor = f"list_position([{quoted_names}]::varchar[], factor)"
    ordered = levels.order(f"set_id, {position_of_factor}").select("factor, level, level_order")
    return ordered.to_arrow_table().combine_chunks()


def _as_categorical(factor_rows: pa.Table) -> pd.Categorical:
    """Returns one factor's level in each set. The categories are sorted by `level_order`, and then by name."""
    distinct_levels = factor_rows.group_by("level").aggregate([("level_order", "min")])
    distinct_levels = distinct_levels.sort_by([("level_order_min", "ascending"), ("level", "ascending")])
    categories = distinct_levels["level"].combine_chunks()
    codes = pc.index_in(factor_rows["level"], categories).to_numpy()
    return pd.Categorical.from_codes(codes, categories.to_pylist())


def _level_maps(level_rows: pa.Table, n_sets: int, n_factors: int) -> pa.Array:
    """Returns a map from factor to level for each set."""
    # Arrow takes the row at which each map starts, followed by the end of the last.
    offsets = np.arange(n_sets + 1, dtype=np.int32) * n_factors
    factors = level_rows["factor"].combine_chunks()
    levels = level_rows["level"].combine_chunks()
    return pa.MapArray.from_arrays(offsets, factors, levels)
