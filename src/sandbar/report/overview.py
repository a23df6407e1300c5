"""The report's first page, which says what each index shows, which need a look, and how well they agree."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.disclosure import Outlet
from sandbar.report.cards import combination_card, headline, index_card, worst_cards_first
from sandbar.report.combined import combined_sections
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Section, Table, plain
from sandbar.report.exhibits import make_exhibits, marks_of, notices_of
from sandbar.report.figures.canvas import Plot
from sandbar.report.figures.overview import overview_plot
from sandbar.report.formats.html import write_html
from sandbar.report.paper import page_name
from sandbar.report.prose.citing import Citer, paragraphs, with_references
from sandbar.report.tables.agreement import Agreement, agreement_matrix
from sandbar.report.tables.cells import table_of
from sandbar.report.titles import fitted_model_name, short_title
from sandbar.warehouse.combinations import Combination, build_warning_for, unfitted_combinations
from sandbar.warehouse.versions import Version
from sandbar.words import listed

# The correlation over two years is always 1 or -1.
MIN_COMMON_YEARS = 3
# A wider matrix would not be read.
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

    sections = _indices_sections(Citer(exhibits))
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
    cards = [index_card(data, link=f"{page_name(data.version)}.html") for data in indices]
    cards.extend(combination_card(outlet.at(combination.release), combination) for combination in combinations)
    page = out / "index.html"
    write_html(document, page, "overview.html", cards=worst_cards_first(cards), headline=headline(cards))
    return page


def _indices_sections(cite: Citer) -> list[Section]:
    agreement = cite.showing("how well each pair of indices agrees", "pairs")
    details = cite.showing("the indices together, for use in a document", "versions", "overview")
    sections = [Section("Agreement", paragraphs([agreement])), Section("Details", paragraphs([details]))]
    return [section for section in sections if section.paragraphs]


def _failure_notices(outlet: Outlet) -> list[str]:
    """Returns a notice for each index and each combination that the last build could not fit."""
    failed_indices = outlet.table("indices.status").filter("not is_fitted").select("index_id, message").fetchall()
    failures = [*failed_indices, *unfitted_combinations(outlet.connection)]
    return [f"{name} was not fitted in the last build: {reason}." for name, reason in failures]


def _tables_and_plots(indices: list[ReportData]) -> Iterator[Plot | Table]:
    if versions_table := _versions_table(indices):
        yield versions_table
    shown_indices = [data for data in indices if data.has_estimates]
    if shown_indices:
        yield overview_plot(shown_indices)
    if agreement_table := _agreement_table(shown_indices):
        yield agreement_table


def _versions_table(indices: list[ReportData]) -> Table | None:
    """Returns a table with a row for each version, which links to that version's paper."""
    columns = [
        "index",
        "id",
        "version",
        "data",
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
        "index": plain(short_title(data)),
        "id": data.version.index_id,
        "version": data.version.version,
        "data": data.version.origin,
        "model": fitted_model_name(data),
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
    shown_indices = indices[:MAX_INDICES_PAIRED]
    pairs = {}
    for (first_position, first), (second_position, second) in itertools.combinations(enumerate(shown_indices), 2):
        if first.version.origin != second.version.origin:
            continue
        first_logs = _log_estimates(first)
        second_logs = _log_estimates(second)
        common_years = first_logs.index.intersection(second_logs.index)
        if len(common_years) >= MIN_COMMON_YEARS:
            pairs[first_position, second_position] = Agreement(first_logs.corr(second_logs), len(common_years))

    caption = f"The correlation of the log indices, for each pair with {MIN_COMMON_YEARS} or more years in common."
    if len({data.version.origin for data in shown_indices}) > 1:
        caption += " A synthetic index is not paired with an observed one."
    if len(shown_indices) < len(indices):
        caption += f" Only the first {MAX_INDICES_PAIRED} indices are shown."
    return agreement_matrix("pairs", caption, [plain(short_title(data)) for data in shown_indices], pairs)


def _log_estimates(data: ReportData) -> pd.Series:
    """Returns the log of the index, for the years in which it is above zero."""
    estimates = data.years["estimate"]
    return np.log(estimates[estimates > 0])
