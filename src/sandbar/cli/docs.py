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
    """Validates the sets again, this time keeping the results on disk. Doing so in the build would slow every one."""
    from sandbar.pipeline.quality.gate import validate_all
    from sandbar.pipeline.quality.validator import Validator

    folder = paths.work_folder(path) / "expectations"
    with warehouse.connect(path) as connection:
        if not warehouse.has_table(connection, "analysis", "sets"):
            raise SandbarError("This warehouse holds no sets yet. Run `sandbar build`.")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        validator = Validator(folder)
        results = validate_all(
            surveys=connection.table("config.surveys"),
            sets=connection.table("core.sets"),
            analysis_sets=connection.table("analysis.sets"),
            validator=validator,
        )
        print(f"Checked {len(list(results))} rules.")
    validator.context.build_data_docs()
    return folder / "gx" / "uncommitted" / "data_docs" / "local_site" / "index.html"
