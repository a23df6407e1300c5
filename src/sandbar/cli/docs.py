"""`sandbar docs`: dbt's documentation, or Great Expectations' Data Docs."""

import shutil
import webbrowser
from argparse import Namespace
from pathlib import Path

from sandbar import paths, warehouse
from sandbar.errors import SandbarError
from sandbar.pipeline.running.runner import run_dbt, target_folder


def run(options: Namespace) -> None:
    page = _dbt_docs(options.warehouse) if options.site == "dbt" else _data_docs(options.warehouse)
    print(page)
    if not options.no_open:
        webbrowser.open(page.as_uri())


def _dbt_docs(path: Path) -> Path:
    warehouse.connect(path, read_only=False).close()
    run_dbt(["docs", "generate", "--static"], path)
    return target_folder(path) / "static_index.html"


def _data_docs(path: Path) -> Path:
    """Validates again with a stored context, which would slow every build if it were done there."""
    from sandbar.pipeline.quality.expectations import Validator
    from sandbar.pipeline.quality.gate import validate_all

    folder = paths.work_folder(path) / "expectations"
    with warehouse.connect(path) as connection:
        if not warehouse.has_table(connection, "analysis", "sets"):
            raise SandbarError("This warehouse holds no sets yet. Run `sandbar build`.")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        validator = Validator(folder)
        tables = [connection.table(name) for name in ("config.surveys", "core.sets", "analysis.sets")]
        print(f"Checked {len(list(validate_all(tables[0], tables[1], tables[2], validator)))} rules.")
    validator.context.build_data_docs()
    return folder / "gx" / "uncommitted" / "data_docs" / "local_site" / "index.html"
