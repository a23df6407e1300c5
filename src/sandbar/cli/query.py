"""`sandbar query`: SQL on the warehouse, read-only."""

import sys
from argparse import Namespace

import duckdb
from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.output.text_table import aligned, write_csv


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
            write_csv(sys.stdout, headers, rows)
        else:
            print(aligned(headers, rows))
        # A column `origin` says by itself which rows are synthetic.
        if "origin" not in headers:
            _warn_of_synthetic_surveys(connection)


def _warn_of_synthetic_surveys(connection: DuckDBPyConnection) -> None:
    """Names them on the standard error stream, so that a result that is piped to a file stays clean."""
    if not warehouse.has_table(connection, "config", "surveys"):
        return
    rows = connection.execute("select survey_id from config.surveys where origin = 'synthetic'").fetchall()
    survey_ids = sorted(survey_id for (survey_id,) in rows)
    if survey_ids:
        print(f"Synthetic data in this warehouse: {', '.join(survey_ids)}.", file=sys.stderr)
