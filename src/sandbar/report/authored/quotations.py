"""Gives the values that an author quotes by name. They are read as the tables are, under the three-vessel rule."""

import re
from functools import cached_property

import pandas as pd

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.document import citation
from sandbar.report.prose.citing import Citer
from sandbar.survey.author_texts import EXHIBITS, NAMES, QUOTATION, YEARLY_NAMES
from sandbar.verdict.wording import change_as_noun


class Quoter:
    def __init__(self, data: ReportData, cite: Citer) -> None:
        self._data = data
        self._cite = cite
        # The names that were quoted, and for which this version has no value that may be shown.
        self.unavailable: list[str] = []

    def fill_in(self, text: str) -> str:
        return QUOTATION.sub(self._replacement, text)

    def _replacement(self, quotation: re.Match[str]) -> str:
        name = quotation[1]
        column, has_year, year = name.partition(".")
        if has_year and column in YEARLY_NAMES and year.isdecimal():
            value = self._yearly_value(column, int(year))
        elif name in EXHIBITS:
            value = citation(EXHIBITS[name]) if self._cite.has(EXHIBITS[name]) else None
        elif name in NAMES:
            value = self.values.get(name)
        else:
            # The build refuses an unknown name, so the author escaped these braces.
            return quotation[0]
        if value:
            return value
        if name not in self.unavailable:
            self.unavailable.append(name)
        return f"[no value for {name}]"

    def _yearly_value(self, column: str, year: int) -> str | None:
        value = self._data.years[column].get(year)
        if pd.isna(value):
            return None
        if column in ("n", "n_positive"):
            return f"{value:,.0f}"
        if column == "cv":
            return f"{value:.2f}"
        return wording.significant_digits(value)

    @cached_property
    def values(self) -> dict[str, str]:
        """Each of `NAMES` that the version has a value for."""
        data = self._data
        estimates = data.years["estimate"].dropna()
        values = {
            "species": wording.species_names(data.index),
            "survey": wording.survey_name(data.version.survey_name),
            "unit": data.version.cpue_unit.removeprefix("number "),
            "version": str(data.version.version),
            "first_year": str(estimates.index[0]),
            "last_year": str(estimates.index[-1]),
            "n_years": str(len(estimates)),
            "last_estimate": wording.significant_digits(estimates.iloc[-1]),
            "highest_year": str(estimates.idxmax()),
            "highest_estimate": wording.significant_digits(estimates.max()),
            "lowest_year": str(estimates.idxmin()),
            "lowest_estimate": wording.significant_digits(estimates.min()),
            "concern": data.verdict.concern,
        }
        if data.years["cv"].notna().any():
            values["median_cv"] = f"{data.years['cv'].median():.2f}"
        n_sets = data.years["n"].sum()
        n_positive = data.years["n_positive"].sum()
        if n_sets:
            values["n_sets"] = f"{n_sets:,.0f}"
            values["n_positive"] = f"{n_positive:,.0f}"
            values["percent_positive"] = f"{n_positive / n_sets:.1%}"
        if data.mohns_rho is not None:
            values["mohns_rho"] = f"{data.mohns_rho:z.3f}"
        for measure, trend in data.verdict.trends.items():
            values[f"{measure}_change"] = change_as_noun(trend)
        return values
