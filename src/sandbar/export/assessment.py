"""Input for Stock Synthesis 3.30 and JABBA. The layouts follow 8data.tex of nmfs-ost/ss3-doc."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError
from sandbar.export.tables import Source
from sandbar.versions import Version

NUMBERS, BIOMASS, AGE_0_RECRUITS = 0, 1, 33
COMBINED_SEXES, FEMALES_THEN_MALES = 0, 3
MID_YEAR = 7


def _series(source: Source, version: Version) -> pd.DataFrame:
    """The years with a positive index, and its log-scale standard error."""
    years = version.rows(source.connection, "estimates", source.include_withheld).filter("estimate > 0")
    table = years.select("year, estimate, sqrt(ln(1 + cv * cv)) as se").order("year").to_arrow_table()
    return table.to_pandas().set_index("year")


def write_jabba(source: Source, folder: Path) -> list[Path]:
    """A comment would break read.csv, so each column's name carries its version."""
    series = {
        f"{version.index_id}_v{version.version}{'_synthetic' * version.is_synthetic}": _series(source, version)
        for version in source.versions
    }
    years = [year for each in series.values() for year in each.index]
    if not years:
        raise SandbarError("Every year is withheld under the three-vessel rule; see --include-withheld.")
    every_year = pd.RangeIndex(min(years), max(years) + 1, name="year")
    files = {"estimate": folder / "jabba_cpue.csv", "se": folder / "jabba_se.csv"}
    for column, path in files.items():
        table = pd.DataFrame({name: each[column] for name, each in series.items()}).reindex(every_year)
        table.to_csv(path, na_rep="NA", float_format="%.8g", lineterminator="\n")
    return list(files.values())


def write_ss3(source: Source, folder: Path, first_fleet: int, n_sexes: int, bin_cm: int) -> list[Path]:
    fleets = dict(enumerate(source.versions, start=first_fleet))
    months = {fleet: _months(source, version) for fleet, version in fleets.items()}
    heading = [f"# Fleet {fleet}: {source.describe(version)}" for fleet, version in fleets.items()]
    blocks = {
        folder / "ss3_indices.dat": _index_block(source, fleets, months),
        folder / "ss3_lengths.dat": _length_block(source, fleets, months, n_sexes, bin_cm),
    }
    for path, lines in blocks.items():
        path.write_text("\n".join([*heading, *lines, ""]), encoding="utf-8")
    return list(blocks)


def _months(source: Source, version: Version) -> dict[int, int]:
    """The median month of each year's sets."""
    query = """
        select year, coalesce(quantile_disc(month, 0.5), ?) from indices.analysis_sets
        where index_id = ? and version = ? group by year
    """
    return dict(source.connection.execute(query, [MID_YEAR, version.index_id, version.version]).fetchall())


def _units(version: Version) -> int:
    if version.settings["age_0"]:
        return AGE_0_RECRUITS
    return BIOMASS if version.settings["cpue"]["of"] == "weight" else NUMBERS


def _line(values: Iterable[float]) -> str:
    return " ".join(f"{value:.8g}" for value in values)


def _index_block(source: Source, fleets: dict[int, Version], months: dict[int, dict[int, int]]) -> Iterator[str]:
    yield "# The model needs a row here for each of its fleets: add those that have no index."
    yield "#_fleet units errtype sd_report"
    for fleet, version in fleets.items():
        yield f"{fleet} {_units(version)} 0 0 # {version.index_id}"
    yield "#_year month fleet obs se"
    for fleet, version in fleets.items():
        for year, estimate, se in _series(source, version).itertuples():
            yield _line([year, months[fleet][year], fleet, estimate, se])
    yield "-9999 0 0 0 0"


def _lengths(source: Source, version: Version) -> pd.DataFrame:
    lengths = version.set_rows(source.connection, "lengths")
    return lengths if source.include_withheld else version.with_enough_vessels(lengths, "year")


def _length_block(
    source: Source, fleets: dict[int, Version], months: dict[int, dict[int, int]], n_sexes: int, bin_cm: int
) -> Iterator[str]:
    # A recruitment index has no selectivity, so Stock Synthesis has nothing to fit its lengths to.
    tables = {fleet: _lengths(source, each) for fleet, each in fleets.items() if _units(each) != AGE_0_RECRUITS}
    tables = {fleet: table for fleet, table in tables.items() if len(table)}
    yield f"{int(bool(tables))} # use length composition data"
    if not tables:
        return
    all_bins = np.concatenate([table["length_cm"] // bin_cm for table in tables.values()]).astype(int)
    first, n_bins = all_bins.min(), max(np.ptp(all_bins) + 1, 2)

    def counts(animals: pd.DataFrame) -> list[int]:
        return np.bincount((animals["length_cm"] // bin_cm).astype(int) - first, minlength=n_bins).tolist()

    yield "#_mintailcomp addtocomp combM+F CompressBins CompError ParmSelect minsamplesize"
    yield from (f"-1 0.0001 0 0 0 0 1 # {version.index_id}" for version in fleets.values())
    yield f"{n_bins} # number of length bins; their lower edges in cm follow"
    yield _line(bin_cm * (first + np.arange(n_bins)))
    yield "# Nsamp is the number of animals, which overstates the effective sample size: reweight it."
    yield f"#_year month fleet sex partition Nsamp {'females males' if n_sexes == 2 else 'bins'}"
    for fleet, table in tables.items():
        is_sexed = table["sex"].isin(["F", "M"]) & (n_sexes == 2)
        for (year, are_sexed), animals in table.groupby(["year", is_sexed]):
            if are_sexed:
                vector = counts(animals[animals["sex"] == "F"]) + counts(animals[animals["sex"] == "M"])
            else:
                vector = counts(animals) + [0] * n_bins * (n_sexes - 1)
            sex = FEMALES_THEN_MALES if are_sexed else COMBINED_SEXES
            yield _line([year, months[fleet][year], fleet, sex, 0, len(animals), *vector])
    yield _line([-9999, *[0] * (5 + n_sexes * n_bins)])
