"""This module runs the targeting of Stephens and MacCall (2004) for the indices that ask for it.

The method judges from the other species in a set's catch, its companions, whether it fished in the target's habitat.
The table `companions` has a row for each index, set and companion species. A set that caught no companion has one
row, with a null species.
"""

from typing import NamedTuple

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
from sandbar.warehouse.relations import Relation, Row, where

# The columns of analysis.targeting.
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


class _Occurrences(NamedTuple):
    """Holds which species each set caught, in order of set_id."""

    set_ids: pd.Index
    # Booleans with shape (n_sets,).
    has_target: np.ndarray
    # Booleans with shape (n_sets, n_species), with the companion species as the column names.
    has_companion: pd.DataFrame


def targeting_table(session: DuckDBPyConnection, surveys: Relation, companions: Relation) -> pa.Table:
    """Returns a row for each index with targeting: the sets to leave out, or why they could not be chosen.

    The last build's table is kept if its input was the same and none of its indices failed.
    """
    min_shares = {
        index_id: index.targeting.min_share
        for survey in surveys_in(surveys).values()
        for index_id, index in survey.indices.items()
        if index.targeting
    }
    input_digest = digest_of(companions, min_shares, METHOD_VERSION)
    previous_table = reusable(session, "analysis.targeting", input_digest, "message is null")
    if previous_table is not None:
        return previous_table

    rows = []
    for index_id, min_share in min_shares.items():
        try:
            outcome = _fit_targeting(where(companions, "index_id", index_id), min_share)
        except Exception as error:  # Even a fault of ours in one index must not stop the others.
            outcome = failure(error)
        rows.append({"index_id": index_id, "input_digest": input_digest, **outcome})
    return pa.Table.from_pylist(rows, TARGETING)


def _fit_targeting(companions: Relation, min_share: float) -> Row:
    """Fits the targeting model of one index, and returns its columns of analysis.targeting."""
    # This is slow to import, and most builds do not need it.
    from sandbar.stats import stephens_maccall

    catches = companions.to_arrow_table().to_pandas()
    occurrences = _occurrences(catches)
    targeting = stephens_maccall(occurrences.has_companion, occurrences.has_target, min_share)

    # A confidential survey may show a species' row only if enough vessels stand behind it.
    associations = targeting.associations
    catches_with_target = catches[catches["has_target"]]
    associations["n_vessels"] = _count_vessels(catches, associations["species"])
    associations["n_catching_vessels"] = _count_vessels(catches_with_target, associations["species"])
    return {
        "targeting_cutoff": targeting.cutoff,
        "species_associations": pa.Table.from_pandas(associations).to_pylist(),
        "untargeted_set_ids": occurrences.set_ids[~targeting.keep].tolist(),
    }


def _occurrences(catches: pd.DataFrame) -> _Occurrences:
    """Spreads rows of set and companion species into a table with a row for each set and a column for each species."""
    set_of_row, set_ids = pd.factorize(catches["set_id"], sort=True)
    species_of_row, species = pd.factorize(catches["species"], sort=True)

    has_target = np.zeros(len(set_ids), dtype=bool)
    has_target[set_of_row] = catches["has_target"]

    # pandas gives a null species the code -1.
    names_a_species = species_of_row >= 0
    # Column-major order keeps each species' values together, as pandas holds them.
    has_companion = np.zeros((len(set_ids), len(species)), dtype=bool, order="F")
    has_companion[set_of_row[names_a_species], species_of_row[names_a_species]] = True
    return _Occurrences(set_ids, has_target, pd.DataFrame(has_companion, columns=species))


def _count_vessels(catches: pd.DataFrame, species: pd.Series) -> list[int]:
    """Returns the number of vessels that caught each species. The model's intercept stands for all the vessels."""
    from sandbar.stats.design import INTERCEPT

    n_vessels = catches.groupby("species")["vessel_id"].nunique().to_dict()
    n_vessels[INTERCEPT] = catches["vessel_id"].nunique()
    return [n_vessels.get(name, 0) for name in species]
