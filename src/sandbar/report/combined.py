"""The overview's sections on combined indices, each of which is the trend that several indices (its members) share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sandbar.disclosure import Outlet
from sandbar.report.data import ReportData
from sandbar.report.document import Exhibit, Section, Table, plain
from sandbar.report.exhibits import make_exhibits, marks_of
from sandbar.report.figures.canvas import Plot
from sandbar.report.figures.overview import combination_plot
from sandbar.report.figures.sensitivities import sensitivity_plots
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.tables.agreement import Agreement, agreement_matrix
from sandbar.report.tables.cells import check_in_words, table_of
from sandbar.report.tables.diagnostics import health_table
from sandbar.report.titles import published_title, short_title
from sandbar.report.wording import spelled_count
from sandbar.survey.combinations import PUBLISHED_PREFIX
from sandbar.verdict.stored import Verdict, Verdicts
from sandbar.verdict.wording import concern_sentences, trend_sentences
from sandbar.warehouse.combinations import Combination
from sandbar.warehouse.versions import released_versions, stored_versions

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
    health: pd.DataFrame
    sensitivities: pd.DataFrame
    verdict: Verdict
    # The title of each member, by its id.
    titles: dict[str, str]


def combined_sections(outlet: Outlet, combinations: Sequence[Combination], figure_folder: Path) -> SectionsAndExhibits:
    """Returns a section on the method and a subsection for each combination, and saves their figures."""
    sections = []
    exhibits: dict[str, Exhibit] = {}
    if combinations:
        sections.append(Section("Combined indices", [METHOD]))

    for number, combination in enumerate(combinations, start=1):
        title = combination.title or combination.combination_id
        results = _read_results(outlet.at(combination.release), combination)
        if results.years.empty:
            sections.append(Section(title, [WITHHELD], level=2))
            continue
        # The names of this combination's exhibits all start with this.
        prefix = f"combined_{number}"
        source = f"{combination.combination_id} version {combination.version}"
        marks = marks_of(is_synthetic=combination.is_synthetic, is_confidential=False)
        exhibits.update(make_exhibits(_tables_and_plots(results, prefix), source, marks, figure_folder))
        sentences = _sentences(results, prefix, source, combination.priors_in_words, Citer(exhibits))
        sections.append(Section(title, paragraphs(sentences), level=2))
    return SectionsAndExhibits(sections, exhibits)


def _read_results(outlet: Outlet, combination: Combination) -> _Results:
    def read(table: str) -> pd.DataFrame:
        return outlet.table(table).filter(combination.condition).to_arrow_table().to_pandas()

    def read_by_index_id(table: str) -> pd.DataFrame:
        return outlet.table(table).filter(combination.condition_by_index_id).to_arrow_table().to_pandas()

    members = read("indices.combined_members")
    member_series = read("indices.combined_series")
    return _Results(
        years=read("indices.combined"),
        members=members,
        member_series=member_series,
        agreement=read("indices.combined_agreement"),
        health=read_by_index_id("indices.health"),
        sensitivities=read_by_index_id("indices.sensitivities"),
        verdict=Verdicts(outlet.table).of(combination),
        titles=_member_titles(outlet, combination, members, member_series),
    )


def _member_titles(
    outlet: Outlet, combination: Combination, members: pd.DataFrame, member_series: pd.DataFrame
) -> dict[str, str]:
    """Returns each member's title by its id. A series from a user's file has only its id."""
    if combination.release:
        versions = released_versions(outlet.connection, combination.release)
    else:
        versions = stored_versions(outlet.connection)
    version_by_key = {(version.index_id, version.version): version for version in versions}

    titles = {}
    for member_id, number in zip(members["index_id"], members["member_version"], strict=True):
        title = None
        if member_id.startswith(PUBLISHED_PREFIX):
            years = member_series.loc[member_series["index_id"] == member_id, "year"]
            title = published_title(member_id.removeprefix(PUBLISHED_PREFIX), years)
        elif version := version_by_key.get((member_id, number)):
            title = short_title(ReportData(outlet, version))
        titles[member_id] = plain(title) if title else member_id
    return titles


def _tables_and_plots(results: _Results, prefix: str) -> Iterator[Plot | Table]:
    yield combination_plot(prefix, results.years, results.member_series, results.titles)
    yield from sensitivity_plots(
        f"{prefix}_sensitivities", _as_scaled(results.years), results.sensitivities, results.verdict
    )
    members_table = table_of(
        f"{prefix}_members",
        "Each member's process error, which is its variation about the shared trend beyond its own CV.",
        results.members.assign(member=results.members["index_id"].map(results.titles)),
        ["member", "index_id", "process_sd"],
        headers={"index_id": "Id", "process_sd": "SD, on the log scale"},
    )
    pairs_table = _agreement_table(f"{prefix}_pairs", results)
    years_table = table_of(
        f"{prefix}_years",
        "The combined index, scaled to a mean of 1, with its CV and its 95% credible limits (LCL, UCL).",
        results.years,
        ["year", "estimate", "cv", "lcl", "ucl"],
    )
    checks = results.health.assign(check_name=results.health["check_name"].map(check_in_words))
    checks_table = health_table(f"{prefix}_health", checks, shows_remedies=True)
    for table in (members_table, pairs_table, years_table, checks_table):
        if table is not None:
            yield table


def _agreement_table(name: str, results: _Results) -> Table | None:
    member_ids = sorted(results.members["index_id"])
    pairs = {}
    for pair in results.agreement.dropna(subset="correlation").itertuples():
        positions = (member_ids.index(pair.index_id), member_ids.index(pair.other_index_id))
        pairs[positions] = Agreement(pair.correlation, pair.n_years)
    titles = [results.titles[member_id] for member_id in member_ids]
    return agreement_matrix(name, "The correlation of the members' log indices.", titles, pairs)


def _as_scaled(years: pd.DataFrame) -> pd.DataFrame:
    """Returns a combination's years as an index has them: one for each calendar year, with the scaled columns."""
    scaled = years.rename(columns={"estimate": "scaled", "lcl": "scaled_lcl", "ucl": "scaled_ucl"})
    return scaled.set_index("year").reindex(range(years["year"].min(), years["year"].max() + 1))


def _sentences(results: _Results, prefix: str, source: str, priors: str, cite: Citer) -> Iterator[str]:
    members = spelled_count(len(results.members), "member")
    citations = cite.in_brackets(prefix, f"{prefix}_members")
    yield f"This is {source}, of {members}, with {priors}{citations}."

    if results.members["index_id"].str.startswith(PUBLISHED_PREFIX).all():
        yield "The members are the series that the working papers print, and rest on real data."

    yield from concern_sentences(results.verdict)
    for finding in results.verdict.findings:
        if finding.is_a_concern and finding.message:
            yield finding.message
    yield cite.showing("the index beside each sensitivity run", f"{prefix}_sensitivities")
    yield from trend_sentences(results.verdict, dash="\N{EN DASH}")

    estimates = results.years.set_index("year")["estimate"]
    citations = cite.in_brackets(f"{prefix}_years")
    yield f"It was highest in {estimates.idxmax()} and lowest in {estimates.idxmin()}{citations}."
    yield cite.showing("how well the members agree", f"{prefix}_pairs")
    yield cite.showing("the health checks", f"{prefix}_health")
