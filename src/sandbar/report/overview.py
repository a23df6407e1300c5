"""The report's first page: the indices side by side, how well they agree, and their combinations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations as pairs_of
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.disclosure import Outlet
from sandbar.report import wording
from sandbar.report.cells import table_of
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Exhibit, Section, Table, plain
from sandbar.report.exhibits import exhibits_of, marks_of, notices_of
from sandbar.report.figures import series
from sandbar.report.figures.canvas import Plot
from sandbar.report.formats.html import write_html
from sandbar.report.paper import page_name
from sandbar.report.prose.citing import Citer, paragraphs, references
from sandbar.warehouse.combinations import Combination, unfitted_combinations
from sandbar.warehouse.versions import Version, build_warning

MIN_COMMON_YEARS = 3
MAX_PAIRED = 12


def write_overview(outlet: Outlet, versions: Sequence[Version], combinations: Sequence[Combination], out: Path) -> Path:
    indices, folder = [ReportData(outlet, version) for version in versions], out / "figures"
    folder.mkdir(exist_ok=True)
    marks = marks_of(any(each.is_synthetic for each in versions), any(data.is_marked for data in indices))
    exhibits = exhibits_of(_of_indices(indices), "Standardized indices", marks, folder, folder)
    cite = Citer(exhibits)
    failed = outlet.table("indices.status").filter("not is_fitted").select("index_id, message").fetchall()
    text = [
        cite.showing("the indices of this report", "versions", "overview"),
        cite.showing("how well each pair agrees", "pairs"),
    ]
    sections = [Section("Indices", paragraphs(text))] * bool(indices)
    for number, combination in enumerate(combinations, start=1):
        sections += [Section("Combined indices", paragraphs([METHOD]))] * (number == 1)
        sections.append(_combination(outlet, combination, f"combined_{number}", exhibits, folder))
    problems = [
        f"{name} was not fitted in the last build: {why}."
        for name, why in (*failed, *unfitted_combinations(outlet.connection))
    ]
    is_synthetic = any(each.is_synthetic for each in versions) or any(each.is_synthetic for each in combinations)
    marks = marks_of(is_synthetic, any(data.is_marked for data in indices))
    notices = notices_of(marks, build_warning(outlet.connection), *problems)
    document = Document(
        "Indices of abundance", "Overview", marks, notices, [*sections, *references(sections)], exhibits
    )
    write_html(document, out / "index.html")
    return out / "index.html"


METHOD = (
    "A combined index is the trend that its members share, by a hierarchical model in which each has a process error "
    "beyond its own CV (Conn 2010). The choice of members is the analyst's, and the result is no stock assessment."
)


def _of_indices(indices: list[ReportData]) -> Iterator[Plot | Table]:
    shown = [data for data in indices if data.years["estimate"].notna().any()]
    rows = [
        {"index": data.version.index_id, "version": data.version.version, "data": data.version.origin}
        | {
            "species": wording.capital(plain(wording.species(data.index.species or []))),
            "model": wording.model_of(data.index),
        }
        | (_summary(data) if data in shown else {"health_warnings": "Withheld under the three-vessel rule"})
        for data in indices
    ]
    columns = "index version data species model unit years n_sets relative_difference health_warnings"
    frame = pd.DataFrame(rows).reindex(columns=columns.split()).astype({"n_sets": "Int64"})
    for table in table_of("versions", "The index versions.", frame, columns, relative_difference="Mohn's rho"):
        yield replace(table, links=[f"{page_name(data.version)}.html" for data in indices])
    if shown:
        yield series.overview_plot(shown)
    logs = [
        (data.version, np.log(data.years["estimate"].where(lambda values: values > 0))) for data in shown[:MAX_PAIRED]
    ]
    agreement = [
        (one.index_id, other.index_id, n_years, first.corr(second))
        for (one, first), (other, second) in pairs_of(logs, 2)
        if (n_years := (first + second).count()) >= MIN_COMMON_YEARS and one.origin == other.origin
    ]
    caption = f"The correlation of the log indices, for each pair with {MIN_COMMON_YEARS} or more years in common."
    yield from table_of(
        "pairs",
        caption,
        pd.DataFrame(agreement, columns=["index", "other", "years", "correlation"]),
        "index other years correlation",
    )


def _summary(data: ReportData) -> dict[str, object]:
    failed = data.table("health").query("is_ok == False")["check_name"].str.replace("_", " ")
    return {
        "unit": data.version.cpue_unit,
        "years": f"{data.years.index[0]}\N{EN DASH}{data.years.index[-1]}",
        "n_sets": data.about["n_sets"],
        "relative_difference": data.about["mohns_rho"],
        "health_warnings": ", ".join(failed) or "none",
    }


def _combination(
    outlet: Outlet, combination: Combination, name: str, exhibits: dict[str, Exhibit], folder: Path
) -> Section:
    years, members, used, agreement = (
        outlet.table(f"indices.combined{part}").filter(combination.condition).to_arrow_table().to_pandas()
        for part in ("", "_members", "_series", "_agreement")
    )
    title = combination.title or combination.combination_id
    if years.empty:
        return Section(title, ["This version used a year that is now withheld under the three-vessel rule."], 2)

    def items() -> Iterator[Plot | Table]:
        yield series.combination_plot(name, years, used, "The combined index, and its members moved to its level.")
        yield from table_of(
            f"{name}_members",
            "Each member's process error.",
            members,
            "index_id process_sd",
            index_id="Member",
            process_sd="SD, on the log scale",
        )
        caption = "The correlation of the members' log indices over the years that they share."
        headers = {"index_id": "Member", "other_index_id": "Other", "n_years": "Years"}
        yield from table_of(
            f"{name}_pairs",
            caption,
            agreement.sort_values(list(headers)),
            "index_id other_index_id n_years correlation",
            **headers,
        )
        yield from table_of(f"{name}_years", "The combined index.", years, "year estimate cv lcl ucl")

    source = f"{combination.combination_id} version {combination.version}"
    exhibits |= exhibits_of(items(), source, marks_of(combination.is_synthetic, False), folder, folder)
    cite, estimate = Citer(exhibits), years.set_index("year")["estimate"]
    is_published = members["index_id"].str.startswith("papers.").all()
    sentences = [
        f"This is {source}, of {wording.counted(len(members), 'member')}{cite(name, f'{name}_members')}.",
        "They are the series that the working papers print, and rest on real data." * bool(is_published),
        f"It was highest in {estimate.idxmax()} and lowest in {estimate.idxmin()}{cite(f'{name}_years')}.",
        cite.showing("how well the members agree", f"{name}_pairs"),
    ]
    return Section(title, paragraphs(sentences), 2)
