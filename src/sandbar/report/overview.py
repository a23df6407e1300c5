"""The report's first page, which sets the indices side by side and shows how well they agree."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.disclosure import Outlet
from sandbar.report import wording
from sandbar.report.combined import combined_sections
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Section, Table, plain
from sandbar.report.exhibits import make_exhibits, marks_of, notices_of
from sandbar.report.figures.canvas import Plot
from sandbar.report.figures.overview import overview_plot
from sandbar.report.formats.html import write_html
from sandbar.report.paper import page_name
from sandbar.report.prose.citing import Citer, paragraphs, with_references
from sandbar.report.tables.cells import table_of
from sandbar.verdict.console import HEADERS, verdict_row
from sandbar.verdict.stored import CAUTION, SERIOUS, worst_first
from sandbar.verdict.wording import concern_sentences
from sandbar.warehouse.combinations import Combination, build_warning_for, unfitted_combinations
from sandbar.warehouse.versions import Version
from sandbar.words import listed

# The correlation over two years is always 1 or -1.
MIN_COMMON_YEARS = 3
# Twelve indices make 66 pairs, and a longer table would not be read.
MAX_INDICES_PAIRED = 12


def write_overview(outlet: Outlet, versions: Sequence[Version], combinations: Sequence[Combination], out: Path) -> Path:
    """Writes index.html and its figures in the folder `out`, and returns the page's path."""
    figure_folder = out / "figures"
    figure_folder.mkdir(exist_ok=True)

    indices = [ReportData(outlet, version) for version in versions]
    has_synthetic_index = any(version.is_synthetic for version in versions)
    is_confidential = any(data.needs_confidential_mark for data in indices)
    index_marks = marks_of(is_synthetic=has_synthetic_index, is_confidential=is_confidential)
    exhibits = make_exhibits(_tables_and_plots(indices), "Standardized indices", index_marks, figure_folder)

    sections = []
    if indices:
        sections.append(_indices_section(indices, Citer(exhibits)))
    combined = combined_sections(outlet, combinations, figure_folder)
    sections.extend(combined.sections)
    exhibits.update(combined.exhibits)

    is_synthetic = has_synthetic_index or any(combination.is_synthetic for combination in combinations)
    page_marks = marks_of(is_synthetic=is_synthetic, is_confidential=is_confidential)
    chosen: list[Version | Combination] = [*versions, *combinations]
    notices = notices_of(page_marks, build_warning_for(outlet.connection, chosen))
    if not all(version.release for version in chosen):
        notices += _failure_notices(outlet)
    document = Document(
        title="Indices of abundance",
        subtitle="Overview",
        marks=page_marks,
        notices=notices,
        sections=with_references(sections),
        exhibits=exhibits,
    )
    page = out / "index.html"
    write_html(document, page)
    return page


def _indices_section(indices: list[ReportData], cite: Citer) -> Section:
    concerns = []
    for verdict in worst_first([data.verdict for data in indices]):
        if verdict.concern in (SERIOUS, CAUTION):
            concerns.append([f"{verdict.name}:", *concern_sentences(verdict)])
    sentences = [
        cite.showing("the indices of this report", "versions", "overview"),
        cite.showing("how well each pair agrees", "pairs"),
    ]
    opening = [cite.showing("which way each index goes, and how far it can be trusted", "verdicts")]
    return Section("Indices", paragraphs(opening, *concerns, sentences))


def _verdicts_table(indices: list[ReportData]) -> Table | None:
    """Returns the table that the console shows, with a link from each row to its paper."""
    page_by_name = {data.verdict.name: f"{page_name(data.version)}.html" for data in indices}
    verdicts = worst_first([data.verdict for data in indices])
    rows = pd.DataFrame([verdict_row(verdict) for verdict in verdicts], columns=HEADERS)
    caption = "Each index's concern, and its change from its first years to its last and over its recent years."
    table = table_of("verdicts", caption, rows, HEADERS)
    if table is None:
        return None
    return replace(table, links=[page_by_name[verdict.name] for verdict in verdicts])


def _failure_notices(outlet: Outlet) -> list[str]:
    """Returns a notice for each index and each combination that the last build could not fit."""
    failed_indices = outlet.table("indices.status").filter("not is_fitted").select("index_id, message").fetchall()
    failures = [*failed_indices, *unfitted_combinations(outlet.connection)]
    return [f"{name} was not fitted in the last build: {reason}." for name, reason in failures]


def _tables_and_plots(indices: list[ReportData]) -> Iterator[Plot | Table]:
    if verdicts_table := _verdicts_table(indices):
        yield verdicts_table
    if versions_table := _versions_table(indices):
        yield versions_table
    shown_indices = [data for data in indices if data.has_estimates]
    if shown_indices:
        yield overview_plot(shown_indices)
    if agreement_table := _agreement_table(shown_indices[:MAX_INDICES_PAIRED]):
        yield agreement_table


def _versions_table(indices: list[ReportData]) -> Table | None:
    """Returns a table with a row for each version, which links to that version's paper."""
    columns = [
        "index",
        "version",
        "data",
        "species",
        "model",
        "unit",
        "years",
        "n_sets",
        "relative_difference",
    ]
    rows = pd.DataFrame([_summary_row(data) for data in indices])
    rows = rows.reindex(columns=columns).astype({"n_sets": "Int64"})
    caption = "The index versions."
    if partial_ids := [data.version.index_id for data in indices if data.version_row.get("is_partial")]:
        caption += f" The number of sets is partial for {listed(partial_ids)}, under the three-vessel rule."
    table = table_of("versions", caption, rows, columns, headers={"relative_difference": "Mohn's rho"})
    if table is None:
        return None
    return replace(table, links=[f"{page_name(data.version)}.html" for data in indices])


def _summary_row(data: ReportData) -> dict[str, object]:
    row: dict[str, object] = {
        "index": data.version.index_id,
        "version": data.version.version,
        "data": data.version.origin,
        "species": wording.with_capital(plain(wording.species_names(data.index))),
        "model": wording.model_name(data.index),
    }
    if not data.has_estimates:
        row["years"] = "Withheld under the three-vessel rule"
        return row

    row["unit"] = data.version.cpue_unit
    row["years"] = f"{data.years.index[0]}\N{EN DASH}{data.years.index[-1]}"
    row["n_sets"] = data.version_row["n_sets"]
    row["relative_difference"] = data.mohns_rho
    return row


def _agreement_table(indices: list[ReportData]) -> Table | None:
    """Returns the correlation of each pair of log indices. Synthetic and observed indices are not paired."""
    rows = []
    for first, second in itertools.combinations(indices, 2):
        if first.version.origin != second.version.origin:
            continue
        first_logs = _log_estimates(first)
        second_logs = _log_estimates(second)
        common_years = first_logs.index.intersection(second_logs.index)
        if len(common_years) >= MIN_COMMON_YEARS:
            correlation = first_logs.corr(second_logs)
            rows.append([first.version.index_id, second.version.index_id, len(common_years), correlation])

    columns = ["index", "other", "years", "correlation"]
    caption = f"The correlation of the log indices, for each pair with {MIN_COMMON_YEARS} or more years in common."
    return table_of("pairs", caption, pd.DataFrame(rows, columns=columns), columns)


def _log_estimates(data: ReportData) -> pd.Series:
    """Returns the log of the index, for the years in which it is above zero."""
    estimates = data.years["estimate"]
    return np.log(estimates[estimates > 0])
