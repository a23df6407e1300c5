"""This module converts the result tables of a fit to the form in which a version stores them.

A version is one row of the history, so that it is written whole or not at all. Each result table is therefore one
value in that row: a list of records.
"""

from typing import TYPE_CHECKING

import pyarrow as pa

from sandbar.warehouse.arrow_types import BY_SQL_NAME, records
from sandbar.warehouse.results import declared_results

if TYPE_CHECKING:
    import pandas as pd

    from sandbar.stats import IndexFit


def stored_type(name: str) -> pa.DataType:
    """Returns the Arrow type of a stored result, from the columns that its dbt model declares."""
    sql_types = declared_results()[name].types
    arrow_types = {column: BY_SQL_NAME[sql_type] for column, sql_type in sql_types.items()}
    return records(**arrow_types)


def fit_result_types() -> dict[str, pa.DataType]:
    """Returns the Arrow type of each stored result that is an attribute of an IndexFit."""
    return {name: stored_type(name) for name, result in declared_results().items() if result.is_from_fit}


def as_single_list(table: pa.Table, list_type: pa.DataType) -> pa.Array:
    """Returns an array of length one, whose value is the list of all the table's rows."""
    fields = list(list_type.value_type)
    columns = [table[field.name].combine_chunks().cast(field.type) for field in fields]
    rows = pa.StructArray.from_arrays(columns, fields=fields)
    start_and_end = [0, len(table)]
    return pa.ListArray.from_arrays(start_and_end, rows)


def results_as_lists(fit: "IndexFit") -> dict[str, pa.Array]:
    """Returns each result table of a fit as the single value that a version stores."""
    packed = {}
    for name, list_type in fit_result_types().items():
        result = getattr(fit, name)
        if "row" in result:
            # A fit knows a set by its position in the data, and the warehouse by its id.
            set_ids = fit.data["set_id"].array.take(result["row"].to_numpy())
            result = result.assign(set_id=set_ids)
        packed[name] = as_single_list(_declared_columns(result, list_type), list_type)
    return packed


def _declared_columns(result: "pd.DataFrame", list_type: pa.DataType) -> pa.Table:
    """Returns the columns of a result that are stored. One that this estimator does not give is null."""
    columns = {}
    for field in list_type.value_type:
        if field.name in result:
            columns[field.name] = pa.array(result[field.name])
        else:
            columns[field.name] = pa.nulls(len(result))
    return pa.table(columns)
