"""This module fits each index whose sets or settings differ from those of all its stored versions."""

import json
import platform
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from typing import TYPE_CHECKING

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError, SettingsError, TooLittleDataError
from sandbar.pipeline.fitting.domain_inputs import DomainAndMesh, domain_of, mesh_of
from sandbar.pipeline.fitting.fingerprints import index_fingerprint, stored_fingerprints
from sandbar.pipeline.fitting.model_frame import AnalysisSets, read_analysis_sets
from sandbar.pipeline.fitting.stored_results import as_single_list, fit_result_types, results_as_lists, stored_type
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.quality.gate import gate_failures
from sandbar.pipeline.running.console import failure, progress_of, say
from sandbar.stats.method import METHOD_VERSION
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.arrow_types import INTEGER, NUMBER, TEXT
from sandbar.warehouse.relations import Relation, Row, rows_of, where

if TYPE_CHECKING:
    from sandbar.stats import IndexFit

# Each version records which release of these packages fitted it.
RECORDED_PACKAGES = [
    "sandbar",
    "dbt-core",
    "dbt-duckdb",
    "duckdb",
    "great-expectations",
    "numpy",
    "pandas",
    "scipy",
    "statsmodels",
]

# The columns of analysis.fits.
FITS = pa.schema(
    {
        "index_id": TEXT,
        "fingerprint": TEXT,
        "severity": TEXT,
        "message": TEXT,
        "method_version": INTEGER,
        "package_versions": TEXT,
        "mohns_rho": NUMBER,
        "analysis_sets": stored_type("analysis_sets"),
        **fit_result_types(),
    }
)


@dataclass(frozen=True)
class UpstreamTables:
    """Holds the tables that the fits read. The dbt model `analysis_fits` says which model each one is."""

    surveys: Relation
    # A row for each index, with a hash of its sets and any reason why it cannot be fitted.
    inputs: Relation
    sets: Relation
    levels: Relation
    domain: Relation
    domain_levels: Relation
    meshes: Relation
    expectation_results: Relation


def fit_table(session: DuckDBPyConnection, tables: UpstreamTables) -> pa.Table:
    """Returns a row for each index: new results, the fingerprint of a stored version, or why it has neither."""
    surveys = surveys_in(tables.surveys)
    failed_checks = gate_failures(tables.expectation_results)
    stored = stored_fingerprints(session, "versions", "index_id")
    folders = dict(tables.surveys.select("survey_id, folder").fetchall())

    batches = []
    for inputs in rows_of(tables.inputs.order("index_id")):
        index_id = inputs["index_id"]
        survey_id = inputs["survey_id"]
        survey = surveys[survey_id]
        index = survey.indices[index_id]
        try:
            _raise_earlier_failure(inputs, failed_checks)
            domain_and_mesh = _read_domain_and_mesh(inputs, survey, index, tables, folders[survey_id])
            fingerprint = index_fingerprint(survey_id, survey, index, inputs["rows_digest"], domain_and_mesh.digest())
            outcome: Row = {"fingerprint": fingerprint}
            if (index_id, fingerprint) not in stored:
                outcome.update(_fit_index(inputs, survey, index, tables, domain_and_mesh))
        except Exception as error:  # Even a fault of ours in one index must not stop the others.
            outcome = failure(error)
            say(f"{index_id}: not fitted ({outcome['severity']}): {outcome['message']}")
        batches.append(_as_record_batch({"index_id": index_id, **outcome}))
    return pa.Table.from_batches(batches, FITS)


def _raise_earlier_failure(inputs: Row, failed_checks: dict[str, str]) -> None:
    """Raises the reason, if an earlier step of the build found one, why an index must not be fitted."""
    index_id = inputs["index_id"]
    if index_id in failed_checks:
        raise SandbarError(failed_checks[index_id])
    if not inputs["message"]:
        return
    if inputs["severity"] == "error":
        raise SettingsError(inputs["message"])
    raise TooLittleDataError(inputs["message"])


def _read_domain_and_mesh(
    inputs: Row, survey: Survey, index: Index, tables: UpstreamTables, folder: str | None
) -> DomainAndMesh:
    cells = where(tables.domain, "survey_id", inputs["survey_id"])
    cell_levels = where(tables.domain_levels, "index_id", inputs["index_id"])
    mesh_rows = where(tables.meshes, "survey_id", inputs["survey_id"])
    return DomainAndMesh(
        domain=domain_of(survey, index, cells, cell_levels),
        mesh=mesh_of(index, folder, mesh_rows),
    )


def fit_without_storing(index_id: str, tables: UpstreamTables, progress: Callable[[str], None]) -> "IndexFit":
    """Fits one index as a build would, and raises what a build would record as the reason why it has no version."""
    [inputs] = rows_of(where(tables.inputs, "index_id", index_id))
    survey_id = inputs["survey_id"]
    survey = surveys_in(tables.surveys)[survey_id]
    index = survey.indices[index_id]
    [(folder,)] = where(tables.surveys, "survey_id", survey_id).select("folder").fetchall()
    _raise_earlier_failure(inputs, failed_checks={})
    domain_and_mesh = _read_domain_and_mesh(inputs, survey, index, tables, folder)
    sets = _read_sets(index_id, survey, index, tables)
    return _fit(inputs, index, sets, domain_and_mesh, progress)


def _read_sets(index_id: str, survey: Survey, index: Index, tables: UpstreamTables) -> AnalysisSets:
    return read_analysis_sets(
        survey,
        index,
        sets=where(tables.sets, "index_id", index_id),
        levels=where(tables.levels, "index_id", index_id),
    )


def _fit(
    inputs: Row, index: Index, sets: AnalysisSets, domain_and_mesh: DomainAndMesh, progress: Callable[[str], None]
) -> "IndexFit":
    # These are slow to import, and a build with nothing to fit does not need them.
    from sandbar.stats import IndexFit
    from sandbar.stats.spatial.mesh import Mesh

    mesh = None
    if domain_and_mesh.mesh is not None:
        mesh = Mesh.from_user(domain_and_mesh.mesh.vertices, domain_and_mesh.mesh.triangles)
    return IndexFit(
        sets.model_frame,
        index.factors,
        index,
        excluded_years=inputs["excluded_years"] or [],
        per=index.cpue.per,
        domain=domain_and_mesh.domain,
        mesh=mesh,
        progress=progress,
    )


def _fit_index(
    inputs: Row, survey: Survey, index: Index, tables: UpstreamTables, domain_and_mesh: DomainAndMesh
) -> Row:
    """Fits one index, and returns the columns that its new version stores."""
    index_id = inputs["index_id"]
    started_at = time.perf_counter()
    sets = _read_sets(index_id, survey, index, tables)
    fit = _fit(inputs, index, sets, domain_and_mesh, progress_of(index_id))
    # Some results are worked out only when they are asked for, so this belongs inside the timing.
    results = results_as_lists(fit)
    seconds = time.perf_counter() - started_at
    say(f"{index_id}: fitted to {len(sets.model_frame):,} sets in {seconds:.1f} s")

    return {
        "method_version": METHOD_VERSION,
        "package_versions": json.dumps(_package_versions()),
        "mohns_rho": fit.mohns_rho,
        "analysis_sets": as_single_list(sets.stored_rows, stored_type("analysis_sets")),
        **results,
    }


def _package_versions() -> dict[str, str]:
    versions = {name: metadata.version(name) for name in RECORDED_PACKAGES}
    versions["python"] = platform.python_version()
    return versions


def _as_record_batch(row: Row) -> pa.RecordBatch:
    """Returns one row of analysis.fits in Arrow's form. A column that the row lacks is null, and so is a NaN."""
    columns = []
    for field in FITS:
        value = row.get(field.name)
        # The results are already Arrow arrays of length one.
        if not isinstance(value, pa.Array):
            value = pa.array([value], field.type, from_pandas=True)
        columns.append(value)
    return pa.record_batch(columns, FITS)
