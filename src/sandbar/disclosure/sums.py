"""This module reads a survey's sets and animals as records, and says which sums a figure about them gives away.

A record is a hash of a set's vessel, year and id, and of the values that the figure adds up. So a set whose catch is
corrected is another record of the catch, and the same record of the count of sets.
"""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from sandbar.disclosure.partition import CONTENT_BITS
from sandbar.disclosure.record import Sum
from sandbar.disclosure.subtraction import NO_VESSEL

# The side of a map's cell, where a confidential survey's sets are drawn.
CELL_DEGREES = 1.0

_VESSEL_BITS = 64 - CONTENT_BITS


def _record(*values: str) -> str:
    """Returns the SQL for a record. MD5 is used because the numbers must be the same in every release of DuckDB."""
    vessel = f"coalesce(1 + {_remainder('md5_number(vessel_id)', 2**_VESSEL_BITS - 1)}, {NO_VESSEL})::ubigint"
    content = _low_bits(f"md5_number(concat_ws('|', year, set_id, {', '.join(values)}))", CONTENT_BITS)
    return f"(({vessel} << {CONTENT_BITS}) | {content})"


def _low_bits(number: str, n_bits: int) -> str:
    return f"(({number}) & {2**n_bits - 1}::uhugeint)::ubigint"


def _remainder(number: str, divisor: int) -> str:
    """Returns the SQL for a 128-bit number's remainder, from its halves. DuckDB's own `%` takes 20 times as long."""
    high_half = _low_bits(f"{number} >> 64::uhugeint", 64)
    low_half = _low_bits(number, 64)
    return f"(({high_half} % {divisor} * {2**64 % divisor} + {low_half} % {divisor}) % {divisor})"


def _digits(column: str) -> str:
    """Returns the SQL for a number as text that rounding errors do not change."""
    return f"printf('%.9g', {column}::double)"


_SET = _record("''")
_CATCH = _record(_digits("catch"))
_RATE = _record(_digits("catch"), _digits("effort"))
_EFFORT = _record(_digits("effort"))
# Two animals of a set can be alike in all else, so they are numbered.
_ANIMAL_VALUES = (_digits("length_cm"), "sex", "is_estimated")
_ANIMAL = _record(*_ANIMAL_VALUES, f"row_number() over (partition by set_id, {', '.join(_ANIMAL_VALUES)})")

_INDEX_SETS = f"""
    select
        year, vessel_id, cpue, levels,
        floor(latitude / {CELL_DEGREES})::integer as cell_row,
        floor((longitude + 360) % 360 / {CELL_DEGREES})::integer as cell_column,
        {_SET} as set_record, {_CATCH} as catch_record, {_RATE} as rate_record, {_EFFORT} as effort_record
    from (select unnest(analysis_sets, max_depth := 2) from history.versions where index_id = ? and version = ?)
    order by set_id
"""
_INDEX_ANIMALS = f"""
    select year, sex, length_cm, {_ANIMAL} as record
    from (select unnest(lengths, max_depth := 2) from history.contexts where index_id = ? and context_number = ?)
"""
_SURVEY_SETS = f"select year, region, {_SET} as set_record from analysis.survey_sets where survey_id = ?"
_SURVEY_CATCHES = f"""
    select species, year, {_SET} as set_record, {_CATCH} as catch_record
    from (
        select species, year, set_id, vessel_id, sum(catches.count) as catch
        from core.catches inner join analysis.survey_sets using (survey_id, set_id)
        where survey_id = $1 and species in (select species from core.lengths where survey_id = $1)
        group by all
    )
    where catch > 0
"""
_SURVEY_ANIMALS = f"""
    select species, year, sex, length_cm, {_ANIMAL} as record
    from core.lengths inner join analysis.survey_sets using (survey_id, set_id)
    where survey_id = ? and length_cm is not null
"""
_EXCLUDED_SETS = f"""
    select rule, count(*) over (partition by set_id) = 1 as is_only_reason, {_SET} as set_record
    from quality.exclusions inner join core.sets using (set_id)
    where survey_id = ? and index_id = ?
"""


def index_sets(connection: DuckDBPyConnection, index_id: str, version: int, factors: Sequence[str]) -> pd.DataFrame:
    """Returns the sets of a stored version. Each factor's levels are in the column that `level_column` names."""
    sets = connection.sql(_INDEX_SETS, params=[index_id, version]).to_arrow_table()
    levels = sets["levels"]
    sets = sets.drop_columns("levels")
    for factor in factors:
        sets = sets.append_column(level_column(factor), pc.map_lookup(levels, factor, "first"))
    return sets.to_pandas()


def level_column(factor: str) -> str:
    """Names the column of a factor's levels. The prefix is needed since a factor may be called cpue or vessel_id."""
    return f"factor:{factor}"


def index_animals(connection: DuckDBPyConnection, index_id: str, context_number: int) -> pd.DataFrame:
    return _frame(connection, _INDEX_ANIMALS, index_id, context_number)


def survey_sets(connection: DuckDBPyConnection, survey_id: str) -> pd.DataFrame:
    return _frame(connection, _SURVEY_SETS, survey_id)


def survey_catches(connection: DuckDBPyConnection, survey_id: str) -> pd.DataFrame:
    """Returns the catches above zero of the species that have lengths."""
    return _frame(connection, _SURVEY_CATCHES, survey_id)


def survey_animals(connection: DuckDBPyConnection, survey_id: str) -> pd.DataFrame:
    return _frame(connection, _SURVEY_ANIMALS, survey_id)


def excluded_sets(connection: DuckDBPyConnection, survey_id: str, index_id: str) -> pd.DataFrame:
    return _frame(connection, _EXCLUDED_SETS, survey_id, index_id)


def in_bins(animals: pd.DataFrame, width_cm: int) -> pd.DataFrame:
    """Adds the column `lower_cm`, the lower edge of each animal's bin."""
    return animals.assign(lower_cm=(animals["length_cm"] // width_cm * width_cm).astype(int))


def _frame(connection: DuckDBPyConnection, query: str, *parameters: object) -> pd.DataFrame:
    return connection.sql(query, params=parameters).to_arrow_table().to_pandas()


class _Arrays(dict[str, np.ndarray]):
    """These are a data frame's columns. Each is converted when it is first asked for, since text converts slowly."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def __missing__(self, column: str) -> np.ndarray:
        self[column] = self._frame[column].to_numpy()
        return self[column]


class Rows:
    """These are some rows of a data frame. Taking a few columns of them is far quicker than splitting the frame."""

    def __init__(self, columns: dict[str, np.ndarray], positions: np.ndarray) -> None:
        self._columns = columns
        self.positions = positions

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Rows":
        return cls(_Arrays(frame), np.arange(len(frame)))

    def __getitem__(self, column: str) -> np.ndarray:
        return self._columns[column][self.positions]

    def __len__(self) -> int:
        return len(self.positions)


def split(frame: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[tuple[Hashable, ...], Rows]]:
    """Yields each group's values of `by`, with None for a blank, and its rows.

    The largest group comes first, so that it is the small ones that are held back to hide another.
    """
    if frame.empty:
        return
    columns = _Arrays(frame)
    group_numbers = frame.groupby(list(by), dropna=False).ngroup().to_numpy()
    in_group_order = np.argsort(group_numbers, kind="stable")
    groups = np.split(in_group_order, np.cumsum(np.bincount(group_numbers))[:-1])
    for positions in sorted(groups, key=len, reverse=True):
        key = tuple(_plain(columns[column][positions[0]]) for column in by)
        yield key, Rows(columns, positions)


def _plain(value: object) -> Hashable:
    if pd.isna(value):
        return None
    return value.item() if isinstance(value, np.generic) else value


def of_count(sets: Rows) -> list[Sum]:
    """A number of sets gives away one sum."""
    return [Sum("sets", sets["set_record"])]


def of_sample_size(sets: Rows) -> list[Sum]:
    """A model's degrees of freedom give away its number of sets and its number of positive sets."""
    return [*of_count(sets), Sum("positive sets", sets["set_record"][sets["cpue"] > 0], needs_vessels=True)]


def of_mean_cpue(sets: Rows) -> list[Sum]:
    """A mean CPUE gives away the sum of the rates and, where effort does not vary, that of the catches."""
    is_positive = sets["cpue"] > 0
    return [
        Sum("catch", sets["catch_record"][is_positive], needs_vessels=True),
        Sum("rates", sets["rate_record"][is_positive], needs_vessels=True),
    ]


def of_description(sets: Rows) -> list[Sum]:
    """These sums stand behind a row with the number of sets, the number with a catch, and the mean CPUE."""
    return [*of_sample_size(sets), *of_mean_cpue(sets)]


def of_collection(sets: Rows, catches: Rows) -> list[Sum]:
    """These sums stand behind a row with the number of sets and the number of animals that they caught."""
    return [*of_count(sets), Sum("catch", catches["catch_record"])]


def of_lengths(year: Hashable, animals: Rows) -> list[Sum]:
    """No figure of lengths spans years, except as the sum of those shown, so each year is a quantity of its own."""
    return [Sum(f"lengths of {year}", animals["record"])]


def of_map_cell(cell: tuple[Hashable, ...], sets: Rows) -> list[Sum]:
    """A colour is too coarse for a total less all the other cells, so a cell is compared only with its own past."""
    return [
        Sum(f"effort in {cell}", sets["effort_record"]),
        Sum(f"rates in {cell}", sets["rate_record"][sets["cpue"] > 0], needs_vessels=True),
    ]
