"""A table as Word's XML, which python-docx would take seconds to write cell by cell.

Widths are in twentieths of a point.
"""

import re
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from matplotlib import font_manager
from PIL import ImageFont

from sandbar.report.document import Table

TABLE_POINTS = 8
CELL_MARGIN = 50
LONGEST_WORD = 6600  # a SHA-256
ROWS_ON_A_PAGE = 35


def fits(table: Table, room: int) -> bool:
    """Whether no word need be broken."""
    return bool(_limits(table)[0].sum() <= room)


def table_element(table: Table, room: int) -> Any:
    least, most = _limits(table)
    widths = least + (most - least) * np.clip((room - least.sum()) / max((most - least).sum(), 1), 0, 1)
    columns = [int(width) for width in widths * min(1, room / widths.sum())]
    rules = "".join(f'<w:{side} w:val="single" w:sz="6"/>' for side in ("top", "bottom"))
    margins = "".join(f'<w:{side} w:w="{CELL_MARGIN}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in columns)
    rows = "".join(_row(cells, table, columns, at) for at, cells in enumerate([table.headers, *table.rows]))
    return parse_xml(
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{sum(columns)}" w:type="dxa"/>'
        f'<w:tblBorders>{rules}</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>'
        f"</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )


def legal(text: str) -> str:
    """XML cannot hold control characters."""
    return re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", text)


def _row(cells: list[str], table: Table, widths: list[int], position: int) -> str:
    is_header = position == 0
    # A short table stays on one page, and a long one keeps its first rows with its header.
    keep = "<w:keepNext/>" * (position < (len(table.rows) if len(table.rows) <= ROWS_ON_A_PAGE else 3))
    line = '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders><w:vAlign w:val="bottom"/>' * is_header
    written = [
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{line}</w:tcPr><w:p><w:pPr><w:pStyle w:val="TableText"/>'
        f'{keep}<w:jc w:val="{"right" if is_numeric else "left"}"/></w:pPr><w:r>{"<w:rPr><w:b/></w:rPr>" * is_header}'
        f'<w:t xml:space="preserve">{escape(legal(cell))}</w:t></w:r></w:p></w:tc>'
        for cell, width, is_numeric in zip(cells, widths, table.is_numeric, strict=True)
    ]
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(written)}</w:tr>"


def _limits(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """For each column, the width of its longest word, and the width at which no cell wraps."""
    least, most = [], []
    for header, *cells in zip(table.headers, *table.rows, strict=True):
        words = [_width(word, "bold") for word in header.split()]
        words += [_width(word, "normal") for cell in cells for word in cell.split()]
        least.append(min(max(words, default=0), LONGEST_WORD))
        most.append(max(least[-1] + 100, *(_width(cell, "normal") for cell in cells)))
    return np.array(least) + 2 * CELL_MARGIN + 10, np.array(most) + 2 * CELL_MARGIN + 10


@cache
def _width(text: str, weight: str) -> float:
    return _font(weight).getlength(legal(text).replace("\n", " "))


@cache
def _font(weight: str) -> ImageFont.FreeTypeFont:
    """The wide font that stands in for Times on a machine without it."""
    file = font_manager.findfont(font_manager.FontProperties(family="DejaVu Serif", weight=weight))
    return ImageFont.truetype(file, 20 * TABLE_POINTS)
