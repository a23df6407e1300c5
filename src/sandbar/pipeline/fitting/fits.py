"""Fits each index whose rows or settings no stored version has."""

import hashlib
import json
import platform
import time
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError, SettingsError, TooLittleDataError
from sandbar.pipeline.fitting.domain_inputs import Places, domain_of, mesh_of
from sandbar.pipeline.fitting.stored_results import fit_results, one_list, packed_results, stored_type
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.quality.gate import gate_failures
from sandbar.pipeline.running.console import failure, progress_of, say
from sandbar.stats.method import METHOD_VERSION
from sandbar.survey.columns import position_columns
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.arrow_types import INTEGER, NUMBER, TEXT
from sandbar.warehouse.relations import Relation, has_table, quoted, rows_of, where

PACKAGES = ["sandbar", "dbt-core", "dbt-duckdb", "duckdb", "great-expectations"]
PACKAGES += ["numpy", "pandas", "scipy", "statsmodels"]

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
        **fit_results(),
    }
)


@dataclass(frozen=True)
class Tables:
    surveys: Relation
    inputs: Relation
    sets: Relation
    levels: Relation
    domain: Relation
    domain_levels: Relation
    meshes: Relation
    expectation_results: Relation


def fit_table(session: DuckDBPyConnection, tables: Tables) -> pa.Table:
    """One row for each index: new results, the fingerprint of a stored version, or why there is neither."""
    settings, stopped, stored = surveys_in(tables.surveys), gate_failures(tables.expectation_results), _stored(session)
    batches, folders = [], dict(tables.surveys.select("survey_id, folder").fetchall())
    for given in rows_of(tables.inputs.order("index_id")):
        index_id, survey_id = given["index_id"], given["survey_id"]
        survey, row = settings[survey_id], dict[str, Any](index_id=index_id)
        index = survey.indices[index_id]
        try:
            if index_id in stopped:
                raise SandbarError(stopped[index_id])
            if given["message"]:
                raise (SettingsError if given["severity"] == "error" else TooLittleDataError)(given["message"])
            cells, mesh = (where(table, "survey_id", survey_id) for table in (tables.domain, tables.meshes))
            domain = domain_of(survey, index, cells, where(tables.domain_levels, "index_id", index_id))
            places = Places(domain, mesh_of(index, folders[survey_id], mesh))
            fingerprint = _fingerprint(given, survey, index, places)
            if (index_id, fingerprint) not in stored:
                row |= _fit(given, survey, index, tables, places)
            row["fingerprint"] = fingerprint
        except Exception as error:  # Even a fault of ours in one index must not stop the others.
            row |= failure(error)
            say(f"{index_id}: not fitted ({row['severity']}): {row['message']}")
        batches.append(pa.record_batch([_one(row.get(field.name), field.type) for field in FITS], FITS))
    return pa.Table.from_batches(batches, FITS)


def _one(value: Any, kind: pa.DataType) -> pa.Array:
    return value if isinstance(value, pa.Array) else pa.array([value], kind, from_pandas=True)


def _stored(session: DuckDBPyConnection) -> set[tuple[Any, ...]]:
    # Read by name: a ref to the history, which is built from this model, would be a cycle.
    if not has_table(session, "history", "versions"):
        return set()
    return set(session.execute("select index_id, fingerprint from history.versions").fetchall())


def _fingerprint(given: dict[str, Any], survey: Survey, index: Index, places: Places) -> str:
    """Without defaults, so that a later release's new key makes no new version, and without the report's words."""
    words = {"title": True} | {key: {"__all__": {"description"}} for key in ("rules", "factors")}
    options: dict[str, Any] = {"by_alias": True, "exclude_defaults": True, "exclude": words}
    parts = [
        METHOD_VERSION,
        given["survey_id"],
        given["rows_digest"],
        places.digest(),
        list(index.factors),
        index.model_dump(**options) | {"species": index.species or survey.species},
        survey.inherited(**options),
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _fit(given: dict[str, Any], survey: Survey, index: Index, tables: Tables, places: Places) -> dict[str, Any]:
    from sandbar.stats import IndexFit
    from sandbar.stats.spatial.mesh import Mesh

    index_id, started = given["index_id"], time.perf_counter()
    rows = where(tables.sets, "index_id", index_id).order("set_id").to_arrow_table()
    positions = {*position_columns(survey, index), "latitude", "longitude"} if index.spatial else set()
    data = rows.select(["set_id", "year", "effort", "cpue", *sorted(positions)]).to_pandas()
    rows = rows.append_column("levels", _add_levels(data, index, where(tables.levels, "index_id", index_id)))
    mesh, years = Mesh.given(*places.mesh) if places.mesh else None, given["excluded_years"] or []
    fit = IndexFit(
        data,
        index.factors,
        index,
        years,
        per=index.cpue.per,
        domain=places.domain,
        mesh=mesh,
        progress=progress_of(index_id),
    )
    results = packed_results(fit)
    say(f"{index_id}: fitted to {len(data):,} sets in {time.perf_counter() - started:.1f} s")
    versions = {name: metadata.version(name) for name in PACKAGES} | {"python": platform.python_version()}
    return {
        "method_version": METHOD_VERSION,
        "package_versions": json.dumps(versions),
        "mohns_rho": fit.mohns_rho,
        "analysis_sets": one_list(rows, stored_type("analysis_sets")),
        **results,
    }


def _add_levels(data: pd.DataFrame, index: Index, levels: Relation) -> pa.Array:
    """Gives `data` a column for each factor, and returns each set's levels as a map. Every set has them all."""
    names, size = list(index.factors), len(data)
    place = f"list_position([{', '.join(map(quoted, names))}]::varchar[], factor)"
    found = levels.order(f"set_id, {place}").select("factor, level, level_order").to_arrow_table().combine_chunks()
    for position, (name, factor) in enumerate(index.factors.items()):
        own = found.take(np.arange(size) * len(names) + position)
        if factor.type == "continuous":
            data[name] = own["level"].cast(NUMBER).to_numpy()
        else:
            ordered = own.group_by("level").aggregate([("level_order", "min")])
            categories = ordered.sort_by([("level_order_min", "ascending"), ("level", "ascending")])["level"]
            codes = pc.index_in(own["level"], categories.combine_chunks()).to_numpy()
            data[name] = pd.Categorical.from_codes(codes, categories.to_pylist())
    keys, values = (found[column].combine_chunks() for column in ("factor", "level"))
    return pa.MapArray.from_arrays(np.arange(size + 1, dtype=np.int32) * len(names), keys, values)
