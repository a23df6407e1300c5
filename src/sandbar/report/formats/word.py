"""Writes a document as a Word file: the text, then the tables, then the figures, as the working papers have them.

Numbers and citations are Word's own fields, so they follow when an author adds or moves an exhibit. python-docx has
no calls for fields or bookmarks, which are therefore added to its XML elements directly.
"""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Length, Pt, RGBColor
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from sandbar.printable import printable
from sandbar.report.document import Block, Document, Exhibit, Picture, Placed, SetOff, Table, plain
from sandbar.report.formats.word_tables import TABLE_POINTS, fits_within, table_element

MINUS_SIGN = re.compile(r"(?<=[ (])-(?=\d)")

FONT = "Times New Roman"
CODE_FONT = "Courier New"
TABLE_STYLE = "Table Text"
POINTS_BY_STYLE = {
    "Normal": 11,
    "Title": 16,
    "Subtitle": 11,
    "Heading 1": 13,
    "Heading 2": 11,
    "Heading 3": 11,
    "Caption": 10,
    TABLE_STYLE: TABLE_POINTS,
}
BOLD_STYLES = {"Title", "Heading 1", "Heading 2"}
BLACK = RGBColor(0, 0, 0)
WARNING_COLOUR = RGBColor(0xA0, 0x46, 0x00)

# The page is US Letter.
PAGE_SHORT_SIDE = Inches(8.5)
PAGE_LONG_SIDE = Inches(11)
MARGIN = Inches(1)
INDENT = Inches(0.3)
PORTRAIT_TEXT_WIDTH = Length(PAGE_SHORT_SIDE - 2 * MARGIN)
LANDSCAPE_TEXT_WIDTH = Length(PAGE_LONG_SIDE - 2 * MARGIN)
# This leaves room on the page for a heading and the caption.
MAX_FIGURE_HEIGHT = Inches(7.8)
# python-docx refuses a longer title among the file's properties.
MAX_PROPERTY_LENGTH = 255


def write_word(document: Document, path: Path) -> None:
    writer = _WordWriter(document)
    writer.set_up_styles()
    writer.set_up_pages()
    writer.set_properties()
    writer.add_text()
    writer.add_tables()
    writer.add_figures()
    writer.file.save(str(path))


class _WordWriter:
    """Builds the Word file of one document in memory."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.file = docx.Document()
        blocks = [block for section in document.sections for block in section.paragraphs]
        placed_in_text = {block.name for block in blocks if isinstance(block, Placed)}
        self.exhibits_after_text = [document.exhibits[name] for name in document.numbers if name not in placed_in_text]
        self.bookmark_ids = {name: number for number, name in enumerate(document.numbers, start=1)}

    def set_up_styles(self) -> None:
        styles = self.file.styles
        styles.add_style(TABLE_STYLE, WD_STYLE_TYPE.PARAGRAPH)
        for name, points in POINTS_BY_STYLE.items():
            style = styles[name]
            # The default template gives some styles a theme's font, a border or spaced letters.
            for decoration in style.element.xpath(".//w:rFonts | .//w:pBdr | w:rPr/w:spacing"):
                decoration.getparent().remove(decoration)
            style.font.name = FONT
            style.font.size = Pt(points)
            style.font.color.rgb = BLACK
            style.font.bold = name in BOLD_STYLES
            style.font.italic = False
            style.paragraph_format.space_after = Pt(8)
        styles[TABLE_STYLE].paragraph_format.space_after = Pt(0)
        styles[TABLE_STYLE].paragraph_format.line_spacing = 1

    def set_up_pages(self) -> None:
        """Puts the document's marks at the head of every page, and the page's number at its foot."""
        section = self.file.sections[0]
        _set_page_layout(section, is_landscape=False)

        header = section.header.paragraphs[0]
        header.alignment = WD_ALIGN_PARAGRAPH.CENTER
        marks = header.add_run(" · ".join(self.document.marks))
        marks.bold = True
        marks.font.color.rgb = WARNING_COLOUR

        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _add_field(footer, "PAGE", "1")

    def set_properties(self) -> None:
        properties = self.file.core_properties
        properties.title = printable(plain(self.document.title))[:MAX_PROPERTY_LENGTH]
        # python-docx names itself in these two.
        properties.author = printable(", ".join(self.document.authors))[:MAX_PROPERTY_LENGTH]
        properties.comments = ""

    def add_text(self) -> None:
        self._add_runs(self.file.add_paragraph(style="Title"), self.document.title)
        for line in (", ".join(self.document.authors), self.document.number, self.document.subtitle):
            if line:
                self._add_runs(self.file.add_paragraph(style="Subtitle"), line)
        for notice in self.document.notices:
            run = self.file.add_paragraph().add_run(printable(notice))
            run.font.color.rgb = WARNING_COLOUR
        for section in self.document.sections:
            self.file.add_heading(printable(section.title), section.level)
            for block in section.paragraphs:
                self._add_block(block)

    def add_tables(self) -> None:
        """Adds the tables in order, and starts a new page wherever the page must be turned for a table to fit."""
        tables = [exhibit for exhibit in self.exhibits_after_text if isinstance(exhibit, Table)]
        has_heading = False
        for is_landscape, consecutive_tables in groupby(tables, key=_needs_landscape):
            _set_page_layout(self.file.add_section(), is_landscape)
            if not has_heading:
                self.file.add_heading("Tables")
                has_heading = True
            text_width = LANDSCAPE_TEXT_WIDTH if is_landscape else PORTRAIT_TEXT_WIDTH
            for table in consecutive_tables:
                self._add_table(table, text_width)

    def add_figures(self) -> None:
        pictures = [exhibit for exhibit in self.exhibits_after_text if isinstance(exhibit, Picture)]
        if not pictures:
            return
        _set_page_layout(self.file.add_section(), is_landscape=False)
        self.file.add_heading("Figures")
        for picture in pictures:
            self._add_picture(picture)

    def _add_block(self, block: Block) -> None:
        if isinstance(block, SetOff):
            self._add_set_off(block)
        elif isinstance(block, Table):
            self._add_cells(self.document.with_plain_cells(block), PORTRAIT_TEXT_WIDTH)
            # Word joins two tables that have no paragraph between them.
            self.file.add_paragraph(style=TABLE_STYLE)
        elif isinstance(block, Placed):
            exhibit = self.document.exhibits[block.name]
            if isinstance(exhibit, Picture):
                self._add_picture(exhibit)
            else:
                self._add_table(exhibit, PORTRAIT_TEXT_WIDTH)
        else:
            self._add_runs(self.file.add_paragraph(), block)

    def _add_set_off(self, block: SetOff) -> None:
        paragraph = self.file.add_paragraph()
        layout = paragraph.paragraph_format
        layout.left_indent = Length(INDENT * block.depth)
        if block.style == "equation":
            layout.tab_stops.add_tab_stop(PORTRAIT_TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
            self._add_runs(paragraph, f"{block.text}\t{block.label}")
        elif block.label:
            layout.first_line_indent = Length(-INDENT)
            self._add_runs(paragraph, f"{block.label}\t{block.text}")
        else:
            self._add_runs(paragraph, block.text)

    def _add_runs(self, paragraph: Paragraph, text: str) -> None:
        """Adds the text to the paragraph, with its styles and with a field for each citation."""
        for run in self.document.runs(text):
            if run.cited:
                # The switch \h makes the citation a link.
                _add_field(paragraph, f"REF {self._bookmark_name(run.cited)} \\h", run.text)
                continue
            word_run = _add_run_with_whole_numbers(paragraph, printable(run.text))
            for style in run.styles:
                if style == "code":
                    word_run.font.name = CODE_FONT
                else:
                    # The other styles have the names of python-docx's properties.
                    setattr(word_run.font, style, True)

    def _bookmark_name(self, exhibit_name: str) -> str:
        """Returns a name of the form that Word gives to the targets of its own cross-references."""
        return f"_Ref{self.bookmark_ids[exhibit_name]:09}"

    def _add_caption(self, exhibit: Exhibit) -> Paragraph:
        """Adds a caption whose label, such as `Table 3`, is the bookmark that citations refer to."""
        paragraph = self.file.add_paragraph(style="Caption")
        bookmark_id = str(self.bookmark_ids[exhibit.name])
        bookmark_name = self._bookmark_name(exhibit.name)
        number = str(self.document.numbers[exhibit.name])

        paragraph._p.append(OxmlElement("w:bookmarkStart", {qn("w:id"): bookmark_id, qn("w:name"): bookmark_name}))
        paragraph.add_run(f"{exhibit.kind} ")
        _add_field(paragraph, f"SEQ {exhibit.kind} \\* ARABIC", number)
        paragraph._p.append(OxmlElement("w:bookmarkEnd", {qn("w:id"): bookmark_id}))
        self._add_runs(paragraph, f". {exhibit.caption}")
        return paragraph

    def _add_picture(self, picture: Picture) -> None:
        paragraph = self.file.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER

        image = paragraph.add_run().add_picture(str(picture.file), width=PORTRAIT_TEXT_WIDTH)
        scale = min(1, MAX_FIGURE_HEIGHT / image.height)
        image.width = Length(int(image.width * scale))
        image.height = Length(int(image.height * scale))
        # This is the text that a screen reader gives for the image.
        image._inline.docPr.set("descr", printable(plain(picture.caption)))

        caption = self._add_caption(picture)
        caption.paragraph_format.keep_together = True

    def _add_table(self, table: Table, text_width: Length) -> None:
        caption = self._add_caption(table)
        caption.paragraph_format.keep_with_next = True
        caption.paragraph_format.space_before = Pt(14)
        self._add_cells(table, text_width)

    def _add_cells(self, table: Table, text_width: Length) -> None:
        # The properties of the last section must stay the last element of the body.
        self.file.element.body.sectPr.addprevious(table_element(table, text_width.twips))


def _needs_landscape(table: Table) -> bool:
    return not fits_within(table, PORTRAIT_TEXT_WIDTH.twips)


def _set_page_layout(section: Any, is_landscape: bool) -> None:
    if is_landscape:
        section.orientation = WD_ORIENT.LANDSCAPE
        section.page_width = PAGE_LONG_SIDE
        section.page_height = PAGE_SHORT_SIDE
    else:
        section.orientation = WD_ORIENT.PORTRAIT
        section.page_width = PAGE_SHORT_SIDE
        section.page_height = PAGE_LONG_SIDE
    section.left_margin = MARGIN
    section.right_margin = MARGIN
    section.top_margin = MARGIN
    section.bottom_margin = MARGIN


def _add_run_with_whole_numbers(paragraph: Paragraph, text: str) -> Run:
    """Adds a run in which no line can break after a minus sign, where a fall would read as a rise."""
    first_part, *parts_after_signs = MINUS_SIGN.split(text)
    run = paragraph.add_run(first_part)
    for part in parts_after_signs:
        run._r.append(OxmlElement("w:noBreakHyphen"))
        run.add_text(part)
    return run


def _add_field(paragraph: Paragraph, instruction: str, text: str) -> None:
    """Adds a field, which shows `text` until Word works out `instruction` again.

    It is written in the long form, as a series of runs, because every reader of Word files finds the text there.
    """
    instruction_element = OxmlElement("w:instrText")
    instruction_element.text = instruction

    _add_field_character(paragraph, "begin")
    paragraph.add_run()._r.append(instruction_element)
    _add_field_character(paragraph, "separate")
    paragraph.add_run(text)
    _add_field_character(paragraph, "end")


def _add_field_character(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))
