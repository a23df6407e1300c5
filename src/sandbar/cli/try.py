"""`sandbar try`: one index with some keys changed, beside the stored one. Nothing is stored."""

import textwrap
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar import paths, warehouse
from sandbar.errors import Faults, SandbarError, nearest
from sandbar.output.text_table import aligned
from sandbar.pipeline.running.console import progress_of
from sandbar.pipeline.running.gc_tuning import rare_garbage_collection
from sandbar.pipeline.running.trial_fit import fit_on_dry_run
from sandbar.projects import current_project
from sandbar.reading.file_patterns import visible_entries
from sandbar.survey.discovery import SURVEY_FILES, FoundSurvey, salvage_surveys
from sandbar.survey.edits import EditedSurvey, parse_assignment
from sandbar.survey.loading import built_in_ids
from sandbar.verdict.console import verdict_lines
from sandbar.verdict.fitted import verdict_of_fit
from sandbar.verdict.stored import Verdict, Verdicts
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.relations import where
from sandbar.warehouse.versions import stored_versions

TRIED = "tried"
SERIES_COLUMNS = ["year", "n", "estimate", "scaled", "scaled_lcl", "scaled_ucl", "cv"]


class Side(NamedTuple):
    """This is one of the two indices that are set side by side."""

    label: str
    series: pd.DataFrame
    terms: pd.DataFrame
    verdict: Verdict


def run(options: Namespace) -> None:
    assignments = [parse_assignment(text) for text in options.assignments]
    faults = Faults()
    data = options.data
    landed = []
    if options.warehouse.is_file():
        with warehouse.connect(options.warehouse) as connection:
            data = data or _data_folder_of_last_build(connection)
            landed = landed_surveys(connection, built_in_ids())
    surveys = salvage_surveys(data, landed, faults)
    survey = _survey_with(options.index, surveys, faults, data)
    survey_file = _survey_file_in(survey.folder)
    edited = EditedSurvey(survey.survey_id, survey_file, options.index)
    for assignment in assignments:
        edited.apply(assignment)
    survey = replace(survey, settings=edited.validated())
    surveys_to_read = [survey]
    if _may_read_other_surveys(survey):
        faults.raise_if_any()
        surveys_to_read += [other for other in surveys if other.survey_id != survey.survey_id]

    with rare_garbage_collection():
        progress = progress_of(options.index, say=print)
        fit, warnings = fit_on_dry_run(surveys_to_read, options.index, options.warehouse, progress)
        tried = Side(TRIED, fit.estimates[SERIES_COLUMNS], fit.terms, verdict_of_fit(TRIED, fit))
    stored = _stored_side(options.index, options.warehouse)
    sides = [stored, tried] if stored else [tried]

    is_synthetic = survey.settings.origin == "synthetic"
    title = f"{options.index} (SYNTHETIC DATA)" if is_synthetic else options.index
    print(f"{title}, scaled to a mean of 1\n{_series_table(sides)}\n\n{_terms_table(sides)}\n")
    # The stored version's findings have been told, by the build that stored it.
    verdicts = [replace(side.verdict, findings=[]) for side in sides[:-1]] + [tried.verdict]
    print("\n".join(verdict_lines(verdicts, options.notes)))
    for warning in warnings:
        print(f"Warning: {warning}")
    _say_how_to_keep(edited, survey_file or f"{survey.survey_id}/survey.yml")

    if options.plot:
        from sandbar.report.figures.tried import plot_side_by_side

        stamp = f"CONFIDENTIAL: {title}" if survey.settings.confidential else title
        is_warning = is_synthetic or survey.settings.confidential
        plot_side_by_side({side.label: side.series for side in sides}, options.plot, stamp, is_warning)
        print(f"Drew {options.plot}")


def _data_folder_of_last_build(connection: DuckDBPyConnection) -> Path | None:
    if not warehouse.has_table(connection, "config", "surveys"):
        return None
    folders = connection.sql("select folder from config.surveys where folder is not null").fetchall()
    data_folders = [Path(folder).parent for (folder,) in folders]
    return next((folder for folder in data_folders if folder.is_dir() and folder != paths.EXAMPLE_DATA), None)


def _may_read_other_surveys(survey: FoundSurvey) -> bool:
    """A user's own staging SQL could read any survey."""
    return survey.settings.reads_other_surveys() or survey.survey_id in current_project().user_programs()


def _survey_with(index_id: str, surveys: list[FoundSurvey], faults: Faults, data: Path | None) -> FoundSurvey:
    """Returns the survey that has an index. A fault in another survey does not matter here."""
    for survey in surveys:
        if index_id in survey.settings.indices:
            return survey
    faults.raise_if_any()
    known = [name for survey in surveys for name in survey.settings.indices]
    folder = data or "the synthetic example, which is used when --data names no folder"
    raise SandbarError(f"There is no index '{index_id}' in {folder}; the nearest is {nearest(index_id, known)}.")


def _survey_file_in(folder: Path | None) -> Path | None:
    entries = visible_entries(folder) if folder else []
    return next((path for path in entries if path.name.lower() in SURVEY_FILES), None)


def _stored_side(index_id: str, warehouse_file: Path) -> Side | None:
    """Returns the index's current version, if there is one."""
    if not warehouse_file.is_file():
        return None
    with warehouse.connect(warehouse_file) as connection:
        if not warehouse.has_table(connection, "history", "versions"):
            return None
    with up_to_date(warehouse_file) as readable, warehouse.connect(readable) as connection:
        for version in stored_versions(connection):
            if version.index_id == index_id and version.is_current:
                label = f"version {version.version}"
                series = where(connection.table("indices.current"), "index_id", index_id).order("year")
                terms = connection.table("indices.terms").filter(version.condition)
                verdict = replace(Verdicts.in_full(connection).of(version), name=label)
                return Side(label, series.df()[SERIES_COLUMNS], terms.df(), verdict)
    return None


def _series_table(sides: list[Side]) -> str:
    columns = {}
    for side in sides:
        series = side.series.set_index("year")
        columns[side.label] = series["scaled"].round(3)
        columns[f"CV, {side.label}"] = series["cv"].round(3)
        columns[f"sets, {side.label}"] = series["n"].astype("Int64")
    if len(sides) == 2:
        stored, tried = (side.series.set_index("year")["scaled"] for side in sides)
        columns["change"] = (tried / stored - 1).dropna().map("{:+.0%}".format)
    table = pd.DataFrame(columns).rename_axis("year").reset_index().astype(object)
    return aligned(list(table.columns), table.where(table.notna(), None).to_numpy().tolist())


def _terms_table(sides: list[Side]) -> str:
    rows = []
    for side in sides:
        for submodel, terms in side.terms.groupby("submodel", sort=False):
            names = terms["term"].where(~terms["is_random"].astype(bool), terms["term"] + " (random)")
            rows.append([side.label, submodel, " + ".join(names)])
    return aligned(["index", "submodel", "terms"], rows)


def _say_how_to_keep(edited: EditedSurvey, survey_file: Path | str) -> None:
    lines = edited.changed_lines()
    if not lines:
        return
    print(f"\nNothing was stored. To keep this, merge these lines into {survey_file}, and build:\n")
    print(textwrap.indent(lines, "  "), end="")
    if "null" in lines:
        print("\nWhere the file itself has a key that is null here, delete the key.")
    if edited.changes_other_indices:
        print("\nA key outside `indices` changes the survey's other indices too.")
