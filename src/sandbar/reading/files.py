"""Telling what kind of file some bytes are, and unpacking them."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from sandbar.errors import InputError
from sandbar.reading.delimited import delimited_grids
from sandbar.reading.grid import Grid
from sandbar.reading.r_files import r_grids
from sandbar.reading.typed import parquet_grid, sas_grid
from sandbar.reading.workbooks import workbook_grids

MAX_BYTES = 2_000_000_000
MAX_EXCEL_BYTES = 200_000_000
SAS_SUFFIXES = {".sas7bdat", ".xpt"}
R_SUFFIXES = {".rds", ".rda", ".rdata"}
DATA_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".gz", ".zip"}
DATA_SUFFIXES |= SAS_SUFFIXES | R_SUFFIXES

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}


@contextmanager
def naming(place: Path | str) -> Iterator[None]:
    """Puts the file's name on any failure. Each reader has its own errors for a damaged file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except Exception as error:
        raise InputError(f"{place}: cannot be read ({error}). Save it again, without a password.") from None


def read_file(path: Path) -> bytes:
    _check_suffix(path.name)
    _check_size(path.stat().st_size, MAX_BYTES)
    return path.read_bytes()


def members_of(name: str, content: bytes) -> Iterator[tuple[str | None, bytes]]:
    """The files in an archive, by name. Any other file is its own one member, without a name."""
    if not name.lower().endswith(".zip"):
        yield None, content
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(archive)
        for member in sorted(archive.namelist()):
            is_hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(member).parts)
            if not (is_hidden or member.endswith("/")):
                yield member, archive.read(member)


def grids_of(name: str, content: bytes, code_page: str | None = None) -> list[Grid]:
    """Goes by the first bytes where they tell, since a name often does not."""
    _check_suffix(name)
    for magic, library in COMPRESSIONS.items():
        if content.startswith(magic):
            with library.open(io.BytesIO(content)) as file:
                content = _unpacked(file)
            break
    suffix = PurePosixPath(name.lower().removesuffix(".gz")).suffix
    if suffix == ".zip":
        raise InputError("an archive inside another is not read. Unpack it.")
    if content.startswith((ZIP, OLD_EXCEL)):
        _check_size(len(content), MAX_EXCEL_BYTES)
        if content.startswith(ZIP):
            _check_unpacked(zipfile.ZipFile(io.BytesIO(content)))
        return workbook_grids(content)
    if content.startswith(b"PAR1"):
        return [parquet_grid(content)]
    if suffix in R_SUFFIXES:
        return r_grids(content, code_page)
    if suffix in SAS_SUFFIXES:
        return [sas_grid(content, suffix == ".xpt", code_page)]
    return delimited_grids(content, code_page)


def _unpacked(file: io.BufferedIOBase) -> bytes:
    # Measured first, so that a file that is too large takes no memory.
    size = 0
    while chunk := file.read(1 << 24):
        _check_size(size := size + len(chunk), MAX_BYTES, " when unpacked")
    file.seek(0)
    return file.read()


def _check_unpacked(archive: zipfile.ZipFile) -> None:
    _check_size(sum(member.file_size for member in archive.infolist()), MAX_BYTES, " when unpacked")


def _check_suffix(name: str) -> None:
    if PurePosixPath(name).suffix.lower() not in DATA_SUFFIXES:
        raise InputError(
            f"this is not a kind of file that can be read ({', '.join(sorted(DATA_SUFFIXES))}). "
            "Move it away, or narrow `files` in survey.yml."
        )


def _check_size(size: int, limit: int, when: str = "") -> None:
    if size > limit:
        raise InputError(f"the file is over the limit of {limit // 10**6:,} MB{when}. Split it, by year for example.")
