"""`sandbar query`: SQL on the warehouse, read-only."""

import io
import os
import stat
import sys
from argparse import Namespace

import duckdb
from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.output.text_table import Rows, aligned, write_csv


def run(options: Namespace) -> None:
    with warehouse.connect(options.warehouse) as connection:
        try:
            result = connection.execute(options.sql)
            # Some statements, such as a bare comment, give no table.
            if result is None or not result.description:
                return
            headers = [name for name, *_ in result.description]
            rows = result.fetchall()
        except duckdb.Error as error:
            raise SandbarError(str(error)) from None

        if options.format == "csv":
            _print_csv(headers, rows)
        else:
            print(aligned(headers, rows))
        # A column `origin` says by itself which rows are synthetic.
        if "origin" not in headers:
            _warn_of_synthetic_surveys(connection)


def _print_csv(headers: list[str], rows: Rows) -> None:
    """A pipe or a file gets UTF-8 on every system. Windows would give it a code page that lacks most letters."""
    if not isinstance(sys.stdout, io.TextIOWrapper) or sys.stdout.isatty():
        write_csv(sys.stdout, headers, rows)
        return
    table = io.StringIO()
    write_csv(table, headers, rows)
    text = table.getvalue()
    # Excel reads accents only after a byte order mark, which a program at the end of a pipe would take for data.
    if not text.isascii() and _is_output_an_empty_file():
        encoding = "utf-8-sig"
    else:
        encoding = "utf-8"
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(encoding))
    sys.stdout.buffer.flush()


def _is_output_an_empty_file() -> bool:
    try:
        status = os.fstat(sys.stdout.fileno())
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0


def _warn_of_synthetic_surveys(connection: DuckDBPyConnection) -> None:
    """Names them on the standard error stream, so that a result that is piped to a file stays clean."""
    if not warehouse.has_table(connection, "config", "surveys"):
        return
    rows = connection.execute("select survey_id from config.surveys where origin = 'synthetic'").fetchall()
    survey_ids = sorted(survey_id for (survey_id,) in rows)
    if survey_ids:
        print(f"Synthetic data in this warehouse: {', '.join(survey_ids)}.", file=sys.stderr)
