"""A warehouse as `diff`, `report` and `export` read it, whichever release last built it."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sandbar import paths
from sandbar.errors import SandbarError
from sandbar.warehouse import last_build
from sandbar.warehouse.migration import migrate
from sandbar.warehouse.opening import connect
from sandbar.warehouse.relations import has_table
from sandbar.warehouse.rendering import Renderer, sql_models


@contextmanager
def up_to_date(path: Path) -> Iterator[Path]:
    """The warehouse itself or, if its views are another release's, a scratch copy with ours."""
    with connect(path) as connection:
        if not (has_table(connection, "history", "versions") and has_table(connection, "config", "surveys")):
            raise SandbarError("This warehouse holds no index yet. Run `sandbar build`.")
        is_current = last_build.are_views_current(connection, paths.PROJECT)
    if is_current:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        for suffix in ("", ".wal"):
            if Path(f"{path}{suffix}").exists():
                shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        _refresh(copy)
        yield copy


def _refresh(copy: Path) -> None:
    with connect(copy, read_only=False) as connection:
        migrate(connection)
        wanted = {name for name in sql_models() if name.startswith("indices_")}
        # The status says which versions are current, and only a build can know that.
        wanted -= {"indices_status"} if has_table(connection, "indices", "status") else set()
        if not (has_table(connection, "history", "combinations") and has_table(connection, "analysis", "combinations")):
            wanted = {name for name in wanted if not name.startswith("indices_combin")}
        seeds = {path.stem for path in paths.SEEDS.glob("*.csv")}
        python_models = {path.stem for path in (paths.PROJECT / "python_models").rglob("*.py")}
        renderer = Renderer(connection, given={*sql_models(), *seeds, *python_models} - wanted)
        for name in sorted(wanted):
            renderer.build(name)
