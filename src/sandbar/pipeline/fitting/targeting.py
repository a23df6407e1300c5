"""Stephens and MacCall targeting, for the indices that ask for it."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.pipeline.fitting.stored_results import stored_type
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.running.console import failure
from sandbar.pipeline.running.reuse import digest_of, reusable
from sandbar.stats.method import METHOD_VERSION
from sandbar.warehouse.arrow_types import NUMBER, TEXT, TEXTS
from sandbar.warehouse.relations import Relation, where

TARGETING = pa.schema(
    {
        "index_id": TEXT,
        "targeting_cutoff": NUMBER,
        "species_associations": stored_type("species_associations"),
        "untargeted_set_ids": TEXTS,
        "severity": TEXT,
        "message": TEXT,
        "input_digest": TEXT,
    }
)


def targeting_table(session: DuckDBPyConnection, surveys: Relation, companions: Relation) -> pa.Table:
    digest = digest_of(companions, digest_of(surveys.select("survey_settings")), METHOD_VERSION)
    if previous := reusable(session, "analysis.targeting", digest, "message is null"):
        return previous
    rows = []
    for survey in surveys_in(surveys).values():
        for index_id, index in survey.indices.items():
            if index.targeting:
                try:
                    row = _target(where(companions, "index_id", index_id), index.targeting.min_share)
                except Exception as error:
                    row = failure(error)
                rows.append(row | {"index_id": index_id, "input_digest": digest})
    return pa.Table.from_pylist(rows, TARGETING)


def _target(companions: Relation, min_share: float) -> dict[str, Any]:
    from sandbar.stats import stephens_maccall
    from sandbar.stats.design import INTERCEPT

    pairs = companions.to_arrow_table().to_pandas()
    set_of_pair, set_ids = pd.factorize(pairs["set_id"], sort=True)
    species_of_pair, species = pd.factorize(pairs["species"], sort=True)
    target = np.zeros(len(set_ids), dtype=bool)
    target[set_of_pair] = pairs["has_target"]
    present = np.zeros((len(set_ids), len(species)), dtype=bool, order="F")
    present[set_of_pair[species_of_pair >= 0], species_of_pair[species_of_pair >= 0]] = True

    result = stephens_maccall(pd.DataFrame(present, columns=species), target, min_share)
    associations = result.associations
    for column, rows in (("n_vessels", pairs), ("n_catching_vessels", pairs[pairs["has_target"]])):
        counts = rows.groupby("species")["vessel_id"].nunique().to_dict() | {INTERCEPT: rows["vessel_id"].nunique()}
        associations[column] = [counts.get(name, 0) for name in associations["species"]]
    return {
        "targeting_cutoff": result.cutoff,
        "species_associations": pa.Table.from_pandas(associations).to_pylist(),
        "untargeted_set_ids": set_ids[~result.keep].tolist(),
    }
