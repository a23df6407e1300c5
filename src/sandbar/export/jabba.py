"""Input for JABBA: the indices and their standard errors, as two tables of one shape with a row for every year."""

from pathlib import Path

import pandas as pd

from sandbar.errors import SandbarError
from sandbar.export.series import Series, series_of
from sandbar.export.source import Source

FILE_BY_QUANTITY = {"estimate": "jabba_cpue.csv", "se": "jabba_se.csv"}


def write_jabba(source: Source, folder: Path, year_span: tuple[int, int] | None) -> list[Path]:
    """Writes the two tables and a text that says what they hold, and returns their paths.

    JABBA wants the same years as its catch series has. `year_span` gives the first and the last of those, and without
    it the tables span the years of the indices.
    """
    all_series = series_of(source)
    estimated_years = [year for series in all_series for year in series.years.index]
    if not estimated_years:
        raise SandbarError("Every year is withheld under the three-vessel rule; see --include-withheld.")
    first_year, last_year = year_span or (min(estimated_years), max(estimated_years))
    every_year = pd.RangeIndex(first_year, last_year + 1, name="year")
    for series in all_series:
        _check_years_left_out(series, every_year)

    paths = []
    for quantity, file_name in FILE_BY_QUANTITY.items():
        columns = {series.column_name: series.years[quantity] for series in all_series}
        table = pd.DataFrame(columns).reindex(every_year)
        # There is no byte order mark, which R's read.csv can take for a part of the name `year`.
        table.to_csv(folder / file_name, na_rep="NA", float_format="%.8g", lineterminator="\n")
        paths.append(folder / file_name)
    return [*paths, source.write_about_file(folder / "jabba_about.txt")]


def _check_years_left_out(series: Series, every_year: pd.RangeIndex) -> None:
    """Warns of the estimates that fall outside the tables, and refuses a series that would have none left."""
    left_out = series.years.index.difference(every_year)
    if left_out.empty:
        return
    if len(left_out) == len(series.years):
        raise SandbarError(
            f"{series.column_name} has no estimate in {every_year[0]}-{every_year[-1]}. "
            "Widen --years, or name the other indices."
        )
    print(f"Warning: --years leaves out {', '.join(map(str, left_out))} of {series.column_name}.")
