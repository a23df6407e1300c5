"""These limits refuse at once an input that would fill the memory or take hours."""

from sandbar.errors import InputError

# A file is held in memory while it is read, and a workbook's cells take many times the size of its file.
MAX_BYTES = 2_000_000_000
MAX_EXCEL_BYTES = 200_000_000
BYTES_PER_MB = 1_000_000

# These are about as many as a text file of the largest size can hold. Other formats pack them far tighter.
MAX_ROWS = 50_000_000
MAX_VALUES = 1_000_000_000
# A query's rows are held as Python values, which take some 50 bytes each.
MAX_QUERY_VALUES = 50_000_000

REMEDY = "Split it, by year for example."


def check_file_size(n_bytes: int) -> None:
    _check_bytes(n_bytes, MAX_BYTES)


def check_workbook_size(n_bytes: int) -> None:
    _check_bytes(n_bytes, MAX_EXCEL_BYTES)


def check_unpacked_size(n_bytes: int) -> None:
    _check_bytes(n_bytes, MAX_BYTES, " when unpacked, with the rest of any archive that it is in")


def _check_bytes(n_bytes: int, limit: int, qualifier: str = "") -> None:
    if n_bytes > limit:
        raise InputError(f"the file is over the limit of {limit // BYTES_PER_MB:,} MB{qualifier}. {REMEDY}")


def check_table_size(n_rows: int, n_columns: int = 1) -> None:
    if n_rows > MAX_ROWS:
        raise InputError(f"{n_rows:,} rows is over the limit of {MAX_ROWS:,} in a file. {REMEDY}")
    if n_rows * n_columns > MAX_VALUES:
        raise InputError(f"{n_rows * n_columns:,} values is over the limit of {MAX_VALUES:,} in a file. {REMEDY}")


def check_query_size(n_rows: int, n_columns: int) -> None:
    if n_rows * n_columns > MAX_QUERY_VALUES:
        raise InputError(
            f"the query gives more than the limit of {MAX_QUERY_VALUES:,} values. "
            "Select only the columns and the rows that are needed."
        )
