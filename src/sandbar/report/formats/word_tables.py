"""Writes a table as Word's XML, since python-docx would take seconds to write it cell by cell.

Widths are in twips, which are twentieths of a point. Word's XML calls that unit `dxa`.
"""

from functools import cache
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from matplotlib import font_manager
from PIL import ImageFont

from sandbar.printable import printable
from sandbar.report.document import Table

TABLE_POINTS = 8
TWIPS_PER_POINT = 20
CELL_MARGIN = 50
# A column is this much wider than its text and margins, so that rounding does not break a word.
ROUNDING_ALLOWANCE = 10
# Where the page has room, a column is at least this much wider than its longest word.
SPARE_WIDTH = 100
# This is the width of a SHA-256. A longer word is broken, and does not widen its column.
MAX_WORD_WIDTH = 6600
ROWS_ON_A_PAGE = 35
# A table that is longer than a page keeps this many rows on the page of its header.
ROWS_KEPT_WITH_HEADER = 3

TABLE_BORDERS = '<w:tblBorders><w:top w:val="single" w:sz="6"/><w:bottom w:val="single" w:sz="6"/></w:tblBorders>'
CELL_MARGINS = (
    f'<w:tblCellMar><w:left w:w="{CELL_MARGIN}" w:type="dxa"/><w:right w:w="{CELL_MARGIN}" w:type="dxa"/>'
    "</w:tblCellMar>"
)
HEADER_CELL_PROPERTIES = '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders><w:vAlign w:val="bottom"/>'
BOLD = "<w:rPr><w:b/></w:rPr>"


class _WidthLimits(NamedTuple):
    """The least and the greatest useful width of each column of a table."""

    # At this width no word is broken.
    narrowest: np.ndarray
    # At this width no cell below the header wraps.
    widest: np.ndarray


def fits_within(table: Table, text_width: int) -> bool:
    """Whether the table can be set in this width without breaking a word."""
    return bool(_width_limits(table).narrowest.sum() <= text_width)


def table_element(table: Table, text_width: int) -> Any:
    """Returns the table as an XML element that is no wider than the page's text."""
    widths = _column_widths(table, text_width)
    properties = (
        f'<w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'{TABLE_BORDERS}<w:tblLayout w:type="fixed"/>{CELL_MARGINS}</w:tblPr>'
    )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)

    # A row is kept on the same page as the next one, so that a short table is never split.
    is_short = len(table.rows) <= ROWS_ON_A_PAGE
    n_rows_kept = len(table.rows) if is_short else ROWS_KEPT_WITH_HEADER
    rows = [_row_xml(table.headers, widths, table.is_numeric, is_header=True, keeps_with_next=True)]
    for number, cells in enumerate(table.rows, start=1):
        row = _row_xml(cells, widths, table.is_numeric, is_header=False, keeps_with_next=number < n_rows_kept)
        if number - 1 in table.bold_rows:
            row = row.replace("<w:r>", f"<w:r>{BOLD}")
        rows.append(row)

    return parse_xml(f"<w:tbl {nsdecls('w')}>{properties}<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>")


def _row_xml(
    cells: list[str], widths: list[int], is_numeric: list[bool], *, is_header: bool, keeps_with_next: bool
) -> str:
    row_properties = "<w:cantSplit/>"
    if is_header:
        # Word repeats such a row on every page.
        row_properties += "<w:tblHeader/>"
    cells_xml = "".join(
        _cell_xml(text, width, is_number, is_header=is_header, keeps_with_next=keeps_with_next)
        for text, width, is_number in zip(cells, widths, is_numeric, strict=True)
    )
    return f"<w:tr><w:trPr>{row_properties}</w:trPr>{cells_xml}</w:tr>"


def _cell_xml(text: str, width: int, is_number: bool, *, is_header: bool, keeps_with_next: bool) -> str:
    cell_properties = f'<w:tcW w:w="{width}" w:type="dxa"/>'
    run = f'<w:t xml:space="preserve">{escape(printable(text))}</w:t>'
    if is_header:
        cell_properties += HEADER_CELL_PROPERTIES
        run = BOLD + run

    paragraph_properties = '<w:pStyle w:val="TableText"/>'
    if keeps_with_next:
        paragraph_properties += "<w:keepNext/>"
    alignment = "right" if is_number else "left"
    paragraph_properties += f'<w:jc w:val="{alignment}"/>'

    paragraph = f"<w:p><w:pPr>{paragraph_properties}</w:pPr><w:r>{run}</w:r></w:p>"
    return f"<w:tc><w:tcPr>{cell_properties}</w:tcPr>{paragraph}</w:tc>"


def _column_widths(table: Table, text_width: int) -> list[int]:
    """Gives each column its narrowest width, and shares the rest of the page by how much more each could use."""
    limits = _width_limits(table)
    extra_wanted = limits.widest - limits.narrowest
    extra_available = text_width - limits.narrowest.sum()
    share_granted = np.clip(extra_available / max(extra_wanted.sum(), 1), 0, 1)
    widths = limits.narrowest + extra_wanted * share_granted
    # A table that is too wide even at its narrowest is squeezed, and some of its words will break.
    scale = min(1, text_width / widths.sum())
    return [int(width) for width in widths * scale]


def _width_limits(table: Table) -> _WidthLimits:
    narrowest = []
    widest = []
    for position, header in enumerate(table.headers):
        cells = [row[position] for row in table.rows]
        longest_word = _longest_word_width(header, cells)
        longest_cell = max((_text_width(cell, "normal") for cell in cells), default=0)
        narrowest.append(longest_word)
        widest.append(max(longest_word + SPARE_WIDTH, longest_cell))
    padding = 2 * CELL_MARGIN + ROUNDING_ALLOWANCE
    return _WidthLimits(np.array(narrowest) + padding, np.array(widest) + padding)


def _longest_word_width(header: str, cells: list[str]) -> float:
    widths = [_text_width(word, "bold") for word in header.split()]
    for cell in cells:
        widths.extend(_text_width(word, "normal") for word in cell.split())
    return min(max(widths, default=0), MAX_WORD_WIDTH)


@cache
def _text_width(text: str, weight: str) -> float:
    one_line = printable(text).replace("\n", " ")
    return _measuring_font(weight).getlength(one_line)


@cache
def _measuring_font(weight: str) -> ImageFont.FreeTypeFont:
    """Returns the wide font that stands in for Times on a machine without it, at a size that measures in twips."""
    file = font_manager.findfont(font_manager.FontProperties(family="DejaVu Serif", weight=weight))
    return ImageFont.truetype(file, TWIPS_PER_POINT * TABLE_POINTS)
