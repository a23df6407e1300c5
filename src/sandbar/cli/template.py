"""`sandbar template`: a copy of the empty warehouse."""

from argparse import Namespace

from sandbar import paths, warehouse
from sandbar.errors import SandbarError


def run(options: Namespace) -> None:
    warehouse.check_name(options.file)
    if options.file.exists():
        raise SandbarError(f"{options.file} exists, and may hold your history. Name another file.")
    options.file.write_bytes(paths.TEMPLATE.read_bytes())
    print(f"Wrote {options.file}. Fill its `landing` tables, then build.")
