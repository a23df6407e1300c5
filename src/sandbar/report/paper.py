"""The working paper of one index version."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.output.folders import replacing
from sandbar.report import tables, wording
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Picture, Section, Table
from sandbar.report.exhibits import exhibits_of, marks_of, notices_of
from sandbar.report.figures import diagnostics, fields, lengths, maps, series
from sandbar.report.figures.canvas import Plot
from sandbar.report.prose import results
from sandbar.report.prose.citing import Citer, references
from sandbar.report.prose.methods import methods
from sandbar.warehouse.relations import Row
from sandbar.warehouse.versions import Version, alternatives_of, build_warning

NOTHING_SHOWN = "Nothing can be shown: in no year did three vessels catch the species."
MAKERS: list[Callable[[ReportData], Iterator[Plot | Table]]] = [
    *(tables.index_tables, tables.health_tables, tables.data_tables, tables.model_tables, tables.other_tables),
    *(series.index_plots, series.retrospective_plots, series.influence_plots, series.presence_plots),
    *(diagnostics.targeting_plots, diagnostics.catch_plots, diagnostics.residual_plots, diagnostics.model_plots),
    *(maps.map_plots, fields.field_plots, lengths.length_plots),
]


@dataclass(frozen=True)
class Request:
    warehouse: Path
    out: Path
    format: str
    include_withheld: bool
    earlier: Sequence[Row]


def page_name(version: Version) -> str:
    """The overview is index.html, and an older version must not overwrite the current one's page."""
    is_plain = version.is_current and version.index_id.lower() != "index"
    return version.index_id if is_plain else f"{version.index_id}.v{version.version}"


def write_paper(request: Request, version: Version) -> int:
    """Returns the number of figures."""
    with warehouse.connect(request.warehouse) as connection:
        others = alternatives_of(connection, version)
        outlet = Outlet(connection, request.include_withheld, [each.index_id for each in (version, *others)])
        earlier = [row for row in request.earlier if row["index_id"] == version.index_id]
        data = ReportData(outlet, version, others, earlier, has_remedies=request.format == "html")
        document = paper_of(data, request.out / "figures" / page_name(version))
    path = request.out / f"{page_name(version)}.{request.format}"
    if request.format == "docx":
        from sandbar.report.formats.word import write_word

        write_word(document, path)
    else:
        from sandbar.report.formats.html import write_html

        write_html(document, path)
    return sum(isinstance(each, Picture) for each in document.exhibits.values())


def paper_of(data: ReportData, figures: Path) -> Document:
    version, is_shown = data.version, data.years["estimate"].notna().any()
    marks, source = marks_of(version.is_synthetic, data.is_marked), f"{version.index_id} version {version.version}"
    items = (item for make in MAKERS if is_shown for item in make(data))
    with replacing(figures) as folder:
        exhibits = exhibits_of(items, source, marks, folder, figures)
    sections = _sections(data, Citer(exhibits)) if is_shown else [Section("Results", [NOTHING_SHOWN])]
    animals, survey = wording.species(data.index.species or []), wording.survey(version.survey_name)
    title = data.index.title or f"Standardized catch rates of {animals} from the {survey}"
    subtitle = f"Version {version.version}, fitted on {version.fitted_at.day} {version.fitted_at:%B %Y}"
    outdated = "This is not the current version." * (not version.is_current)
    notices = notices_of(marks, build_warning(data.outlet.connection), outdated)
    return Document(title, subtitle, marks, notices, [*sections, *references(sections)], exhibits)


def _sections(data: ReportData, cite: Citer) -> list[Section]:
    return [results.abstract(data), *methods(data, cite), *results.results(data, cite), results.sources(data, cite)]
