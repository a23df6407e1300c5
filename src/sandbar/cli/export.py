"""`sandbar export`: assessment input files, or the tables."""

from argparse import Namespace
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.disclosure.folders import output_folder
from sandbar.export import jabba, ss3, tables
from sandbar.export.source import Source
from sandbar.export.staging import write_all_or_none
from sandbar.verdict.console import verdict_lines
from sandbar.warehouse.combinations import choose, release_warnings
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import unfitted

ASSESSMENT_FORMATS = ("ss3", "jabba")


def run(options: Namespace) -> None:
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        source = _source(connection, options)
        is_whole = options.include_withheld and source.outlet.has_confidential_data
        out = output_folder(options.out, "export", is_whole)
        for caution in [*source.cautions, *release_warnings(connection, options.indices, options.release)]:
            print(f"Warning: {caution}")
        files = write_all_or_none(out, lambda folder: _write(source, options, folder))
        print("\n".join(source.descriptions))
        _print_verdicts(source, options.notes)
        if not options.indices and not options.release:
            for index_id, reason in unfitted(connection).items():
                print(f"Left out, because it is not fitted: {index_id}: {reason}")
    print("\n".join(f"Wrote {file}" for file in files))


def _source(connection: DuckDBPyConnection, options: Namespace) -> Source:
    versions, combinations = choose(connection, options.indices, options.release or options.version)
    if options.format in ASSESSMENT_FORMATS and versions and not options.indices:
        # Beside its members, a combination would count their data twice. So it is exported only when it is named.
        combinations = []
    index_ids = {version.index_id for version in versions}
    # Some tables have a combination's id as their index_id.
    index_ids |= {combination.combination_id for combination in combinations}
    outlet = Outlet(connection, options.include_withheld, index_ids)
    return Source(outlet, versions, combinations, requested_names=options.indices)


def _print_verdicts(source: Source, with_notes: bool) -> None:
    print(*verdict_lines(source.chosen_verdicts, with_notes), sep="\n")


def _write(source: Source, options: Namespace, folder: Path) -> list[Path]:
    if options.format == "ss3":
        model = ss3.AssessmentModel(
            first_fleet=options.first_fleet,
            n_fleets=options.n_fleets,
            n_sexes=options.sexes,
            bin_cm=options.bin_cm,
            bin_range=options.bin_range,
            bins=options.bins,
        )
        return ss3.write_ss3(source, folder, model)
    if options.format == "jabba":
        return jabba.write_jabba(source, folder, options.years)
    if options.format == "xlsx":
        return tables.write_workbook(source, folder)
    return tables.write_csv_files(source, folder)
