"""A fit's tables as the list columns in which a version stores them."""

from typing import TYPE_CHECKING

import pyarrow as pa

from sandbar.warehouse.arrow_types import BY_SQL_NAME, records
from sandbar.warehouse.results import declared_results

if TYPE_CHECKING:
    from sandbar.stats import IndexFit


def stored_type(name: str) -> pa.DataType:
    return records(**{column: BY_SQL_NAME[kind] for column, kind in declared_results()[name].types.items()})


def fit_results() -> dict[str, pa.DataType]:
    return {name: stored_type(name) for name, result in declared_results().items() if result.is_from_fit}


def one_list(table: pa.Table, kind: pa.DataType) -> pa.Array:
    """A whole table as a single list value."""
    fields = list(kind.value_type)
    columns = [table[field.name].combine_chunks().cast(field.type) for field in fields]
    return pa.ListArray.from_arrays([0, len(table)], pa.StructArray.from_arrays(columns, fields=fields))


def packed_results(fit: "IndexFit") -> dict[str, pa.Array]:
    packed = {}
    for name, kind in fit_results().items():
        frame = getattr(fit, name, fit.data.iloc[:0, :0])  # not every estimator has every table
        if "row" in frame:
            frame = frame.assign(set_id=fit.data["set_id"].array.take(frame["row"].to_numpy()))
        columns = {
            field.name: pa.array(frame[field.name]) if field.name in frame else pa.nulls(len(frame))
            for field in kind.value_type
        }
        packed[name] = one_list(pa.table(columns), kind)
    return packed
