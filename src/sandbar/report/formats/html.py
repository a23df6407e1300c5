"""Writes a document as a web page, with each table and figure below the paragraph that first cites it."""

from pathlib import Path

import jinja2

from sandbar.printable import printable
from sandbar.report.document import Document, Exhibit, plain

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("sandbar.report", "formats"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["plain"] = plain


def write_html(document: Document, path: Path) -> None:
    names_placed: set[str] = set()

    def first_cited_in(paragraph: str) -> list[Exhibit]:
        """Returns the exhibits that this paragraph cites and no earlier one did. The template asks in order."""
        exhibits = [exhibit for exhibit in document.cited_in(paragraph) if exhibit.name not in names_placed]
        names_placed.update(exhibit.name for exhibit in exhibits)
        return exhibits

    template = TEMPLATES.get_template("page.html")
    page = template.render(document=document, folder=path.parent, first_cited_in=first_cited_in)
    path.write_text(printable(page), encoding="utf-8")
