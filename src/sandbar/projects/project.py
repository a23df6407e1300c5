"""A dbt project, and where its parts are. dbt and the Python both take their files from it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sandbar import paths
from sandbar.errors import SettingsError

PACKAGE_NAME = "sandbar"

# These dbt commands end with the project's on-run-end hook.
COMMANDS_THAT_CHANGE_TABLES = ("build", "run", "seed", "retry")

# The staging models that a program can have: stg_<id>__sets, stg_<id>__catches and stg_<id>__notices.
PROGRAM_PARTS = ("sets", "catches", "notices")

_BUILT_IN_SOURCES = ["dbt_project.yml", "profiles.yml", "dbt_project", "models_sql", "python_models", "tests/dbt"]

# dbt's keys for the folders of a project, with their defaults.
_DEFAULT_FOLDERS = {
    "model-paths": ["models"],
    "macro-paths": ["macros"],
    "seed-paths": ["seeds"],
    "test-paths": ["tests"],
    "snapshot-paths": ["snapshots"],
}


@dataclass(frozen=True)
class Project:
    # The folder that dbt is run on.
    root: Path
    # The folder of Sandbar's own dbt project. It is the root, unless the project is a user's.
    sandbar_root: Path
    # The content of a user's dbt_project.yml.
    settings: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def is_user_owned(self) -> bool:
        return self.root != self.sandbar_root

    def data_folder(self) -> Path | None:
        """Returns the data folder that SANDBAR_DATA names, or else that of a user's project, or else None."""
        named = os.environ.get("SANDBAR_DATA")
        if named:
            return Path(named).expanduser()
        if self.is_user_owned:
            return self.root / "data"
        return None

    def warehouse(self) -> Path:
        """Returns the warehouse that a command uses if it is given none."""
        named = os.environ.get("SANDBAR_WAREHOUSE")
        if named:
            return Path(named)
        if self.is_user_owned:
            return self.root / "warehouse.duckdb"
        return Path("warehouse.duckdb")

    def built_in_folder(self, part: str) -> Path:
        """Returns a folder of Sandbar's dbt project. A copy of the models alone takes the rest from the install."""
        folder = self.sandbar_root / part
        return folder if folder.exists() else paths.PROJECT / part

    def user_folders(self, key: str) -> list[Path]:
        """Returns the user's folders under a key of dbt_project.yml, such as `model-paths`."""
        if not self.is_user_owned:
            return []
        return [self.root / name for name in self.settings.get(key, _DEFAULT_FOLDERS[key])]

    def user_files(self, key: str, pattern: str) -> list[Path]:
        return sorted(path for folder in self.user_folders(key) for path in folder.rglob(pattern))

    def program_folders(self) -> dict[str, Path]:
        """Returns the folder of each program, by its id: the built-in ones, then the user's."""
        folders: dict[str, Path] = {}
        for models in [self.built_in_folder("models_sql"), *self.user_folders("model-paths")]:
            for survey_file in sorted(models.glob("programs/*/survey.yml")):
                folder = survey_file.parent
                if folder.name in folders:
                    raise SettingsError(
                        f"{folder}: there is already a program '{folder.name}'. Rename this one, or override the "
                        f"other's keys in data/{folder.name}/survey.yml."
                    )
                folders[folder.name] = folder
        return folders

    def variables(self) -> dict[str, Any]:
        """Returns the dbt variables that Sandbar's models see."""
        variables = self.settings.get("vars") or {}
        return variables | (variables.get(PACKAGE_NAME) or {})

    def user_programs(self) -> dict[str, list[str]]:
        """Returns the staging models that the user has listed for each of their programs."""
        programs = self.variables().get("programs") or {}
        is_well_formed = isinstance(programs, dict) and all(
            isinstance(parts, list) and all(part in PROGRAM_PARTS for part in parts) for parts in programs.values()
        )
        if not is_well_formed:
            raise SettingsError(
                f"{self.root / 'dbt_project.yml'}: vars.sandbar.programs must give each program a list of its staging "
                f"models, such as `bay: [sets]`. They can be {', '.join(PROGRAM_PARTS)}."
            )
        return programs

    def built_in_files_digest(self) -> str:
        """Returns a hash of all that decides Sandbar's own models. A user's dbt_project.yml can configure them."""
        sources = [self.sandbar_root / part for part in _BUILT_IN_SOURCES]
        if self.is_user_owned:
            sources.append(self.root / "dbt_project.yml")
        return paths.files_digest(sources)

    def user_files_digest(self) -> str:
        """Returns a hash of the files that the user has added."""
        folders = [folder for key in _DEFAULT_FOLDERS for folder in self.user_folders(key)]
        return paths.files_digest([self.root / "profiles.yml", *folders])

    def user_code_files(self, pattern: str) -> list[Path]:
        """Returns the files of this name among the user's models, macros, seeds, tests and snapshots."""
        return [file for key in _DEFAULT_FOLDERS for file in self.user_files(key, pattern)]

    def has_packages(self) -> bool:
        return any((self.root / name).exists() for name in ("packages.yml", "dependencies.yml"))

    def has_user_code(self) -> bool:
        """Whether the user has models, seeds or tests of their own. A YAML file can declare a test."""
        return any(self.user_code_files(pattern) for pattern in ("*.sql", "*.py", "*.csv", "*.y*ml"))
