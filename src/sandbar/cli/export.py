"""`sandbar export`: assessment input files, or the tables."""

from argparse import Namespace
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.export import jabba, ss3, tables
from sandbar.export.source import Source
from sandbar.warehouse.combinations import choose
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import unfitted

ASSESSMENT_FORMATS = ("ss3", "jabba")


def run(options: Namespace) -> None:
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        source = _source(connection, options)
        options.out.mkdir(parents=True, exist_ok=True)
        for caution in source.cautions:
            print(f"Warning: {caution}")
        files = _write(source, options)
        print("\n".join(source.descriptions))
        if not options.indices:
            for index_id, reason in unfitted(connection).items():
                print(f"Left out, because it is not fitted: {index_id}: {reason}")
    print("\n".join(f"Wrote {file}" for file in files))


def _source(connection: DuckDBPyConnection, options: Namespace) -> Source:
    versions, combinations = choose(connection, options.indices, options.version)
    if options.format in ASSESSMENT_FORMATS and versions and not options.indices:
        # Beside its members, a combination would count their data twice. So it is exported only when it is named.
        combinations = []
    index_ids = {version.index_id for version in versions}
    outlet = Outlet(connection, options.include_withheld, index_ids)
    return Source(outlet, versions, combinations, requested_names=options.indices)


def _write(source: Source, options: Namespace) -> list[Path]:
    if options.format == "ss3":
        model = ss3.AssessmentModel(
            first_fleet=options.first_fleet,
            n_fleets=options.n_fleets,
            n_sexes=options.sexes,
            bin_cm=options.bin_cm,
            bin_range=options.bin_range,
        )
        return ss3.write_ss3(source, options.out, model)
    if options.format == "jabba":
        return jabba.write_jabba(source, options.out, options.years)
    if options.format == "xlsx":
        return tables.write_workbook(source, options.out)
    return tables.write_csv_files(source, options.out)
