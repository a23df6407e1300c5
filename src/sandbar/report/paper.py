"""Puts together and writes the working paper of one index version."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.output.folders import replacing
from sandbar.report.authored.placing import with_authors_sections
from sandbar.report.authored.quotations import Quoter
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Picture, Section, Table
from sandbar.report.exhibits import make_exhibits, marks_of, notices_of
from sandbar.report.figures import catches, comparisons, fields, influence, lengths, maps, model, residuals, series
from sandbar.report.figures.canvas import Plot
from sandbar.report.figures.sensitivities import sensitivity_plots
from sandbar.report.prose.abstract import abstract_section, opening_section
from sandbar.report.prose.citing import Citer
from sandbar.report.prose.methods import methods_sections, sources_section
from sandbar.report.prose.results import results_sections
from sandbar.report.tables.diagnostics import diagnostic_tables
from sandbar.report.tables.index import index_tables
from sandbar.report.tables.model import model_tables
from sandbar.report.tables.sampling import sampling_tables
from sandbar.report.titles import paper_title
from sandbar.warehouse.combinations import build_warning_for
from sandbar.warehouse.relations import Row
from sandbar.warehouse.versions import Version, alternatives_of
from sandbar.words import listed

NOTE_ON_GAPS = "Anything that the three-vessel rule holds back is not drawn."
NOTHING_SHOWN = "Nothing can be shown: the three-vessel rule withholds every year."


@dataclass(frozen=True)
class ReportRequest:
    """What the user asked of `sandbar report`, in a form that can be sent to a worker process."""

    warehouse: Path
    out: Path
    # Either `html` or `docx`.
    format: str
    include_withheld: bool
    # The series of an earlier assessment, for any of the indices.
    earlier_series: Sequence[Row]


def page_name(version: Version) -> str:
    """Returns the name of the version's paper, without an extension."""
    if version.release:
        return f"{version.index_id}@{version.release}"
    # An older version must not overwrite the current one's page, and no paper may overwrite the overview, index.html.
    if not version.is_current or version.index_id.lower() == "index":
        return f"{version.index_id}.v{version.version}"
    return version.index_id


def write_paper(request: ReportRequest, version: Version) -> int:
    """Writes the version's paper and its figures, and returns the number of figures."""
    with warehouse.connect(request.warehouse) as connection:
        alternatives = alternatives_of(connection, version)
        index_ids = [version.index_id, *(alternative.index_id for alternative in alternatives)]
        data = ReportData(
            Outlet(connection, request.include_withheld, index_ids),
            version,
            alternatives=alternatives,
            earlier_series=[row for row in request.earlier_series if row["index_id"] == version.index_id],
            shows_remedies=request.format == "html",
        )
        document = paper_of(data, request.out / "figures" / page_name(version))

    path = request.out / f"{page_name(version)}.{request.format}"
    # Each writer is imported late, so that a worker loads only the libraries of the format that it writes.
    if request.format == "docx":
        from sandbar.report.formats.word import write_word

        write_word(document, path)
    else:
        from sandbar.report.formats.html import write_html

        write_html(document, path)

    pictures = [exhibit for exhibit in document.exhibits.values() if isinstance(exhibit, Picture)]
    return len(pictures)


def paper_of(data: ReportData, figure_folder: Path) -> Document:
    """Returns the paper as a document, and replaces the folder of its figures."""
    version = data.version
    marks = marks_of(is_synthetic=version.is_synthetic, is_confidential=data.needs_confidential_mark)
    source = f"{version.index_id} version {version.version}"
    with replacing(figure_folder) as new_folder:
        exhibits = make_exhibits(_tables_and_plots(data), source, marks, new_folder, final_folder=figure_folder)

    cite = Citer(exhibits)
    quoter = Quoter(data, cite)
    sections = sections_of(data, cite, quoter)

    notices = notices_of(marks, build_warning_for(data.outlet.connection, [version]))
    if data.verdict.is_serious:
        notices.append("SERIOUS CONCERN. Read the diagnostics before using this index.")
    if not version.is_current:
        notices.append("This is not the current version.")
    if quoter.unavailable:
        notices.append(f"The author's text quotes {listed(quoter.unavailable)}, for which this version has no value.")

    subtitle = f"Version {version.version}, fitted on {version.fitted_at.day} {version.fitted_at:%B %Y}"
    if version.release:
        subtitle += f", as released in {version.release}"

    survey = data.latest_survey
    return Document(
        title=paper_title(data),
        subtitle=subtitle,
        marks=marks,
        notices=notices,
        sections=sections,
        exhibits=exhibits,
        authors=survey.authors if survey else (),
        number=survey.document_number if survey else None,
    )


def _tables_and_plots(data: ReportData) -> Iterator[Plot | Table]:
    """Yields every exhibit that the version has the data for. The text decides the order in which they appear."""
    if not data.has_estimates:
        return
    tables = [*index_tables(data), *sampling_tables(data), *model_tables(data), *diagnostic_tables(data)]
    for table in tables:
        if table is not None:
            yield table
    yield from series.series_plots(data)
    yield from comparisons.comparison_plots(data)
    yield from sensitivity_plots("sensitivities", data.years, data.table("sensitivities"), data.verdict)
    yield from _with_note_on_gaps(data, influence.influence_plots(data))
    yield from _with_note_on_gaps(data, catches.catch_plots(data))
    yield from _with_note_on_gaps(data, residuals.residual_plots(data))
    yield from model.model_plots(data)
    yield from maps.map_plots(data)
    yield from fields.field_plots(data)
    yield from _with_note_on_gaps(data, lengths.length_plots(data))


def _with_note_on_gaps(data: ReportData, plots: Iterator[Plot]) -> Iterator[Plot]:
    """A bar or a point that the three-vessel rule holds back must not be taken for a zero."""
    if not data.applies_three_vessel_rule:
        return plots
    # Unlike a loop, `map` keeps no hold on the last figure, which can then be freed as soon as it is saved.
    return map(_noting_gaps, plots)


def _noting_gaps(plot: Plot) -> Plot:
    return replace(plot, caption=f"{plot.caption} {NOTE_ON_GAPS}")


def sections_of(data: ReportData, cite: Citer, quoter: Quoter) -> list[Section]:
    """Returns the text of the paper, with the author's own sections in their places."""
    if not data.has_estimates:
        return [Section("Results", [NOTHING_SHOWN])]
    generated = [
        opening_section(data, cite),
        abstract_section(data),
        *methods_sections(data, cite),
        *results_sections(data, cite),
        sources_section(data, cite),
    ]
    all_texts = data.latest_survey.author_texts if data.latest_survey else []
    texts = [text for text in all_texts if text.index_id in (None, data.version.index_id)]
    return with_authors_sections(generated, texts, quoter.fill_in)
