"""The dbt project that is in use: Sandbar's own, or a user's that has Sandbar as a package."""

from sandbar.projects.finding import current_project, use_project
from sandbar.projects.project import Project

__all__ = ["Project", "current_project", "use_project"]
