"""A domain that repeats itself is refused, since each copy would be added to the total.

It usually comes from a grid that was written out once for each year, as sdmTMB needs it. Cells that are merely alike,
such as two of the same depth and area, are no fault.
"""

import re
from collections.abc import Collection
from datetime import date

import pandas as pd

from sandbar.errors import InputError
from sandbar.stats.method import YEAR

POSITION_PAIRS = (("x_km", "y_km"), ("latitude", "longitude"))
FIRST_POSSIBLE_YEAR = 1900
# A header that matches this says that it holds years, as `Year`, `survey_yr` and `Année` do.
HEADER_OF_YEARS = re.compile(r"year|yr|season|ann[eé]e|año|jahr", re.IGNORECASE)


def refuse_repeated_positions(cells: pd.DataFrame, how_to_give_years: str) -> None:
    """Refuses two cells of one year at one position. The message counts the cells from 1."""
    cells = cells.reset_index(drop=True)
    columns: list[str] = []
    for pair in POSITION_PAIRS:
        if set(pair) <= set(cells) and cells[list(pair)].notna().any(axis=None):
            columns += pair
    if not columns:
        return
    remedy = f"Remove the copies or, if each year has its own cells, {how_to_give_years}"
    if YEAR in cells:
        columns.append(YEAR)
        remedy = "Remove the copies"

    places = cells[columns].dropna()
    copies = places[places.duplicated()]
    if len(copies) == 0:
        return
    first_two = places.index[(places == copies.iloc[0]).all(axis=1)][:2] + 1
    raise InputError(
        f"the domain repeats itself: cells {first_two[0]} and {first_two[1]} have the same position, and "
        f"{len(copies):,} of its {len(cells):,} cells are such copies, which would count twice. {remedy}"
    )


def refuse_unmapped_years(table: pd.DataFrame, mapped: Collection[str], how_to_give_years: str) -> None:
    """Refuses a domain whose rows repeat under a column of years, if no column was given as its year.

    The table has all the user's columns, perhaps as text, and `mapped` names those that an index reads.
    """
    for header, column in table.items():
        years = pd.to_numeric(column, errors="coerce")
        if not _are_years(years).all() or years.nunique() < 2:
            continue
        others = table.drop(columns=[header])
        if _repeats_each_year(others, years, mapped, is_named_so=bool(HEADER_OF_YEARS.search(str(header)))):
            raise InputError(
                f"the domain repeats itself under the years of its column '{header}', and the cells of all years "
                f"would be added together. Keep one year's cells or, to give each year its own, {how_to_give_years}"
            )


def _are_years(numbers: pd.Series) -> pd.Series:
    return numbers.between(FIRST_POSSIBLE_YEAR, date.today().year + 1) & (numbers % 1 == 0)


def _repeats_each_year(table: pd.DataFrame, years: pd.Series, mapped: Collection[str], is_named_so: bool) -> bool:
    mapped_columns = table.loc[:, table.columns.isin(list(mapped))]
    if mapped_columns.columns.empty:
        return False
    if not is_named_so:
        # Strata may be numbered 2001, 2002 and so on, so such numbers alone do not make a column of years.
        return _has_one_pattern(mapped_columns, years)
    most_years_have_a_twin = _rows_of_each_year(mapped_columns, years).duplicated(keep=False).mean() > 0.5
    # A yearly grid's rows differ if they have that year's temperatures, but its cells' names or depths still repeat.
    return most_years_have_a_twin or any(_has_one_pattern(table[[header]], years) for header in table)


def _has_one_pattern(table: pd.DataFrame, years: pd.Series) -> bool:
    """Tells whether every year has the same rows, and those are not all alike."""
    rows = _rows_of_each_year(table, years)
    return rows.nunique() == 1 and len(set(rows.iloc[0])) > 1


def _rows_of_each_year(table: pd.DataFrame, years: pd.Series) -> pd.Series:
    """Returns each year's rows as a sorted tuple of their hashes, so that their order does not matter."""
    hashes = pd.util.hash_pandas_object(table.astype(str), index=False)
    return pd.Series([tuple(sorted(of_year)) for _, of_year in hashes.groupby(years.to_numpy())])
