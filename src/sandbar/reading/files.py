"""This module tells what kind of file some bytes are, unpacks them, and hands them to the reader of that kind."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from sandbar.errors import InputError
from sandbar.reading import limits
from sandbar.reading.arrow_files import parquet_grid
from sandbar.reading.delimited import delimited_grids
from sandbar.reading.file_patterns import HIDDEN_PREFIXES
from sandbar.reading.grid import Grid
from sandbar.reading.r_files import r_grids
from sandbar.reading.sas_files import sas_grid
from sandbar.reading.workbooks import workbook_grids

UNPACKING_CHUNK_BYTES = 2**20

TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".dat"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods"}
SAS_SUFFIXES = {".sas7bdat", ".xpt"}
R_SUFFIXES = {".rds", ".rda", ".rdata"}
DATA_SUFFIXES = {*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *SAS_SUFFIXES, *R_SUFFIXES, ".parquet", ".gz", ".zip"}

# A signature is the bytes with which every file of a format begins. An .xlsx or .ods workbook is a zip archive.
ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
PARQUET_SIGNATURE = b"PAR1"
DECOMPRESSORS_BY_SIGNATURE: dict[bytes, Any] = {
    b"\x1f\x8b": gzip,
    b"BZh9": bz2,
    b"\xfd7zXZ": lzma,
}


class Member(NamedTuple):
    """A member is a file in an archive. A file that is not an archive is its own only member, with no name."""

    name: str | None
    content: bytes


@contextmanager
def errors_naming(file: Path | str) -> Iterator[None]:
    """Turns any failure in the block into an InputError that names the file.

    It catches every exception, since each format's library has its own for a damaged file.
    """
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except MemoryError:
        raise InputError(f"{file}: there is not enough memory to read it. {limits.REMEDY}") from None
    except Exception as error:
        raise InputError(f"{file}: cannot be read ({error}). Save it again, without a password.") from None


def read_file(path: Path) -> bytes:
    """Returns a file's bytes, unless it is too large or of a kind that cannot be read."""
    _check_suffix(path.name)
    limits.check_file_size(path.stat().st_size)
    return path.read_bytes()


def is_archive(name: str) -> bool:
    return name.lower().endswith(".zip")


def members_of(name: str, content: bytes) -> Iterator[Member]:
    """Yields the visible files of an archive in order of name, or the file itself if it is no archive."""
    if not is_archive(name):
        yield Member(None, content)
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked_size(_declared_size(archive))
        # The members can be compressed again, and the limit is on all that they hold together.
        size = 0
        for member in _visible_members(archive):
            if PurePosixPath(member.name or "").suffix.lower() in DATA_SUFFIXES:
                with errors_naming(member.name or name):
                    size = _add_unpacked_size(size, member.content)
        yield from _visible_members(archive)


def _visible_members(archive: zipfile.ZipFile) -> Iterator[Member]:
    for name in sorted(archive.namelist()):
        is_hidden = any(part.startswith(HIDDEN_PREFIXES) for part in PurePosixPath(name).parts)
        is_folder = name.endswith("/")
        if not is_hidden and not is_folder:
            yield Member(name, archive.read(name))


def grids_of(name: str, content: bytes, code_page: str | None = None) -> list[Grid]:
    """Returns a grid for each sheet of a workbook, data frame of an R file, or possible separator of a text file.

    The format is told by the file's signature where it has one, since a file's name is often wrong.
    """
    _check_suffix(name)
    content = _decompressed(content)
    suffix = PurePosixPath(name.lower().removesuffix(".gz")).suffix
    if suffix == ".zip":
        raise InputError("an archive inside another is not read. Unpack it.")
    if content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        limits.check_workbook_size(len(content))
        _add_unpacked_size(0, content)
        return workbook_grids(content)
    if content.startswith(PARQUET_SIGNATURE):
        return [parquet_grid(content)]
    if suffix in R_SUFFIXES:
        return r_grids(name, content, code_page)
    if suffix in SAS_SUFFIXES:
        return [sas_grid(content, is_transport=suffix == ".xpt", code_page=code_page)]
    limits.check_table_size(n_rows=content.count(b"\n"))
    return delimited_grids(content, code_page)


def _decompressor_of(content: bytes) -> Any:
    """Returns the module that unpacks a gzip, bzip2 or xz file, or None for any other file."""
    for signature, decompressor in DECOMPRESSORS_BY_SIGNATURE.items():
        if content.startswith(signature):
            return decompressor
    return None


def _decompressed(content: bytes) -> bytes:
    """Returns the content of a gzip, bzip2 or xz file. Any other file is returned as it is."""
    decompressor = _decompressor_of(content)
    if decompressor is None:
        return content
    # The content is measured first, so that a file that is too large takes no memory.
    _add_unpacked_size(0, content)
    return decompressor.decompress(content)


def _add_unpacked_size(size: int, content: bytes) -> int:
    """Returns `size` plus that of a file when unpacked. It raises an error as soon as the sum passes the limit."""
    decompressor = _decompressor_of(content)
    if decompressor is not None:
        with decompressor.open(io.BytesIO(content)) as file:
            while chunk := file.read(UNPACKING_CHUNK_BYTES):
                size += len(chunk)
                limits.check_unpacked_size(size)
    elif content.startswith(ZIP_SIGNATURE):
        size += _declared_size(zipfile.ZipFile(io.BytesIO(content)))
    else:
        size += len(content)
    limits.check_unpacked_size(size)
    return size


def _declared_size(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _check_suffix(name: str) -> None:
    if PurePosixPath(name).suffix.lower() not in DATA_SUFFIXES:
        known_suffixes = ", ".join(sorted(DATA_SUFFIXES))
        raise InputError(
            f"this is not a kind of file that can be read ({known_suffixes}). "
            "Move it away, or narrow `files` in survey.yml."
        )
