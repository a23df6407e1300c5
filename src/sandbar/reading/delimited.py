"""This module reads text files, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from functools import partial
from typing import TextIO

from sandbar.errors import InputError
from sandbar.reading.grid import Grid, NumberedRows

SEPARATORS = ",;\t|"

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
BYTES_TO_INSPECT = 4096

# Western text has no run of four accented letters, and Windows-1252 has no meaning for these five bytes.
OTHER_CODE_PAGE = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
WINDOWS_1252_FALLBACK = "sandbar_windows_1252"

# A message quotes this much of the text around a byte that cannot be decoded.
BYTES_QUOTED_BEFORE = 20
BYTES_QUOTED_AFTER = 8

MIN_TABLE_WIDTH = 2


class QuotingError(InputError):
    """A quote is not closed. This may only mean that the separator being tried is not the file's."""


def _decode_as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Returns the text of some bytes that are not UTF-8, and the position at which decoding goes on."""
    assert isinstance(error, UnicodeDecodeError)
    if not error.encoding.startswith("utf-8") or OTHER_CODE_PAGE.match(error.object, error.start):
        raise error
    undecoded = bytes(error.object[error.start : error.end])
    return undecoded.decode("cp1252"), error.end


# Falling back byte by byte also reads a file pasted together from UTF-8 and Windows-1252 parts.
codecs.register_error(WINDOWS_1252_FALLBACK, _decode_as_windows_1252)


def open_text(content: bytes, code_page: str | None = None) -> TextIO:
    """Opens a file's bytes as text. Text that shows itself to be Unicode is read so, whatever `code_page` says."""
    encoding = _encoding_of(content, code_page)
    return io.TextIOWrapper(io.BytesIO(content), encoding, errors=WINDOWS_1252_FALLBACK, newline="")


def _encoding_of(content: bytes, code_page: str | None) -> str:
    head = content[:BYTES_TO_INSPECT]
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding

    # In UTF-16, one of the two bytes of a Latin letter or a digit is zero. Which one tells the byte order.
    if head.count(0) > len(head) / 4:
        zeros_in_first_bytes = head[::2].count(0)
        zeros_in_second_bytes = head[1::2].count(0)
        if zeros_in_second_bytes > zeros_in_first_bytes:
            return "utf-16-le"
        return "utf-16-be"

    if code_page and not _is_utf_8(content):
        return code_page
    return "utf-8-sig"


def _is_utf_8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def delimited_grids(content: bytes, code_page: str | None) -> list[Grid]:
    """Returns a grid for each separator. The right one is that in which the header is later found."""
    return [
        Grid("text", partial(_rows, content, code_page, separator), separator=separator) for separator in SEPARATORS
    ]


def _rows(content: bytes, code_page: str | None, separator: str) -> NumberedRows:
    """Yields each row with the line on which it starts. A quoted cell can take a row over several lines."""
    with open_text(content, code_page) as text:
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
        line = 1
        table_width = MIN_TABLE_WIDTH
        try:
            for row in reader:
                spans_lines = reader.line_num > line
                if spans_lines and _swallows_rows(row, separator, table_width):
                    raise csv.Error("a quote opens here and swallows the rows below")
                yield line, row
                line = reader.line_num + 1
                if len(row) > table_width:
                    table_width = len(row)
        except csv.Error as error:
            raise QuotingError(f"line {line}: {error}. Look for a quote that is not closed.") from None
        except UnicodeDecodeError as error:
            raise _encoding_error(error, line, code_page) from None


def _swallows_rows(row: list[str], separator: str, table_width: int) -> bool:
    """Tells whether a cell that spans lines is really several rows, and not a note with a line break."""
    spanning_cells = [cell for cell in row if "\n" in cell or "\r" in cell]
    most_separators = max((cell.count(separator) for cell in spanning_cells), default=0)
    # A row of two columns has one separator, and so might any note.
    holds_a_whole_row = table_width > MIN_TABLE_WIDTH and most_separators >= table_width - 1
    holds_the_missing_cells = len(row) < table_width and most_separators > 0
    return holds_a_whole_row or holds_the_missing_cells


def _encoding_error(error: UnicodeDecodeError, line: int, code_page: str | None) -> InputError:
    start = max(error.start - BYTES_QUOTED_BEFORE, 0)
    excerpt = bytes(error.object[start : error.start + BYTES_QUOTED_AFTER])
    encodings_tried = code_page or "UTF-8, UTF-16 or Windows-1252"
    return InputError(
        f"the text at or below line {line}, near {excerpt!r}, is not {encodings_tried}. "
        "Save the file as UTF-8, or name its code page with `encoding` in survey.yml."
    )
