"""Checks that a user's staging models and their list in dbt_project.yml agree."""

from sandbar.errors import SettingsError
from sandbar.projects.project import PROGRAM_PARTS, Project


def check_programs(project: Project) -> None:
    """Refuses a listed model that is missing, and a program's model that is not listed and so would go unused."""
    listed = project.user_programs()
    models = {path.stem for path in project.user_files("model-paths", "stg_*.sql")}
    file = project.root / "dbt_project.yml"
    for program_id in sorted({*listed, *project.program_folders()}):
        for part in PROGRAM_PARTS:
            model = f"stg_{program_id}__{part}"
            is_listed = part in listed.get(program_id, [])
            if is_listed and model not in models:
                raise SettingsError(
                    f"{file}: vars.sandbar.programs lists `{part}` for {program_id}, and there is no {model}.sql. "
                    f"Write it in models/programs/{program_id}/, or take it off the list."
                )
            if model in models and not is_listed:
                raise SettingsError(
                    f"{file}: Sandbar would not use {model}.sql, because it is not listed. "
                    f"Under vars.sandbar, write `programs: {{{program_id}: [{part}]}}`."
                )
