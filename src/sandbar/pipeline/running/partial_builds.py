"""Lets `sandbar build` run only the later stages, when it has shown that the earlier ones would change nothing.

A bare `dbt build --select` has shown no such thing, and so publishes nothing.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sandbar.pipeline.running.stages import FIRST_MODELS, Stage
from sandbar.projects import Project
from sandbar.survey.discovery import FoundSurvey

# `sandbar build` leaves here, for dbt's models, the surveys whose settings it compared with the last build's.
_compared_surveys: list[list[FoundSurvey]] = []


def selection_from(stage: Stage, project: Project) -> str:
    """Returns the value of dbt's --select for a build that starts at a later stage."""
    selected = ["config_surveys", *(f"{model}+" for model in FIRST_MODELS[stage])]
    if project.has_user_code():
        # A user's model may read any setting, or a file of theirs.
        selected.append("package:this+")
    return " ".join(selected)


@contextmanager
def partial_build_of(surveys: Sequence[FoundSurvey]) -> Iterator[None]:
    """Lets a build that runs in the block publish, though it runs only some models."""
    _compared_surveys.append(list(surveys))
    try:
        yield
    finally:
        _compared_surveys.pop()


def surveys_of_partial_build() -> list[FoundSurvey] | None:
    """Returns the surveys of the partial build that is running, or None in any other build.

    Such a build must not read survey.yml again: a further edit could need the stages that it leaves out.
    """
    return _compared_surveys[-1] if _compared_surveys else None
