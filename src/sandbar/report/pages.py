"""Puts the text, tables and figures together as HTML."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, cast

import jinja2
import matplotlib as mpl

from sandbar import warehouse
from sandbar.disclosure import MARK, Outlet
from sandbar.output.folders import replacing
from sandbar.output.text_table import shown
from sandbar.report import canvas, diagnostics, lengths, maps, series, tables
from sandbar.report.canvas import Plot
from sandbar.report.data import ReportData
from sandbar.report.methods import methods_paragraphs
from sandbar.report.tables import Table
from sandbar.warehouse.versions import Version, build_warning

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


def write_index_page(path: Path, version: Version, out: Path, include_withheld: bool) -> int:
    """Returns the number of figures."""
    name = page_name(version)
    sections: dict[str, list[Plot | Table]] = {}
    with warehouse.connect(path) as connection, replacing(out / "figures" / name) as folder, _drawing():
        data = ReportData(Outlet(connection, include_withheld, [version.index_id]), version)
        stamp = f"{version.label}, {MARK}" if data.is_marked else version.label
        is_shown = data.years["estimate"].notna().any()
        for title, makers in SECTIONS.items() if is_shown else []:
            for item in chain.from_iterable(make(data) for make in makers):
                if isinstance(item, Plot):
                    canvas.save(item.figure, folder / f"{item.name}.png", stamp, version.is_synthetic or data.is_marked)
                    item.figure.clear()
                sections.setdefault(title, []).append(item)
        methods = methods_paragraphs(data) if is_shown else []
        notices = {"is_marked": data.is_marked, "build_warning": build_warning(connection)}
    _render(
        "index_page", out / f"{name}.html", version=version, name=name, methods=methods, sections=sections, **notices
    )
    return sum(isinstance(item, Plot) for items in sections.values() for item in items)


def write_overview(outlet: Outlet, versions: list[Version], out: Path) -> Path:
    indices = [ReportData(outlet, version) for version in versions]
    is_marked = any(data.is_marked for data in indices)
    drawable = [data for data in indices if data.years["estimate"].notna().any()]
    is_synthetic = any(version.is_synthetic for version in versions)
    plot = None
    if drawable:
        (out / "figures").mkdir(exist_ok=True)
        with _drawing():
            plot = series.overview_plot(drawable)
            stamp = "Includes SYNTHETIC DATA" if is_synthetic else "Standardized indices"
            canvas.save(
                plot.figure,
                out / "figures" / f"{plot.name}.png",
                stamp + f", {MARK}" * is_marked,
                is_synthetic or is_marked,
            )
    rows = [
        {
            "version": data.version,
            "page": page_name(data.version),
            "is_shown": data in drawable,
            "years": data.years.index,
            "rho": shown(data.about.get("mohns_rho"), digits=2),
            "n_sets": data.about.get("n_sets"),
            "warnings": list(data.table("health").query("is_ok == False")["check_name"]),
        }
        for data in indices
    ]
    failed = dict(outlet.table("indices.status").filter("not is_fitted").select("index_id, message").fetchall())
    notices = {"is_synthetic": is_synthetic, "is_marked": is_marked, "build_warning": build_warning(outlet.connection)}
    _render("overview", out / "index.html", rows=rows, plot=plot, failed=failed, **notices)
    return out / "index.html"


@contextmanager
def _drawing() -> Iterator[None]:
    with mpl.rc_context(cast(Any, canvas.STYLE)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _render(template: str, path: Path, **values: Any) -> None:
    path.write_text(TEMPLATES.get_template(f"{template}.html").render(values), encoding="utf-8")
