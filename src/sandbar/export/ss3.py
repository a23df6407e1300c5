"""Two blocks of a Stock Synthesis 3.30 data file. The layouts follow 8data.tex of nmfs-ost/ss3-doc."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.disclosure import Disclosed
from sandbar.errors import SandbarError
from sandbar.export.series import Series, series_of
from sandbar.export.source import Source

NUMBERS, BIOMASS, AGE_0_RECRUITS = 0, 1, 33
COMBINED_SEXES, FEMALES_THEN_MALES = 0, 3
MID_YEAR = 7
BY_POSITION = (
    "# These rows are read by position, one for each fleet of the model. Edit them in place, and add any below."
)

Fleets = dict[int, Series]


@dataclass(frozen=True)
class Model:
    """What the user's assessment model is like."""

    first_fleet: int
    n_fleets: int | None
    n_sexes: int
    bin_cm: int
    bin_range: tuple[int, int] | None  # the lower edges of the first bin and the last


def write_ss3(source: Source, folder: Path, model: Model) -> list[Path]:
    fleets = dict(enumerate(series_of(source), start=model.first_fleet))
    if (model.n_fleets or max(fleets)) < max(fleets):
        raise SandbarError(f"These indices are fleets {model.first_fleet} to {max(fleets)}. Raise --n-fleets.")
    if model.bin_range and (np.ptp(model.bin_range) % model.bin_cm or not np.ptp(model.bin_range)):
        raise SandbarError(f"The ends of --bin-range must be one or more whole bins of {model.bin_cm} cm apart.")
    heading = [*source.cautions, *(f"Fleet {fleet}: {each.description}" for fleet, each in fleets.items())]
    blocks = {"ss3_indices.dat": _index_block(fleets, model), "ss3_lengths.dat": _length_block(fleets, model)}
    for name, lines in blocks.items():
        # A line break in a unit's name must not end its comment.
        comments = [f"# {' '.join(line.split())}" for line in heading]
        (folder / name).write_text("\n".join([*comments, *lines, ""]), encoding="utf-8")
    return [folder / name for name in blocks]


def _months(index: Disclosed) -> dict[int, int]:
    """The median month of each year's sets."""
    query = f"""
        select year, coalesce(quantile_disc(month, 0.5), {MID_YEAR}) from indices.analysis_sets
        where {index.version.condition} group by year
    """
    return dict(index.outlet.connection.execute(query).fetchall())


def _units(index: Disclosed | None) -> int:
    if index is None:
        return NUMBERS
    if index.version.settings["age_0"]:
        return AGE_0_RECRUITS
    return BIOMASS if index.version.settings["cpue"]["of"] == "weight" else NUMBERS


def _line(values: Iterable[float]) -> str:
    return " ".join(f"{value:.8g}" for value in values)


def _every_fleet(fleets: Fleets, model: Model) -> Iterator[tuple[int, str]]:
    for fleet in range(1, (model.n_fleets or max(fleets)) + 1):
        yield fleet, fleets[fleet].name if fleet in fleets else f"PLACEHOLDER for your own fleet {fleet}"


def _index_block(fleets: Fleets, model: Model) -> Iterator[str]:
    yield BY_POSITION
    yield "#_fleet units errtype sd_report"
    for fleet, name in _every_fleet(fleets, model):
        yield f"{fleet} {_units(fleets[fleet].index) if fleet in fleets else BIOMASS} 0 0 # {name}"
    yield "#_year month fleet obs se"
    for fleet, series in fleets.items():
        months = _months(series.index) if series.index else {}
        for year, estimate, se in series.years.itertuples():
            yield _line([year, months.get(year, MID_YEAR), fleet, estimate, se])
    yield "-9999 0 0 0 0"


def _length_block(fleets: Fleets, model: Model) -> Iterator[str]:
    origin = model.bin_range[0] if model.bin_range else 0
    # A recruitment index has no selectivity, so Stock Synthesis has nothing to fit its lengths to.
    indices = {
        fleet: each.index for fleet, each in fleets.items() if each.index and _units(each.index) != AGE_0_RECRUITS
    }
    tables = {fleet: index.animals(model.bin_cm, origin) for fleet, index in indices.items()}
    tables = {fleet: table for fleet, table in tables.items() if len(table)}
    yield f"{int(bool(tables))} # use length composition data"
    if not tables:
        return
    lower = np.concatenate([table["length_cm"] // model.bin_cm * model.bin_cm for table in tables.values()])
    first, last = model.bin_range or (lower.min(), max(lower.max(), lower.min() + model.bin_cm))
    edges = np.arange(first, last + 1, model.bin_cm)

    def counts(animals: pd.DataFrame) -> list[int]:
        # As in the model, the bins at the ends take all that lies beyond them.
        return np.bincount(np.searchsorted(edges[1:], animals["length_cm"], "right"), minlength=len(edges)).tolist()

    yield BY_POSITION
    yield "#_mintailcomp addtocomp combM+F CompressBins CompError ParmSelect minsamplesize"
    yield from (f"-1 0.0001 0 0 0 0 1 # {name}" for _, name in _every_fleet(fleets, model))
    yield f"{len(edges)} # number of length bins; their lower edges in cm follow"
    yield _line(edges)
    yield "# Nsamp is the number of animals, which overstates the effective sample size: reweight it."
    if ruled := [str(fleet) for fleet in tables if indices[fleet].is_ruled]:
        yield f"# Fleet {', '.join(ruled)}: thin bins are emptied under the three-vessel rule; see --include-withheld."
    yield f"#_year month fleet sex partition Nsamp {'females males' if model.n_sexes == 2 else 'bins'}"
    for fleet, table in tables.items():
        months, is_sexed = _months(indices[fleet]), table["sex"].isin(["F", "M"]) & (model.n_sexes == 2)
        for (year, are_sexed), animals in table.groupby(["year", is_sexed]):
            if are_sexed:
                vector = counts(animals[animals["sex"] == "F"]) + counts(animals[animals["sex"] == "M"])
            else:
                vector = counts(animals) + [0] * len(edges) * (model.n_sexes - 1)
            sex = FEMALES_THEN_MALES if are_sexed else COMBINED_SEXES
            yield _line([year, months[year], fleet, sex, 0, len(animals), *vector])
    yield _line([-9999, *[0] * (5 + model.n_sexes * len(edges))])
