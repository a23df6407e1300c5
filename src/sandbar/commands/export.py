"""`sandbar export`: assessment input files, or the tables."""

from argparse import Namespace

from sandbar import warehouse
from sandbar.export import assessment, tables
from sandbar.versions import choose_versions, unfitted


def run(options: Namespace) -> None:
    with warehouse.connect(options.warehouse) as connection:
        versions = choose_versions(connection, options.indices, options.version)
        options.out.mkdir(parents=True, exist_ok=True)
        source = tables.Source(connection, versions, options.include_withheld)
        if options.format == "ss3":
            files = assessment.write_ss3(source, options.out, options.first_fleet, options.sexes, options.bin_cm)
        else:
            writers = {
                "jabba": assessment.write_jabba,
                "csv": tables.write_csv_files,
                "xlsx": tables.write_workbook,
            }
            files = writers[options.format](source, options.out)
        for version in versions:
            print(source.describe(version))
        for index_id, message in {} if options.indices else unfitted(connection).items():
            print(f"Left out, because it is not fitted: {index_id}: {message}")
    print("\n".join(f"Wrote {file}" for file in files))
