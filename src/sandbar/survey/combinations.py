"""combined.yml: the indices to combine, at the top of the data folder."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from sandbar import paths
from sandbar.errors import Faults, SettingsError, nearest
from sandbar.reading.finding import matching_files
from sandbar.stats.method import Settings
from sandbar.survey.discovery import COMBINED_FILES, FoundSurvey
from sandbar.survey.loading import built_in_ids, load_survey
from sandbar.survey.problems import describe
from sandbar.survey.schema import Id
from sandbar.survey.tables import SomeTexts
from sandbar.survey.yaml_files import read_yaml

PAPERS = "papers."
MAX_MEMBERS = 30


class Combination(Settings):
    members: Annotated[SomeTexts, Field(max_length=MAX_MEMBERS)]
    title: str | None = None


@dataclass(frozen=True)
class Member:
    index_id: str  # `papers.` and an id, for a published series
    kind: str  # index, paper or file
    origin: str
    survey_id: str | None = None
    rows: Sequence[dict[str, Any]] = ()  # of a file


@dataclass(frozen=True)
class FoundCombination:
    combination_id: str
    title: str | None
    members: list[Member]


def find_combinations(data: Path | None, surveys: Sequence[FoundSurvey], faults: Faults) -> list[FoundCombination]:
    files = [path for path in sorted(data.iterdir()) if path.name.lower() in COMBINED_FILES] if data else []
    found = []
    for file in files:
        with faults.collecting(file):
            if len(files) > 1:
                raise SettingsError(f"keep only one of {' and '.join(each.name for each in files)}")
            for name, entry in _entries(file).items():
                with faults.collecting(f"{file}: {name}"):
                    found.append(_checked(name, entry, file.parent, surveys))
    return found


def _entries(file: Path) -> dict[str, Combination]:
    try:
        return TypeAdapter(dict[Id, Combination]).validate_python(read_yaml(file))
    except ValidationError as error:
        raise SettingsError("; ".join(describe(each, dict[str, Combination]) for each in error.errors())) from None  # type: ignore[arg-type]


def _checked(name: str, entry: Combination, folder: Path, surveys: Sequence[FoundSurvey]) -> FoundCombination:
    ours = {
        index_id: Member(index_id, "index", each.settings.origin, each.survey_id)
        for each in surveys
        for index_id in each.settings.indices
    }
    if name.lower() in map(str.lower, ours):
        raise SettingsError("an index has this id too; rename one")
    members = [member for text in entry.members for member in _members(text, folder, ours)]
    names = [member.index_id for member in members]
    if repeated := [each for each in names if names.count(each) > 1]:
        raise SettingsError(f"'{repeated[0]}' is a member twice; remove one, or rename the one in a file")
    if not 2 <= len(members) <= MAX_MEMBERS:
        raise SettingsError(f"it needs from 2 to {MAX_MEMBERS} members, and has {len(members)}")
    if 0 < len(made_up := [each.index_id for each in members if each.origin == "synthetic"]) < len(members):
        raise SettingsError(
            f"synthetic and observed series cannot be mixed, and only {', '.join(made_up)} is synthetic"
        )
    return FoundCombination(name, entry.title, members)


def _members(text: str, folder: Path, ours: dict[str, Member]) -> list[Member]:
    if text in ours:
        return [ours[text]]
    if text in _printed_as():
        if _printed_as()[text] == "log_mean":
            raise SettingsError(
                f"{text} is printed on the log scale, and so is not proportional to abundance; remove it"
            )
        program = next(each for each in built_in_ids() if text.removeprefix(PAPERS) in load_survey(each).indices)
        return [Member(text, "paper", "observed", program)]
    if not (files := matching_files(folder, [text])):
        raise SettingsError(
            f"'{text}' is no index, published series or file; the nearest is {nearest(text, [*ours, *_printed_as()])}"
        )
    from sandbar.reading.series import read_series

    members = []
    for rows in map(read_series, files):
        for index_id in dict.fromkeys(row["index_id"] for row in rows):
            own = [row for row in rows if row["index_id"] == index_id]
            members.append(Member(index_id, "file", max(row["origin"] for row in own), rows=own))
    return members


@cache
def _printed_as() -> dict[str, str]:
    with (paths.SEEDS / "papers_models.csv").open(encoding="utf-8") as file:
        return {PAPERS + row["index_id"]: row["printed_as"] for row in csv.DictReader(file)}
