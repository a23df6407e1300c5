"""This module reads combined.yml, which lies at the top of the data folder and lists the indices to combine.

A member of a combination is one series of yearly estimates: an index of ours, a series that one of the papers
published, or a series in a file of the user's.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, ValidationError

from sandbar.errors import Faults, SettingsError, nearest
from sandbar.projects import current_project
from sandbar.reading.file_patterns import matching_files
from sandbar.stats.method import Settings
from sandbar.survey.discovery import COMBINED_FILES, FoundSurvey
from sandbar.survey.loading import built_in_ids, load_survey
from sandbar.survey.problems import describe
from sandbar.survey.schema import Id
from sandbar.survey.tables import NonEmptyTexts
from sandbar.survey.yaml_files import read_yaml

# A published series goes by this prefix and the id of the built-in index that repeats it.
PUBLISHED_PREFIX = "papers."
MIN_MEMBERS = 2
MAX_MEMBERS = 30


class Combination(Settings):
    """These are the keys of one entry of combined.yml."""

    members: Annotated[NonEmptyTexts, Field(max_length=MAX_MEMBERS)]
    title: str | None = None
    priors: Literal["conn", "flat"] = "conn"


@dataclass(frozen=True)
class Member:
    """A member is one series of a combination."""

    index_id: str
    # "index", "paper" or "file".
    kind: str
    # "observed" or "synthetic".
    origin: str
    survey_id: str | None = None
    # Only a file's series brings its rows. The others are in the warehouse.
    rows: Sequence[dict[str, Any]] = ()


@dataclass(frozen=True)
class FoundCombination:
    """This is an entry of combined.yml whose members have been looked up and checked."""

    combination_id: str
    title: str | None
    members: list[Member]
    # "conn" or "flat".
    priors: str = "conn"


def find_combinations(data: Path | None, surveys: Sequence[FoundSurvey], faults: Faults) -> list[FoundCombination]:
    """Returns the sound combinations of a data folder, and records in `faults` what is wrong with the others."""
    if data is None:
        return []
    files = [path for path in sorted(data.iterdir()) if path.name.lower() in COMBINED_FILES]
    combinations = []
    for file in files:
        with faults.collecting(file):
            if len(files) > 1:
                file_names = " and ".join(path.name for path in files)
                raise SettingsError(f"keep only one of {file_names}")
            for combination_id, entry in _read_entries(file).items():
                with faults.collecting(f"{file}: {combination_id}"):
                    combinations.append(_resolve_entry(combination_id, entry, file.parent, surveys))
    return combinations


def _read_entries(file: Path) -> dict[str, Combination]:
    try:
        return TypeAdapter(dict[Id, Combination]).validate_python(read_yaml(file))
    except ValidationError as error:
        messages = [describe(problem, dict[str, Combination]) for problem in error.errors()]
        raise SettingsError("; ".join(messages)) from None


def _resolve_entry(
    combination_id: str, entry: Combination, folder: Path, surveys: Sequence[FoundSurvey]
) -> FoundCombination:
    """Looks up the members that an entry names, and checks that they can be combined."""
    indices = _indices_as_members(surveys)
    if any(index_id.lower() == combination_id.lower() for index_id in indices):
        raise SettingsError("an index has this id too; rename one")
    members = []
    for reference in entry.members:
        members.extend(_look_up(reference, folder, indices))
    _check_members(members)
    return FoundCombination(combination_id, entry.title, members, entry.priors)


def _indices_as_members(surveys: Sequence[FoundSurvey]) -> dict[str, Member]:
    members = {}
    for survey in surveys:
        for index_id in survey.settings.indices:
            members[index_id] = Member(
                index_id, kind="index", origin=survey.settings.origin, survey_id=survey.survey_id
            )
    return members


def _check_members(members: list[Member]) -> None:
    member_ids = [member.index_id for member in members]
    for member_id in member_ids:
        if member_ids.count(member_id) > 1:
            raise SettingsError(f"'{member_id}' is a member twice; remove one, or rename the one in a file")

    if not MIN_MEMBERS <= len(members) <= MAX_MEMBERS:
        raise SettingsError(f"it needs from {MIN_MEMBERS} to {MAX_MEMBERS} members, and has {len(members)}")

    synthetic_ids = [member.index_id for member in members if member.origin == "synthetic"]
    if 0 < len(synthetic_ids) < len(members):
        raise SettingsError(
            f"synthetic and observed series cannot be mixed, and only {', '.join(synthetic_ids)} is synthetic"
        )


def _look_up(reference: str, folder: Path, indices: dict[str, Member]) -> list[Member]:
    """Returns the members that one item of `members` stands for. A pattern of files can stand for several."""
    if reference in indices:
        return [indices[reference]]
    if reference in _published_scales():
        return [_published_member(reference)]

    files = matching_files(folder, [reference])
    if not files:
        suggestion = nearest(reference, [*indices, *_published_scales()])
        raise SettingsError(f"'{reference}' is no index, published series or file; the nearest is {suggestion}")
    members = []
    for file in files:
        members.extend(_members_in_file(file))
    return members


def _published_member(reference: str) -> Member:
    if _published_scales()[reference] == "log_mean":
        raise SettingsError(
            f"{reference} is printed on the log scale, and so is not proportional to abundance; remove it"
        )
    index_id = reference.removeprefix(PUBLISHED_PREFIX)
    survey_id = next(survey_id for survey_id in built_in_ids() if index_id in load_survey(survey_id).indices)
    return Member(reference, kind="paper", origin="observed", survey_id=survey_id)


def _members_in_file(file: Path) -> list[Member]:
    """Returns a member for each series in a file, in the order in which they first appear."""
    from sandbar.reading.series import read_series

    rows_by_series: dict[str, list[dict[str, Any]]] = {}
    for row in read_series(file):
        rows_by_series.setdefault(row["index_id"], []).append(row)

    members = []
    for index_id, rows in rows_by_series.items():
        # "synthetic" sorts after "observed", so one synthetic row makes the whole series synthetic.
        origin = max(row["origin"] for row in rows)
        members.append(Member(index_id, kind="file", origin=origin, rows=rows))
    return members


@cache
def _published_scales() -> dict[str, str]:
    """Returns the scale on which each published series was printed, such as `log_mean`."""
    with (current_project().built_in_folder("dbt_project/seeds") / "papers_models.csv").open(encoding="utf-8") as file:
        return {PUBLISHED_PREFIX + row["index_id"]: row["printed_as"] for row in csv.DictReader(file)}
