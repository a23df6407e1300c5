"""`sandbar export`: assessment input files, or the tables."""

from argparse import Namespace

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.export import jabba, ss3, tables
from sandbar.export.source import Source, describe
from sandbar.warehouse.combinations import choose
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import unfitted


def run(options: Namespace) -> None:
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        versions, combinations = choose(connection, options.indices, options.version)
        if options.format in ("ss3", "jabba") and versions and not options.indices:
            combinations = []  # Beside its members, a combination would count their data twice.
        options.out.mkdir(parents=True, exist_ok=True)
        outlet = Outlet(connection, options.include_withheld, {each.index_id for each in versions})
        source = Source(outlet, versions, combinations, options.indices)
        for caution in source.cautions:
            print(f"Warning: {caution}")
        if options.format == "ss3":
            model = ss3.Model(options.first_fleet, options.n_fleets, options.sexes, options.bin_cm, options.bin_range)
            files = ss3.write_ss3(source, options.out, model)
        elif options.format == "jabba":
            files = jabba.write_jabba(source, options.out, options.years)
        else:
            files = (tables.write_workbook if options.format == "xlsx" else tables.write_csv_files)(source, options.out)
        print(*map(describe, source.indices), *(each.label for each in combinations), sep="\n")
        for index_id, message in {} if options.indices else unfitted(connection).items():
            print(f"Left out, because it is not fitted: {index_id}: {message}")
    print("\n".join(f"Wrote {file}" for file in files))
