"""Input for JABBA: two tables of one shape, with a row for every year."""

from pathlib import Path

import pandas as pd

from sandbar.errors import SandbarError
from sandbar.export.series import series_of
from sandbar.export.source import Source


def write_jabba(source: Source, folder: Path, span: tuple[int, int] | None) -> list[Path]:
    """`span` is that of the catch series, or else the indices' own."""
    series = {each.column: each.years for each in series_of(source)}
    years = [year for each in series.values() for year in each.index]
    if not years:
        raise SandbarError("Every year is withheld under the three-vessel rule; see --include-withheld.")
    first, last = span or (min(years), max(years))
    every_year = pd.RangeIndex(first, last + 1, name="year")
    for name, each in series.items():
        if len(outside := each.index.difference(every_year)) == len(each) > 0:
            raise SandbarError(f"{name} has no estimate in {first}-{last}. Widen --years, or name the other indices.")
        if len(outside):
            print(f"Warning: --years leaves out {', '.join(map(str, outside))} of {name}.")
    files = {"estimate": folder / "jabba_cpue.csv", "se": folder / "jabba_se.csv"}
    for column, path in files.items():
        table = pd.DataFrame({name: each[column] for name, each in series.items()}).reindex(every_year)
        table.to_csv(path, na_rep="NA", float_format="%.8g", lineterminator="\n")
    return list(files.values())
