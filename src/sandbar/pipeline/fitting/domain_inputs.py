"""An index's domain and mesh, from the tables that they were read into."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar.errors import InputError
from sandbar.reading.finding import matching_files
from sandbar.stats.method import AREA
from sandbar.survey.columns import domain_columns, position_columns
from sandbar.survey.fields import MESH_TABLES
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.relations import Relation, where


@dataclass(frozen=True)
class Places:
    """Of a classic index, nothing."""

    domain: pd.DataFrame | None = None
    mesh: tuple[np.ndarray, ...] = ()  # its vertices and its triangles

    def digest(self) -> str:
        tables = [] if self.domain is None else [self.domain.to_csv().encode()]
        return hashlib.sha256(b"".join([*tables, *(each.tobytes() for each in self.mesh)])).hexdigest()


def domain_of(survey: Survey, index: Index, cells: Relation, levels: Relation) -> pd.DataFrame | None:
    """With the factors that the domain has, of which a blank stays blank."""
    if index.is_classic or not survey.domain:
        return None
    table = cells.order("cell").to_arrow_table().to_pandas()
    if not table["area"].sum() > 0:
        raise InputError("the domain has no area; give it rows, or remove `domain`")
    domain, known = table[position_columns(survey, index)].assign(**{AREA: table["area"]}), domain_columns(survey)
    for name, factor in index.factors.items():
        if (factor.column or name) in known:
            values = where(levels, "factor", name).order("cell").to_arrow_table()["level"].to_pandas()
            domain[name] = values.astype(float) if factor.type == "continuous" else values
    return domain


def mesh_of(index: Index, folder: str | None, rows: Relation) -> tuple[np.ndarray, ...]:
    if not (index.spatial and index.spatial.mesh and folder):
        return ()
    parts = []
    for table, key in MESH_TABLES.items():
        files = matching_files(Path(folder), [getattr(index.spatial.mesh, key)])
        if len(files) != 1:
            raise InputError(f"spatial.mesh.{key} must name one file, and names {len(files)}")
        own = where(where(rows, "input_table", table), "path", str(files[0])).order("row_id")
        parts.append(np.array([numbers for (numbers,) in own.select("numbers").fetchall()], float))
    return tuple(parts)
