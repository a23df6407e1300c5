import compileall
import dataclasses
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from building import Workplace, made_up_settings, made_up_survey, write_survey
from filelock import FileLock
from hypothesis import settings

from sandbar import paths

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# The processes take the files in this order, and all others after them, so that neither is left with a slow one at the
# end. The example's other readers come late, when they need not wait for it to be built.
SLOWEST_FIRST = (
    "tests/whole_builds/test_example.py",
    "tests/projects/",
    "tests/warehouse/test_history.py",
    "tests/disclosure/",
    "tests/pipeline/",
    "tests/warehouse/",
    "tests/whole_builds/",
    "tests/stats/test_invariance.py",
    "tests/report/",
    "tests/stats/",
)


def pytest_collection_modifyitems(items):
    items.sort(key=_place_in_order)


def _place_in_order(test):
    for position, path in enumerate(SLOWEST_FIRST):
        if test.nodeid.startswith(path):
            return position
    return len(SLOWEST_FIRST)


def _once(tmp_path_factory, name, make):
    """A workplace that the first test process to need it builds, and the others then read."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if os.environ.get("PYTEST_XDIST_WORKER") else root
    place = Workplace(root / name)
    with FileLock(root / f"{name}.lock"):
        if not (place.folder / "output.txt").exists():
            place.folder.mkdir(exist_ok=True)
            (place.folder / "output.txt").write_text(make(place), encoding="utf-8")
    return place


@pytest.fixture(scope="session")
def starter(tmp_path_factory):
    """A build of a survey that has no index. It leaves the views, the seeds and dbt's parse cache, and no history."""

    def build(place):
        sets, catches = made_up_survey(years=[2001], per_year=3)
        write_survey(place.data / "starter", made_up_settings(None), sets=sets, catches=catches)
        return place.build()

    return _once(tmp_path_factory, "starter", build)


@pytest.fixture(scope="session")
def new_workplace(tmp_path_factory, starter):
    """Makes a folder to build in. It starts with the starter's warehouse, which halves the cost of a small build."""

    def make(name="workplace", has_warehouse=True):
        place = Workplace(tmp_path_factory.mktemp("build") / name)
        place.borrow_parse_cache(starter)
        if has_warehouse:
            shutil.copy(starter.warehouse, place.warehouse)
        return place

    return make


@pytest.fixture(scope="session")
def copy_of(tmp_path_factory):
    """Copies a workplace. A test that changes what a shared fixture built takes a copy, so that order cannot matter."""

    def copy(place):
        folder = tmp_path_factory.mktemp("copy") / place.folder.name
        # dbt never reads the SQL that it leaves in these two folders.
        shutil.copytree(place.folder, folder, symlinks=True, ignore=shutil.ignore_patterns("compiled", "run"))
        return dataclasses.replace(place, folder=folder)

    return copy


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """A bare `dbt build`. Tests only read it."""
    return _once(tmp_path_factory, "example", lambda place: place.run(place.dbt_command("build")))


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The wheel, unpacked and compiled as pip would. tools/check_install.sh tries whole new environments."""

    def unpack(place):
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", place.folder, paths.PROJECT]
        subprocess.run(build, check=True, capture_output=True)
        with zipfile.ZipFile(next(place.folder.glob("*.whl"))) as wheel:
            wheel.extractall(place.folder / "site")
        compileall.compile_dir(place.folder / "site", quiet=1)
        return "unpacked"

    return _once(tmp_path_factory, "wheel", unpack).folder / "site"
