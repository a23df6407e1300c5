"""An index, or a combination, as assessment models take it."""

from dataclasses import dataclass

import pandas as pd

from sandbar.disclosure import CONFIDENTIAL_MARK, Disclosed
from sandbar.export.source import SERIOUS_MARK, Source, describe, describe_combination
from sandbar.survey.loading import built_in_ids, load_survey
from sandbar.verdict.stored import Verdict
from sandbar.warehouse.combinations import Combination
from sandbar.warehouse.relations import Relation
from sandbar.warehouse.versions import Version, stored_versions

# The standard deviation of ln(x), where x is lognormal with this coefficient of variation.
_LOG_SCALE_SE = "sqrt(ln(1 + cv * cv))"


@dataclass(frozen=True)
class Series:
    """One time series of abundance."""

    name: str
    version: int
    release: str | None
    # The name with its version and its cautions, for a file that can hold no comment.
    column_name: str
    description: str
    # A row for each year with a positive index, with `estimate` and its log-scale standard error, `se`.
    years: pd.DataFrame
    # A combination has no sets of its own, and so has None here.
    index: Disclosed | None
    # Whether it is an `age_0` index, or a combination of nothing else.
    is_of_recruits: bool


def series_of(source: Source) -> list[Series]:
    """Returns the series in the order in which the user named them, since that order numbers the fleets."""
    all_series = [_index_series(source, index) for index in source.indices]
    all_series += [_combined_series(source, combination) for combination in source.combinations]
    return sorted(all_series, key=lambda series: _position(series, source.requested_names))


def _index_series(source: Source, index: Disclosed) -> Series:
    version = index.version
    column_name = _column_name(version.index_id, version, source.verdict_of(version))
    if index.needs_confidential_mark:
        column_name += f"_{CONFIDENTIAL_MARK}"
    return Series(
        name=version.index_id,
        version=version.version,
        release=version.release,
        column_name=column_name,
        description=describe(index),
        years=_positive_years(index.rows("estimates")),
        index=index,
        is_of_recruits=version.settings["age_0"],
    )


def _combined_series(source: Source, combination: Combination) -> Series:
    estimates = source.outlet.at(combination.release).table("indices.combined").filter(combination.condition)
    return Series(
        name=combination.combination_id,
        version=combination.version,
        release=combination.release,
        column_name=_column_name(combination.combination_id, combination, source.verdict_of(combination)),
        description=describe_combination(combination),
        years=_positive_years(estimates),
        index=None,
        is_of_recruits=_has_only_recruits(source, combination),
    )


def _has_only_recruits(source: Source, combination: Combination) -> bool:
    """A paper's series is of the age that its program's index is. Nothing says the age of a series from a file."""
    connection = source.outlet.connection
    members = connection.table("indices.combined_members").filter(combination.condition)
    recruit_versions = {
        (version.index_id, version.version) for version in stored_versions(connection) if version.settings["age_0"]
    }
    recruit_papers = {
        f"papers.{index_id}"
        for program_id in built_in_ids()
        for index_id, index in load_survey(program_id).indices.items()
        if index.age_0
    }
    return all(
        (index_id, version) in recruit_versions or index_id in recruit_papers
        for index_id, version in members.select("index_id, member_version").fetchall()
    )


def _column_name(name: str, version: Version | Combination, verdict: Verdict) -> str:
    parts = [name, f"v{version.version}"]
    if version.release:
        parts.append(version.release)
    if version.is_synthetic:
        parts.append("synthetic")
    if verdict.is_serious:
        parts.append(SERIOUS_MARK)
    return "_".join(parts)


def _positive_years(estimates: Relation) -> pd.DataFrame:
    """Returns the years with an index above zero. Assessment models take its log, so they can use no other."""
    years = estimates.filter("estimate > 0").select(f"year, estimate, {_LOG_SCALE_SE} as se").order("year")
    return years.to_arrow_table().to_pandas().set_index("year")


def _position(series: Series, requested_names: list[str]) -> int:
    """Returns where the user first named the series, or 0 if no series was named."""
    for name in (f"{series.name}@{series.release or series.version}", series.name):
        if name in requested_names:
            return requested_names.index(name)
    return 0
