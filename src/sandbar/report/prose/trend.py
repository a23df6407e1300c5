"""Sentences on the course of the index: its trends, and its highest and lowest years."""

from collections.abc import Iterator

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.wording import significant_digits, spelled_count, spelled_number
from sandbar.verdict.wording import trend_sentences

# A year with less than this share of the median year's sets is said to rest on few.
THIN_YEAR_SHARE = 0.25
# The last years are pointed out if this many or more of them are the lowest or the highest of all.
MIN_YEARS_AT_AN_EXTREME = 2


def course_sentences(data: ReportData) -> Iterator[str]:
    """Yields the trends first, since a single year can mislead."""
    yield from trend_sentences(data.verdict, dash="\N{EN DASH}")
    if data.verdict.trends:
        yield _years_left_out_sentence(data)
    yield _last_years_sentence(data)
    yield _extremes_sentence(data)


def _years_left_out_sentence(data: ReportData) -> str:
    kinds = []
    if (data.years["status"] == "too_few_positives").any():
        kinds.append("the years with too few catches for an estimate, which may have been low")
    if data.withheld_years:
        kinds.append("the years that the three-vessel rule withholds")
    if not kinds:
        return ""
    return f"These trends leave out {', and '.join(kinds)}."


def _last_years_sentence(data: ReportData) -> str:
    """Says if the series ends on its lowest or its highest years, which a mean over five years can hide."""
    estimates = data.years["estimate"].dropna()
    # The longest such run is named, up to a third of the series.
    for n_years in range(len(estimates) // 3, MIN_YEARS_AT_AN_EXTREME - 1, -1):
        last = estimates.iloc[-n_years:]
        earlier = estimates.iloc[:-n_years]
        if last.max() < earlier.min():
            return f"The last {spelled_number(n_years)} estimates are the lowest of the series."
        if last.min() > earlier.max():
            return f"The last {spelled_number(n_years)} estimates are the highest of the series."
    return ""


def _extremes_sentence(data: ReportData) -> str:
    estimates = data.years["estimate"]
    # A count reads as `2.31 per 100 hooks`, and a weight as `2.31 kg per 100 hooks`.
    unit = data.version.cpue_unit.removeprefix("number ")
    highest = f"{significant_digits(estimates.max())} {unit}{_if_thin(data, estimates.idxmax())}"
    lowest = f"{significant_digits(estimates.min())}{_if_thin(data, estimates.idxmin())}"
    return f"The index was highest in {estimates.idxmax()} ({highest}) and lowest in {estimates.idxmin()} ({lowest})."


def _if_thin(data: ReportData, year: int) -> str:
    """Returns words such as `, from only five sets` for a year with few sets, and empty text for any other."""
    n_sets = data.years.loc[data.years["estimate"].notna(), "n"]
    # The three-vessel rule can hold back a year's number of sets.
    if pd.isna(n_sets[year]) or n_sets[year] >= THIN_YEAR_SHARE * n_sets.median():
        return ""
    return f", from only {spelled_count(int(n_sets[year]), data.set_noun)}"
