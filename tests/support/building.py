"""Building warehouses from made-up surveys, and reading them back."""

import os
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass
from pathlib import Path

import duckdb
import fork_server
import numpy as np
import pandas as pd
import yaml

from sandbar import paths
from sandbar.errors import Faults
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.pipeline.running.runner import target_folder
from sandbar.projects import current_project
from sandbar.warehouse.last_build import are_views_current

BIN = Path(sysconfig.get_path("scripts"))
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("SANDBAR_", "DBT_"))}
# What a command prints is read as UTF-8, which is not the default of a pipe on Windows.
ENVIRONMENT["PYTHONIOENCODING"] = "utf-8"

# The views and the seeds are over half of dbt's nodes, and hold none of the input. The views' tests still run.
WITHOUT_VIEWS_AND_SEEDS = [
    "--exclude=package:sandbar,config.materialized:lean_view package:sandbar,resource_type:seed",
    "--indirect-selection=empty",
    "--no-write-json",
]


@dataclass
class Workplace:
    """A folder that builds run in, as a user's would."""

    folder: Path

    @property
    def warehouse(self):
        return self.folder / "warehouse.duckdb"

    @property
    def data(self):
        return self.folder / "data"

    @property
    def published(self):
        return self.folder / "published"

    def run(self, command, succeeds=True, *, in_new_process=False, **variables):
        """Runs a command with these environment variables, and returns its output. It is in a fork where it can be."""
        environment = ENVIRONMENT | {name: str(value) for name, value in variables.items()}
        if _can_fork(command, variables) and not in_new_process:
            done = fork_server.run(command, self.folder, environment)
        else:
            encoding = environment["PYTHONIOENCODING"]
            done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, encoding=encoding)
        output = done.stdout + done.stderr
        assert (done.returncode == 0) == succeeds, output
        return output

    def sandbar(self, *arguments, succeeds=True):
        return self.run([BIN / "sandbar", *arguments], succeeds)

    def dbt_command(self, *arguments, project=paths.PROJECT):
        places = {"project-dir": project, "profiles-dir": project, "log-path": self.folder / "logs"}
        places["target-path"] = target_folder(self.warehouse) if project == paths.PROJECT else self.folder / "target"
        return [BIN / "dbt", *arguments, *(f"--{name}={place}" for name, place in places.items())]

    def build(self, *arguments, succeeds=True, data=None, project=paths.PROJECT):
        """Runs `dbt build` on this folder's data."""
        command = self.build_command(*arguments, project=project)
        return self.run(command, succeeds, SANDBAR_DATA=self.data if data is None else data)

    def build_command(self, *arguments, project=paths.PROJECT):
        """Given no arguments, the build leaves alone the views and seeds that are current, as `sandbar build` does."""
        if not arguments and project == paths.PROJECT and self._has_current_views():
            arguments = WITHOUT_VIEWS_AND_SEEDS
        # The dbt unit tests run once, in the example's build.
        command = ["build", "--exclude-resource-type=unit_test", "--log-level-file=info", *arguments]
        return self.dbt_command(*command, project=project)

    def _has_current_views(self):
        if not self.warehouse.exists():
            return False
        with duckdb.connect(self.warehouse, read_only=True) as connection:
            return are_views_current(connection, current_project())

    def frame(self, sql, database=None):
        with duckdb.connect(database or self.warehouse, read_only=True) as connection:
            return connection.sql(sql).df()

    def rows(self, sql, database=None):
        with duckdb.connect(database or self.warehouse, read_only=True) as connection:
            return connection.sql(sql).fetchall()

    def copy_project(self):
        project = self.folder / "project"
        for name in ("dbt_project", "models_sql", "python_models", "tests/dbt", "expectations"):
            shutil.copytree(paths.PROJECT / name, project / name)
        for name in ("dbt_project.yml", "profiles.yml", ".dbtignore"):
            shutil.copy(paths.PROJECT / name, project)
        return project

    def published_files(self):
        return {path.name: path.read_bytes() for path in self.published.iterdir()}

    def borrow_parse_cache(self, other):
        cache = target_folder(self.warehouse) / "partial_parse.msgpack"
        cache.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(target_folder(other.warehouse) / cache.name, cache)


def _can_fork(command, variables):
    """A variable that the fork server does not know needs a new process, since a library may read it on import."""
    is_known = command[0] in [BIN / name for name in fork_server.ENTRY_POINTS]
    has_other_variable = any(
        not name.startswith(("SANDBAR_", "SURVEY_")) and name not in fork_server.STARTUP_VARIABLES for name in variables
    )
    return fork_server.IS_AVAILABLE and is_known and not has_other_variable


def dry_run_of(data):
    """The build's own SQL as far as the fits, as `sandbar check` runs it. It takes a tenth of a build's time."""
    models = dry_run(data, None, faults := Faults())
    for model in ("quality_warnings", "analysis_sets", "core_domain"):
        models.build(model)
    faults.raise_if_any()
    return lambda sql: models.connection.sql(sql).fetchall()


def made_up_survey(seed=1, years=range(2001, 2009), per_year=30):
    """Synthetic sets and catches, as data frames."""
    rng, size = np.random.default_rng(seed), len(years) * per_year
    year = np.repeat(years, per_year)
    day = pd.to_datetime([f"{each}-06-01" for each in year]) + pd.to_timedelta(rng.integers(90, size=size), "D")
    sets = pd.DataFrame(
        {
            "Set": np.arange(1, size + 1),
            "Date": day.date,
            "Lat": rng.uniform(26, 29, size).round(4),
            "Lon": rng.uniform(-85, -83, size).round(4),
            "Depth (m)": rng.uniform(10, 150, size).round(1),
            "Soak": rng.integers(50, 70, size),
            "Hooks": rng.integers(900, 1300, size),
            "Area": rng.choice(["Côte Nord", "South Bank"], size),
        }
    )
    counts = {"Sandbar shark": rng.negative_binomial(2, np.where(sets["Area"] == "South Bank", 0.45, 0.7))}
    counts["Tiger shark"] = rng.poisson(0.5, size)
    catches = pd.concat(pd.DataFrame({"Set": sets["Set"], "Species": name, "Count": n}) for name, n in counts.items())
    return sets, catches[catches["Count"] > 0].sort_values(["Set", "Species"]).reset_index(drop=True)


def made_up_settings(index_id):
    columns = {"set_id": "Set", "date": "Date", "latitude": "Lat", "longitude": "Lon"}
    columns |= {"depth": "Depth (m)", "soak": "Soak", "hooks": "Hooks"}
    index = {
        "species": "Sandbar shark",
        "cpue": {"per": 100},
        "factors": {"region": "category"},
        "retrospective": 2,
    }
    return {
        "origin": "synthetic",
        "sets": {"files": "sets*", "columns": columns, "attributes": {"region": "Area"}},
        "catches": {
            "files": "catches*",
            "columns": {"set_id": "Set", "species": "Species", "count": "Count"},
        },
        "rules": {"soak": {"column": "soak_minutes", "min": 40, "max": 80}},
        "indices": {index_id: index} if index_id else {},
    }


def write_survey(folder, settings, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "survey.yml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder
