"""`sandbar template`: a copy of the empty warehouse."""

from argparse import Namespace

from sandbar import paths, warehouse
from sandbar.errors import SandbarError


def run(options: Namespace) -> None:
    file = options.file or options.warehouse
    warehouse.check_name(file)
    if file.exists():
        raise SandbarError(f"{file} exists, and may hold your history. Name another file.")
    file.write_bytes(paths.TEMPLATE.read_bytes())
    print(f"Wrote {file}. Fill its `landing` tables, then build.")
