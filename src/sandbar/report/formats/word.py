"""A document as a Word file: the text, then the tables, then the figures, as the working papers have them.

Numbers and citations are Word's own fields, so they follow when an author adds or moves an exhibit.
"""

from itertools import groupby
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Length, Pt, RGBColor

from sandbar.report.document import Document, Exhibit, Picture, Table, plain
from sandbar.report.formats.word_tables import TABLE_POINTS, fits, legal, table_element

FONT = "Times New Roman"
SIZES = {"Normal": 11, "Title": 16, "Subtitle": 11, "Heading 1": 13, "Heading 2": 11, "Caption": 10}
SIZES["Table Text"] = TABLE_POINTS
PAGE = Inches(8.5), Inches(11)
MARGIN, TALLEST_FIGURE = Inches(1), Inches(7.8)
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
            self.file.add_paragraph().add_run(legal(notice)).font.color.rgb = RED
        for section in document.sections:
            self.file.add_heading(section.title, section.level)
            for paragraph in section.paragraphs:
                self._write(self.file.add_paragraph(), paragraph)
        cited = [document.exhibits[name] for name in document.numbers]
        tables = [each for each in cited if isinstance(each, Table)]
        for number, (is_wide, run) in enumerate(groupby(tables, lambda each: not fits(each, _room(PAGE[0])))):
            self._turn(self.file.add_section(), is_wide)
            if number == 0:
                self.file.add_heading("Tables")
            for table in run:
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
        about.title, about.author, about.comments = legal(plain(self.document.title))[:255], "", ""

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
                paragraph.add_run(legal(run.text)).italic = run.is_italic or None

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
        shape.width, shape.height = Length(int(shape.width * shrinking)), Length(int(shape.height * shrinking))
        shape._inline.docPr.set("descr", legal(plain(picture.caption)))
        self._add_caption(picture).paragraph_format.keep_together = True

    def _add_table(self, table: Table) -> None:
        caption = self._add_caption(table).paragraph_format
        caption.keep_with_next, caption.space_before = True, Pt(14)
        section = self.file.sections[-1]
        self.file.element.body.sectPr.addprevious(table_element(table, _room(section.page_width)))


def _room(page_width: Any) -> int:
    return Length(page_width - 2 * MARGIN).twips


def _add_field(paragraph: Any, instruction: str, text: str) -> None:
    """In the long form, whose text every reader of Word files finds."""

    def mark(kind: str) -> None:
        paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))

    code = OxmlElement("w:instrText")
    code.text = instruction
    mark("begin")
    paragraph.add_run()._r.append(code)
    mark("separate")
    paragraph.add_run(text)
    mark("end")
