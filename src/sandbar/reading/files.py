"""Telling what kind of file a file is."""

from pathlib import Path

from sandbar.errors import InputError
from sandbar.reading.delimited import delimited_grids
from sandbar.reading.grid import Grid
from sandbar.reading.typed import excel_grids, parquet_grid, sas_grid

MAX_BYTES = 2_000_000_000
MAX_EXCEL_BYTES = 200_000_000
SAS_SUFFIXES = {".sas7bdat", ".xpt"}
DATA_SUFFIXES = {
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".parquet",
} | SAS_SUFFIXES


def grids_of(path: Path) -> list[Grid]:
    """Goes by the file's first bytes where they tell, since a name often does not."""
    if path.suffix.lower() not in DATA_SUFFIXES:
        raise InputError(
            f"this is not a kind of file that can be read ({', '.join(sorted(DATA_SUFFIXES))}). "
            "Move it away, or narrow `files` in survey.yml."
        )
    with path.open("rb") as file:
        magic = file.read(4)
    is_excel = magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    limit = MAX_EXCEL_BYTES if is_excel else MAX_BYTES
    if path.stat().st_size > limit:
        raise InputError(f"the file is over the limit of {limit // 10**6:,} MB. Split it, by year for example.")
    if is_excel:
        return excel_grids(path)
    if magic == b"PAR1":
        return [parquet_grid(path)]
    return [sas_grid(path)] if path.suffix.lower() in SAS_SUFFIXES else delimited_grids(path)
