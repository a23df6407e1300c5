"""A document as a Word file: the text, then the tables, then the figures, as the working papers have them.

Numbers and citations are Word's own fields, so they follow when an author adds or moves an exhibit.
"""

import re
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import docx
import numpy as np
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor

from sandbar.report.document import Document, Exhibit, Picture, Table, plain

FONT = "Times New Roman"
SIZES = {"Normal": 11, "Title": 16, "Subtitle": 11, "Heading 1": 13, "Heading 2": 11, "Caption": 10, "Table Text": 8.5}
PAGE = Inches(8.5), Inches(11)
MARGIN, TALLEST_FIGURE = Inches(1), Inches(7.8)
# In twentieths of a point: a character of a table, and a cell's margins.
CHARACTER, PADDING = 92, 170
RED = RGBColor(0xA0, 0x46, 0x00)


def write_word(document: Document, path: Path) -> None:
    _Writer(document).file.save(str(path))


class _Writer:
    def __init__(self, document: Document) -> None:
        self.document, self.file = document, docx.Document()
        self._set_up()
        self._write(self.file.add_paragraph(style="Title"), document.title)
        self._write(self.file.add_paragraph(style="Subtitle"), document.subtitle)
        for notice in document.notices:
            self.file.add_paragraph().add_run(_legal(notice)).font.color.rgb = RED
        for section in document.sections:
            self.file.add_heading(section.title, section.level)
            for paragraph in section.paragraphs:
                self._write(self.file.add_paragraph(), paragraph)
        cited = [document.exhibits[name] for name in document.numbers]
        if tables := [each for each in cited if isinstance(each, Table)]:
            self._turn(self.file.add_section(), is_wide=True)
            self.file.add_heading("Tables")
            for table in tables:
                self._add_table(table)
        if pictures := [each for each in cited if isinstance(each, Picture)]:
            self._turn(self.file.add_section(), is_wide=False)
            self.file.add_heading("Figures")
            for picture in pictures:
                self._add_picture(picture)

    def _set_up(self) -> None:
        styles, section = self.file.styles, self.file.sections[0]
        styles.add_style("Table Text", WD_STYLE_TYPE.PARAGRAPH)
        for name, size in SIZES.items():
            style = styles[name]
            for theme in style.element.xpath(".//w:rFonts | .//w:pBdr | w:rPr/w:spacing"):
                theme.getparent().remove(theme)
            style.font.name, style.font.size, style.font.color.rgb = FONT, Pt(size), RGBColor(0, 0, 0)
            style.font.bold, style.font.italic = name.startswith(("Title", "Heading")), False
            style.paragraph_format.space_after = Pt(0 if name == "Table Text" else 8)
        styles["Table Text"].paragraph_format.line_spacing = 1
        self._turn(section, is_wide=False)
        mark = section.header.paragraphs[0].add_run(" · ".join(self.document.marks))
        mark.bold, mark.font.color.rgb = True, RED
        _add_field(section.footer.paragraphs[0], "PAGE", "1")
        for paragraph in (section.header.paragraphs[0], section.footer.paragraphs[0]):
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        about = self.file.core_properties
        about.title, about.author, about.comments = _legal(plain(self.document.title))[:255], "", ""

    @staticmethod
    def _turn(section: Any, is_wide: bool) -> None:
        section.orientation = WD_ORIENT.LANDSCAPE if is_wide else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = PAGE[::-1] if is_wide else PAGE
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = MARGIN

    def _write(self, paragraph: Any, text: str) -> None:
        for run in self.document.runs(text):
            if run.cited:
                _add_field(paragraph, f"REF {self._bookmark(run.cited)} \\h", run.text)
            else:
                paragraph.add_run(_legal(run.text)).italic = run.is_italic or None

    def _bookmark(self, name: str) -> str:
        return f"_Ref{list(self.document.numbers).index(name) + 1:09}"

    def _add_caption(self, exhibit: Exhibit) -> Any:
        paragraph, name = self.file.add_paragraph(style="Caption"), self._bookmark(exhibit.name)
        identity = {qn("w:id"): str(int(name[4:]))}
        paragraph._p.append(OxmlElement("w:bookmarkStart", identity | {qn("w:name"): name}))
        paragraph.add_run(f"{exhibit.kind} ")
        _add_field(paragraph, f"SEQ {exhibit.kind} \\* ARABIC", str(self.document.numbers[exhibit.name]))
        paragraph._p.append(OxmlElement("w:bookmarkEnd", identity))
        self._write(paragraph, f". {exhibit.caption}")
        return paragraph

    def _add_picture(self, picture: Picture) -> None:
        paragraph = self.file.add_paragraph()
        paragraph.paragraph_format.keep_with_next, paragraph.alignment = True, WD_ALIGN_PARAGRAPH.CENTER
        shape = paragraph.add_run().add_picture(str(picture.file), width=PAGE[0] - 2 * MARGIN)
        shrinking = min(1, TALLEST_FIGURE / shape.height)
        shape.width, shape.height = int(shape.width * shrinking), int(shape.height * shrinking)
        shape._inline.docPr.set("descr", _legal(plain(picture.caption)))
        self._add_caption(picture).paragraph_format.keep_together = True

    def _add_table(self, table: Table) -> None:
        caption = self._add_caption(table).paragraph_format
        caption.keep_with_next, caption.space_before = True, Pt(14)
        widths = _widths(table, (PAGE[1] - 2 * MARGIN) // 635)
        rules = "".join(f'<w:{side} w:val="single" w:sz="6"/>' for side in ("top", "bottom"))
        margins = "".join(f'<w:{side} w:w="{PADDING // 2 - 15}" w:type="dxa"/>' for side in ("left", "right"))
        # Written as XML: python-docx takes seconds over a table of this size, cell by cell.
        rows = [_row(cells, table, widths, at) for at, cells in enumerate([table.headers, *table.rows])]
        self.file.element.body.sectPr.addprevious(
            parse_xml(
                f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblBorders>{rules}'
                f'</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>'
                + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
                + f"</w:tblGrid>{''.join(rows)}</w:tbl>"
            )
        )


def _row(cells: list[str], table: Table, widths: list[int], position: int) -> str:
    is_header = position == 0
    # A short table stays on one page, and a long one keeps its first rows with its header.
    keep = "<w:keepNext/>" * (position < (len(table.rows) if len(table.rows) <= 35 else 3))
    line = '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders><w:vAlign w:val="bottom"/>' * is_header
    written = [
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{line}</w:tcPr><w:p><w:pPr><w:pStyle w:val="TableText"/>{keep}'
        f'<w:jc w:val="{"right" if is_numeric else "left"}"/></w:pPr><w:r>{"<w:rPr><w:b/></w:rPr>" * is_header}'
        f'<w:t xml:space="preserve">{escape(_legal(cell))}</w:t></w:r></w:p></w:tc>'
        for cell, width, is_numeric in zip(cells, widths, table.is_numeric, strict=True)
    ]
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(written)}</w:tr>"


def _widths(table: Table, room: int) -> list[int]:
    """Each column gets its longest word, and what room is left goes to those whose cells would wrap."""
    columns = list(zip(table.headers, *table.rows, strict=True))
    least = np.array([max(len(word) for cell in column for word in [*cell.split(), " "]) for column in columns]).clip(
        max=66
    )
    most = np.maximum([max(map(len, [column[0][:14], *column[1:]])) for column in columns], least)
    least, most = least * CHARACTER + PADDING, most * CHARACTER + PADDING
    widths = least + (most - least) * np.clip((room - least.sum()) / max((most - least).sum(), 1), 0, 1)
    return [int(width) for width in widths * min(1, room / widths.sum())]


def _add_field(paragraph: Any, instruction: str, text: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run(text)._r)
    paragraph._p.append(field)


def _legal(text: str) -> str:
    """XML cannot hold control characters."""
    return re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", text)
