"""dbt imports each installed module named dbt_*, and starts its `plugins` before it reads any model.

This one tells Sandbar's Python which project dbt is running, and gives a user's project Sandbar as a package.
It leaves every other dbt project alone.
"""

from pathlib import Path

from dbt.flags import get_flags
from dbt.plugins.manager import dbtPlugin

from sandbar import paths
from sandbar.errors import SandbarError
from sandbar.pipeline.running.gc_tuning import rare_garbage_collection, until_the_run_ends
from sandbar.projects.finding import holds_other_python, project_at, use_project
from sandbar.projects.linking import link_package
from sandbar.projects.programs import check_programs
from sandbar.projects.project import COMMANDS_THAT_CHANGE_TABLES


class SandbarProject(dbtPlugin):
    def initialize(self) -> None:
        project = project_at(Path(get_flags().PROJECT_DIR or ".").resolve())
        if project is None:
            return
        if holds_other_python(project.sandbar_root):
            raise SandbarError(
                f"This clone's Python is not that of the installed Sandbar, in {paths.PACKAGE}, and a build would "
                "mix the two. Install the clone with `pip install -e .`, or make a project of your own in another "
                "folder with `sandbar init DIR --project`."
            )
        if project.is_user_owned:
            check_programs(project)
            link_package(project)
        use_project(project)
        if get_flags().WHICH in COMMANDS_THAT_CHANGE_TABLES:
            until_the_run_ends.enter_context(rare_garbage_collection())


plugins = [SandbarProject]
