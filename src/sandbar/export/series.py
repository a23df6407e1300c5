"""An index, or a combination, as assessment models take it."""

from dataclasses import dataclass

import pandas as pd

from sandbar.disclosure import MARK, Disclosed
from sandbar.export.source import Source, describe
from sandbar.warehouse.relations import Relation


@dataclass(frozen=True)
class Series:
    name: str
    version: int
    column: str  # says what there is to say, for a file that can hold no comment
    description: str
    years: pd.DataFrame  # those with a positive index, and its log-scale standard error
    index: Disclosed | None  # None for a combination


def series_of(source: Source) -> list[Series]:
    """In the order in which they were named, which numbers the fleets."""
    found = []
    for index in source.indices:
        own = index.version
        column = f"{own.index_id}_v{own.version}{'_synthetic' * own.is_synthetic}{f'_{MARK}' * index.is_marked}"
        found.append(Series(own.index_id, own.version, column, describe(index), _years(index.rows("estimates")), index))
    for each in source.combinations:
        column = f"{each.combination_id}_v{each.version}{'_synthetic' * each.is_synthetic}"
        years = _years(source.outlet.table("indices.combined").filter(each.condition))
        description = f"{each.label}, a combined index without a unit"
        found.append(Series(each.combination_id, each.version, column, description, years, None))
    places = {name: place for place, name in reversed(list(enumerate(source.names)))}
    return sorted(found, key=lambda each: places.get(f"{each.name}@{each.version}", places.get(each.name, 0)))


def _years(rows: Relation) -> pd.DataFrame:
    table = rows.filter("estimate > 0").select("year, estimate, sqrt(ln(1 + cv * cv)) as se").order("year")
    return table.to_arrow_table().to_pandas().set_index("year")
