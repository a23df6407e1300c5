"""Two blocks of a Stock Synthesis 3.30 data file: the indices and the length compositions.

Stock Synthesis calls every source of data a fleet, so each exported series is one. The layouts follow 8data.tex of
nmfs-ost/ss3-doc.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.disclosure import Disclosed
from sandbar.errors import SandbarError
from sandbar.export.series import Series, series_of
from sandbar.export.source import Source
from sandbar.printable import on_one_line

# The codes for the units of an index.
NUMBERS = 0
BIOMASS = 1
AGE_0_RECRUITS = 33

# The codes for how a row of lengths treats the sexes.
COMBINED_SEXES = 0
FEMALES_THEN_MALES = 3

LOGNORMAL_ERROR = 0
NO_SD_REPORT = 0
# The partition of a row of lengths that is of discarded and retained animals together.
WHOLE_CATCH = 0
# The month of a series whose sets have no dates. Stock Synthesis reads 7 as 1 July.
MID_YEAR = 7
# A row with this year ends a list.
END_OF_LIST = -9999

# These settings leave a composition as it is, but for a small constant in each bin, and give it multinomial errors.
LENGTH_SETTINGS_HEADER = "#_mintailcomp addtocomp combM+F CompressBins CompError ParmSelect minsamplesize"
LENGTH_SETTINGS = "-1 0.0001 0 0 0 0 1"
READ_BY_POSITION = (
    "# These rows are read by position, one for each fleet of the model. Edit them in place, and add any below."
)

# The exported series, by fleet number.
Fleets = dict[int, Series]


@dataclass(frozen=True)
class AssessmentModel:
    """The layout of the user's Stock Synthesis model, which the blocks must match."""

    first_fleet: int
    # None if the exported series are the model's last fleets.
    n_fleets: int | None
    n_sexes: int
    bin_cm: int
    # The lower edges of the first length bin and the last. None if the bins are to span the animals.
    bin_range: tuple[int, int] | None
    # The lower edges of all the bins, which need not be even. They take the place of the two above.
    bins: list[float] | None = None


def write_ss3(source: Source, folder: Path, model: AssessmentModel) -> list[Path]:
    """Writes each block to a file of its own, and returns their paths."""
    fleets = dict(enumerate(series_of(source), start=model.first_fleet))
    _check_model(model, last_fleet=max(fleets))

    heading = list(source.cautions)
    for fleet, series in fleets.items():
        heading.append(f"Fleet {fleet}: {series.description}")
    heading += source.judgements
    comments = [_comment(text) for text in heading]

    blocks = {
        folder / "ss3_indices.dat": _index_block(fleets, model),
        folder / "ss3_lengths.dat": _length_block(fleets, model),
    }
    for path, lines in blocks.items():
        path.write_text("\n".join([*comments, *lines]) + "\n", encoding="utf-8")
    return list(blocks)


def _check_model(model: AssessmentModel, last_fleet: int) -> None:
    if model.n_fleets and model.n_fleets < last_fleet:
        raise SandbarError(f"These indices are fleets {model.first_fleet} to {last_fleet}. Raise --n-fleets.")
    if model.bins and model.bin_range:
        raise SandbarError("Give --bins or --bin-range, not both.")
    if model.bin_range:
        first_edge, last_edge = model.bin_range
        span_cm = last_edge - first_edge
        if span_cm == 0 or span_cm % model.bin_cm != 0:
            raise SandbarError(f"The ends of --bin-range must be one or more whole bins of {model.bin_cm} cm apart.")


def _index_block(fleets: Fleets, model: AssessmentModel) -> Iterator[str]:
    yield READ_BY_POSITION
    yield "#_fleet units errtype sd_report"
    for fleet, name in _fleet_names(fleets, model).items():
        units = _units(fleets[fleet]) if fleet in fleets else BIOMASS
        yield f"{fleet} {units} {LOGNORMAL_ERROR} {NO_SD_REPORT} # {name}"

    yield "#_year month fleet obs se"
    for fleet, series in fleets.items():
        months = _median_months(series.index) if series.index else {}
        for year, estimate, se in series.years.itertuples():
            yield _data_line([year, months.get(year, MID_YEAR), fleet, estimate, se])
    yield _end_line(n_columns=5)


@dataclass(frozen=True)
class _LengthSample:
    """The measured animals of one fleet."""

    fleet: int
    index: Disclosed
    animals: pd.DataFrame


def _length_block(fleets: Fleets, model: AssessmentModel) -> Iterator[str]:
    samples = _length_samples(fleets, model)
    if not samples:
        yield "0 # use length composition data"
        return
    yield "1 # use length composition data"

    yield READ_BY_POSITION
    yield LENGTH_SETTINGS_HEADER
    for name in _fleet_names(fleets, model).values():
        yield f"{LENGTH_SETTINGS} # {name}"

    edges = _lower_edges(samples, model)
    yield f"{len(edges)} # number of length bins; their lower edges in cm follow"
    yield _data_line(edges)

    yield "# Nsamp is the number of animals, which overstates the effective sample size: reweight it."
    ruled_fleets = ", ".join(str(sample.fleet) for sample in samples if sample.index.applies_three_vessel_rule)
    if ruled_fleets:
        yield f"# Fleet {ruled_fleets}: thin bins are emptied under the three-vessel rule; see --include-withheld."

    key_columns = ["year", "month", "fleet", "sex", "partition", "Nsamp"]
    count_columns = "females males" if model.n_sexes == 2 else "bins"
    yield f"#_{' '.join(key_columns)} {count_columns}"
    for sample in samples:
        yield from _composition_lines(sample, edges, model.n_sexes)
    yield _end_line(n_columns=len(key_columns) + model.n_sexes * len(edges))


def _length_samples(fleets: Fleets, model: AssessmentModel) -> list[_LengthSample]:
    """Returns the fleets that have lengths to export."""
    first_edge = model.bin_range[0] if model.bin_range else 0
    samples = []
    for fleet, series in fleets.items():
        # A recruitment index has no selectivity, so Stock Synthesis has nothing to fit its lengths to.
        if series.index is None or _units(series) == AGE_0_RECRUITS:
            continue
        if model.bins:
            animals = series.index.animals_for_edges(np.array(model.bins[1:]))
        else:
            animals = series.index.animals(model.bin_cm, first_edge)
        if len(animals) > 0:
            samples.append(_LengthSample(fleet, series.index, animals))
    return samples


def _lower_edges(samples: list[_LengthSample], model: AssessmentModel) -> np.ndarray:
    """Returns the lower edges of the length bins: the model's own, or else two or more that span the animals."""
    if model.bins:
        return np.array(model.bins)
    if model.bin_range:
        first_edge, last_edge = model.bin_range
    else:
        lengths_cm = np.concatenate([sample.animals["length_cm"] for sample in samples])
        occupied_edges = lengths_cm // model.bin_cm * model.bin_cm
        first_edge = occupied_edges.min()
        last_edge = max(occupied_edges.max(), first_edge + model.bin_cm)
    return np.arange(first_edge, last_edge + 1, model.bin_cm)


def _composition_lines(sample: _LengthSample, edges: np.ndarray, n_sexes: int) -> Iterator[str]:
    """Yields a fleet's rows. In a two-sex model, a year's sexed and unsexed animals have a row each."""
    months = _median_months(sample.index)
    is_counted_by_sex = sample.animals["sex"].isin(["F", "M"]) & (n_sexes == 2)
    for (year, by_sex), animals in sample.animals.groupby(["year", is_counted_by_sex]):
        if by_sex:
            sex_code = FEMALES_THEN_MALES
            females = animals[animals["sex"] == "F"]
            males = animals[animals["sex"] == "M"]
            counts = _counts_by_bin(females, edges) + _counts_by_bin(males, edges)
        else:
            sex_code = COMBINED_SEXES
            counts = _counts_by_bin(animals, edges)
            if n_sexes == 2:
                # The row must still have the males' columns, which Stock Synthesis then ignores.
                counts += [0] * len(edges)
        yield _data_line([year, months[year], sample.fleet, sex_code, WHOLE_CATCH, len(animals), *counts])


def _counts_by_bin(animals: pd.DataFrame, edges: np.ndarray) -> list[int]:
    """Counts the animals of each bin. As in Stock Synthesis, the bins at the ends take all that lie beyond them."""
    bin_numbers = np.searchsorted(edges[1:], animals["length_cm"], side="right")
    return np.bincount(bin_numbers, minlength=len(edges)).tolist()


def _fleet_names(fleets: Fleets, model: AssessmentModel) -> dict[int, str]:
    """Names every fleet of the model, with a placeholder for each that is not exported."""
    n_fleets = model.n_fleets or max(fleets)
    names = {}
    for fleet in range(1, n_fleets + 1):
        if fleet in fleets:
            names[fleet] = fleets[fleet].name
        else:
            names[fleet] = f"PLACEHOLDER for your own fleet {fleet}"
    return names


def _units(series: Series) -> int:
    """Returns the code for the units of a series. A combination of older animals is written as numbers."""
    if series.is_of_recruits:
        return AGE_0_RECRUITS
    if series.index and series.index.version.settings["cpue"]["of"] == "weight":
        return BIOMASS
    return NUMBERS


def _median_months(index: Disclosed) -> dict[int, float]:
    """Returns the median time of each year's sets, as a month with its fraction.

    Stock Synthesis reads 7 as 1 July, so sets made all through July are at 7.5. A version stores each set's month,
    and its sets are taken to be spread evenly over it.
    """
    query = f"select year, month from indices.analysis_sets where {index.version.condition}"
    sets = index.outlet.connection.sql(query).df()
    medians = {}
    for year, months in sets.groupby("year")["month"]:
        counts = months.dropna().value_counts().sort_index()
        if counts.empty:
            medians[year] = float(MID_YEAR)
            continue
        half = counts.sum() / 2
        middle_month = counts.index[counts.cumsum() >= half][0]
        share_of_month = (half - counts[counts.index < middle_month].sum()) / counts[middle_month]
        # The fraction would tell of the number of sets, which the three-vessel rule may hold back.
        fraction = 0.5 if index.applies_three_vessel_rule else min(round(share_of_month, 1), 0.9)
        medians[year] = middle_month + fraction
    return medians


def _comment(text: str) -> str:
    """Returns the text as a comment of one line, since a line break in a unit's name would end the comment."""
    return f"# {on_one_line(text)}"


def _data_line(values: Iterable[float]) -> str:
    return " ".join(f"{value:.8g}" for value in values)


def _end_line(n_columns: int) -> str:
    """Returns the row that ends a list. It must be as long as the rows above it."""
    padding = [0] * (n_columns - 1)
    return _data_line([END_OF_LIST, *padding])
