"""A document as a web page, with each table and figure below the paragraph that first cites it."""

from pathlib import Path

import jinja2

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
    waiting = dict(document.exhibits)

    def first_cited_in(paragraph: str) -> list[Exhibit]:
        return [waiting.pop(each.name) for each in document.cited_in(paragraph) if each.name in waiting]

    page = TEMPLATES.get_template("page.html").render(
        document=document, folder=path.parent, first_cited_in=first_cited_in
    )
    path.write_text(page, encoding="utf-8")
