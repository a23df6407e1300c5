"""Text files, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from functools import partial
from typing import TextIO

from sandbar.errors import InputError
from sandbar.reading.grid import Grid, NumberedRows

SEPARATORS = ",;\t|"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


# Western text has no run of four accented letters, and Windows-1252 has no meaning for these five bytes.
OTHER_CODE_PAGE = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


class QuotingError(InputError):
    """May only mean that the separator being tried is not the file's."""


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    if not error.encoding.startswith("utf-8") or OTHER_CODE_PAGE.match(error.object, error.start):
        raise error
    return bytes(error.object[error.start : error.end]).decode("cp1252"), error.end


# Falling back byte by byte also reads a file pasted together from UTF-8 and Windows-1252 parts.
codecs.register_error("sandbar_windows_1252", _as_windows_1252)


def open_text(content: bytes, code_page: str | None = None) -> TextIO:
    """Text that shows itself to be Unicode is read so, whatever `code_page` says."""
    head = content[:4096]
    encoding = next((name for mark, name in MARKS.items() if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None and code_page and not _is_utf_8(content):
        encoding = code_page
    return io.TextIOWrapper(io.BytesIO(content), encoding or "utf-8-sig", "sandbar_windows_1252", newline="")


def _is_utf_8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def delimited_grids(content: bytes, code_page: str | None) -> list[Grid]:
    """One reading of the file for each separator. The one that finds the header is the right one."""
    return [Grid("text", partial(_rows, content, code_page, mark), separator=mark) for mark in SEPARATORS]


def _rows(content: bytes, code_page: str | None, separator: str) -> NumberedRows:
    with open_text(content, code_page) as text:
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
        line, width = 1, 2
        try:
            for row in reader:
                if reader.line_num > line and _swallows_rows(row, separator, width):
                    raise csv.Error("a quote opens here and swallows the rows below")
                yield line, row
                line = reader.line_num + 1
                if len(row) > width:
                    width = len(row)
        except csv.Error as error:
            raise QuotingError(f"line {line}: {error}. Look for a quote that is not closed.") from None
        except UnicodeDecodeError as error:
            near = bytes(error.object[max(error.start - 20, 0) : error.start + 8])
            raise InputError(
                f"the text at or below line {line}, near {near!r}, "
                f"is not {code_page or 'UTF-8, UTF-16 or Windows-1252'}. "
                "Save the file as UTF-8, or name its code page with `encoding` in survey.yml."
            ) from None


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell that spans lines is really several rows, and not a note with a line break."""
    spanning = [cell for cell in row if "\n" in cell or "\r" in cell]
    return (width > 2 and any(cell.count(separator) >= width - 1 for cell in spanning)) or (
        len(row) < width and any(separator in cell for cell in spanning)
    )
