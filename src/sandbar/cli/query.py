"""`sandbar query`: SQL on the warehouse, read-only."""

import sys
from argparse import Namespace

import duckdb

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.output.text_table import aligned, write_csv


def run(options: Namespace) -> None:
    with warehouse.connect(options.warehouse) as connection:
        try:
            result = connection.execute(options.sql)
            if result is None or not result.description:
                return
            headers, rows = [column[0] for column in result.description], result.fetchall()
        except duckdb.Error as error:
            raise SandbarError(str(error)) from None
        if options.format == "csv":
            write_csv(sys.stdout, headers, rows)
        else:
            print(aligned(headers, rows))
        if "origin" not in headers and warehouse.has_table(connection, "config", "surveys"):
            synthetic = connection.execute("select survey_id from config.surveys where origin = 'synthetic'")
            if names := sorted(name for (name,) in synthetic.fetchall()):
                print(f"Synthetic data in this warehouse: {', '.join(names)}.", file=sys.stderr)
