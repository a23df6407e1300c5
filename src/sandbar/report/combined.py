"""The overview's sections on combined indices, each of which is the trend that several indices (its members) share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sandbar.disclosure import Outlet
from sandbar.report.document import Exhibit, Section, Table
from sandbar.report.exhibits import make_exhibits, marks_of
from sandbar.report.figures.canvas import Plot
from sandbar.report.figures.overview import combination_plot
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.tables.cells import table_of
from sandbar.report.wording import spelled_count
from sandbar.warehouse.combinations import Combination

METHOD = (
    "A combined index is the trend that its members share, by a hierarchical model in which each has a process error "
    "beyond its own CV (Conn 2010). The choice of members is the analyst's, and the result is no stock assessment."
)
WITHHELD = "This version used a year that is now withheld under the three-vessel rule."


class SectionsAndExhibits(NamedTuple):
    """A part of a document."""

    sections: list[Section]
    exhibits: dict[str, Exhibit]


@dataclass(frozen=True)
class _Results:
    """The stored tables of one version of a combination."""

    # The combined index, with a row for each year.
    years: pd.DataFrame
    # The process error of each member.
    members: pd.DataFrame
    # The members' estimates, as they were combined.
    member_series: pd.DataFrame
    # The correlation of each pair of members.
    agreement: pd.DataFrame


def combined_sections(outlet: Outlet, combinations: Sequence[Combination], figure_folder: Path) -> SectionsAndExhibits:
    """Returns a section on the method and a subsection for each combination, and saves their figures."""
    sections = []
    exhibits: dict[str, Exhibit] = {}
    if combinations:
        sections.append(Section("Combined indices", [METHOD]))

    for number, combination in enumerate(combinations, start=1):
        title = combination.title or combination.combination_id
        results = _read_results(outlet, combination)
        if results.years.empty:
            sections.append(Section(title, [WITHHELD], level=2))
            continue
        # The names of this combination's exhibits all start with this.
        prefix = f"combined_{number}"
        source = f"{combination.combination_id} version {combination.version}"
        marks = marks_of(is_synthetic=combination.is_synthetic, is_confidential=False)
        exhibits.update(make_exhibits(_tables_and_plots(results, prefix), source, marks, figure_folder))
        sentences = _sentences(results, prefix, source, Citer(exhibits))
        sections.append(Section(title, paragraphs(sentences), level=2))
    return SectionsAndExhibits(sections, exhibits)


def _read_results(outlet: Outlet, combination: Combination) -> _Results:
    def read(table: str) -> pd.DataFrame:
        return outlet.table(table).filter(combination.condition).to_arrow_table().to_pandas()

    return _Results(
        years=read("indices.combined"),
        members=read("indices.combined_members"),
        member_series=read("indices.combined_series"),
        agreement=read("indices.combined_agreement"),
    )


def _tables_and_plots(results: _Results, prefix: str) -> Iterator[Plot | Table]:
    yield combination_plot(prefix, results.years, results.member_series)
    members_table = table_of(
        f"{prefix}_members",
        "Each member's process error.",
        results.members,
        ["index_id", "process_sd"],
        headers={"index_id": "Member", "process_sd": "SD, on the log scale"},
    )
    pairs_table = table_of(
        f"{prefix}_pairs",
        "The correlation of the members' log indices over the years that they share.",
        results.agreement.sort_values(["index_id", "other_index_id", "n_years"]),
        ["index_id", "other_index_id", "n_years", "correlation"],
        headers={"index_id": "Member", "other_index_id": "Other", "n_years": "Years"},
    )
    years_table = table_of(
        f"{prefix}_years",
        "The combined index.",
        results.years,
        ["year", "estimate", "cv", "lcl", "ucl"],
    )
    for table in (members_table, pairs_table, years_table):
        if table is not None:
            yield table


def _sentences(results: _Results, prefix: str, source: str, cite: Citer) -> Iterator[str]:
    members = spelled_count(len(results.members), "member")
    citations = cite.in_brackets(prefix, f"{prefix}_members")
    yield f"This is {source}, of {members}{citations}."

    if results.members["index_id"].str.startswith("papers.").all():
        yield "They are the series that the working papers print, and rest on real data."

    estimates = results.years.set_index("year")["estimate"]
    citations = cite.in_brackets(f"{prefix}_years")
    yield f"It was highest in {estimates.idxmax()} and lowest in {estimates.idxmin()}{citations}."
    yield cite.showing("how well the members agree", f"{prefix}_pairs")
