"""Puts the text, tables and figures together as HTML."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, cast

import jinja2
import matplotlib as mpl
from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.folders import replacing
from sandbar.report import canvas, diagnostics, lengths, maps, series, tables
from sandbar.report.canvas import Plot
from sandbar.report.data import ReportData
from sandbar.report.methods import methods_paragraphs
from sandbar.report.tables import Table
from sandbar.text_table import shown
from sandbar.versions import Version, unfitted

SECTIONS: dict[str, list[Callable[[ReportData], Iterator[Plot | Table]]]] = {
    "Index": [series.index_plots, tables.index_tables],
    "Health": [tables.health_tables],
    "Retrospective": [series.retrospective_plots, tables.retrospective_tables],
    "Data": [tables.data_tables, maps.map_plots, diagnostics.targeting_plots, lengths.length_plots],
    "Models": [tables.model_tables],
    "Influence": [series.influence_plots, tables.influence_tables],
    "Diagnostics": [series.presence_plots, diagnostics.catch_plots, diagnostics.residual_plots],
    "Sources": [tables.source_tables],
}

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("sandbar.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def page_name(version: Version) -> str:
    """The overview is index.html, and an older version must not overwrite the current one's page."""
    is_plain = version.is_current and version.index_id.lower() != "index"
    return version.index_id if is_plain else f"{version.index_id}.v{version.version}"


def write_index_page(path: Path, version: Version, out: Path) -> int:
    """Returns the number of figures."""
    name = page_name(version)
    sections: dict[str, list[Plot | Table]] = {}
    with warehouse.connect(path) as connection, replacing(out / "figures" / name) as folder, _drawing():
        data = ReportData(connection, version)
        is_shown = data.years["estimate"].notna().any()
        for title, makers in SECTIONS.items() if is_shown else []:
            for item in chain.from_iterable(make(data) for make in makers):
                if isinstance(item, Plot):
                    canvas.save(item.figure, folder / f"{item.name}.png", version.label, version.is_synthetic)
                    item.figure.clear()
                sections.setdefault(title, []).append(item)
        methods = methods_paragraphs(data) if is_shown else []
    _render("index_page", out / f"{name}.html", version=version, name=name, methods=methods, sections=sections)
    return sum(isinstance(item, Plot) for items in sections.values() for item in items)


def write_overview(connection: DuckDBPyConnection, versions: list[Version], out: Path) -> Path:
    indices = [ReportData(connection, version) for version in versions]
    drawable = [data for data in indices if data.years["estimate"].notna().any()]
    is_synthetic = any(version.is_synthetic for version in versions)
    plot = None
    if drawable:
        (out / "figures").mkdir(exist_ok=True)
        with _drawing():
            plot = series.overview_plot(drawable)
            stamp = "Includes SYNTHETIC DATA" if is_synthetic else "Standardized indices"
            canvas.save(plot.figure, out / "figures" / f"{plot.name}.png", stamp, is_synthetic)
    rows = [
        {
            "version": data.version,
            "page": page_name(data.version),
            "is_shown": data in drawable,
            "years": data.years.index,
            "rho": shown(data.version.mohns_rho, digits=2),
            "warnings": list(data.table("health").query("not is_ok")["check_name"]),
        }
        for data in indices
    ]
    # Why a confidential index failed can name one vessel's level.
    secret = {
        name for (name,) in connection.sql("select index_id from indices.status where is_confidential").fetchall()
    }
    failed = {name: "see indices.status" if name in secret else why for name, why in unfitted(connection).items()}
    _render("overview", out / "index.html", rows=rows, plot=plot, failed=failed, is_synthetic=is_synthetic)
    return out / "index.html"


@contextmanager
def _drawing() -> Iterator[None]:
    with mpl.rc_context(cast(Any, canvas.STYLE)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _render(template: str, path: Path, **values: Any) -> None:
    path.write_text(TEMPLATES.get_template(f"{template}.html").render(values), encoding="utf-8")
