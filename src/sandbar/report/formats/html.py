"""Writes a document as a web page, with each table and figure below the paragraph that first cites it."""

from pathlib import Path

import jinja2

from sandbar.printable import printable
from sandbar.report.document import Block, Document, Exhibit, SetOff, Table, plain

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("sandbar.report", "formats"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["plain"] = plain
TEMPLATES.tests["set_off"] = lambda block: isinstance(block, SetOff)
TEMPLATES.tests["table"] = lambda block: isinstance(block, Table)
TEMPLATES.globals["TAGS"] = {"italic": "i", "bold": "b", "code": "code", "subscript": "sub", "superscript": "sup"}


def write_html(document: Document, path: Path, template_name: str = "page.html", **values: object) -> None:
    """`template_name` can be that of a template that extends page.html, and `values` are then its own."""
    names_placed: set[str] = set()

    def first_cited_in(paragraph: Block) -> list[Exhibit]:
        """Returns the exhibits that this paragraph cites and no earlier one did. The template asks in order."""
        exhibits = [exhibit for exhibit in document.cited_in(paragraph) if exhibit.name not in names_placed]
        names_placed.update(exhibit.name for exhibit in exhibits)
        return exhibits

    template = TEMPLATES.get_template(template_name)
    page = template.render(document=document, folder=path.parent, first_cited_in=first_cited_in, **values)
    path.write_text(printable(page), encoding="utf-8")
