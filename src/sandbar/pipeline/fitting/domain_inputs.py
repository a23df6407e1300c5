"""This module fetches an index's domain and mesh from the tables that they were read into.

The domain is the area that an index stands for, divided into cells. The mesh is the triangulation on which a spatial
index's random fields are defined.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.errors import InputError
from sandbar.reading.file_patterns import matching_files
from sandbar.stats.method import AREA
from sandbar.survey.columns import domain_columns, position_columns
from sandbar.survey.fields import MESH_TABLES
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.relations import Relation, where


class MeshArrays(NamedTuple):
    """Holds the numbers in the two files of a user's own mesh."""

    # The x_km and y_km of each vertex, with shape (n_vertices, 2).
    vertices: np.ndarray
    # The three vertices of each triangle, counted from 1, with shape (n_triangles, 3).
    triangles: np.ndarray


@dataclass(frozen=True)
class DomainAndMesh:
    """Holds the data that an index is fitted with besides its sets. A classic index has neither domain nor mesh."""

    domain: pd.DataFrame | None
    mesh: MeshArrays | None

    def digest(self) -> str:
        """Returns a hash of the domain and the mesh, which is part of the index's fingerprint."""
        digest = hashlib.sha256()
        if self.domain is not None:
            digest.update(self.domain.to_csv().encode())
        if self.mesh is not None:
            digest.update(self.mesh.vertices.tobytes())
            digest.update(self.mesh.triangles.tobytes())
        return digest.hexdigest()


def domain_of(survey: Survey, index: Index, cells: Relation, levels: Relation) -> pd.DataFrame | None:
    """Returns a row for each cell of the domain, or None if the index uses no domain.

    A row has the cell's position if the index is spatial, its area, and its value of each factor that the domain has.
    A blank value stays blank.
    """
    if index.is_classic or not survey.domain:
        return None
    cell_rows = cells.order("cell").to_arrow_table().to_pandas()
    has_area = cell_rows["area"].sum() > 0
    if not has_area:
        raise InputError("the domain has no area; give it rows, or remove `domain`")

    domain = cell_rows[position_columns(survey, index)].copy()
    domain[AREA] = cell_rows["area"]
    columns_of_domain = domain_columns(survey)
    for name, factor in index.factors.items():
        column = factor.column or name
        if column not in columns_of_domain:
            continue
        factor_levels = where(levels, "factor", name).order("cell").to_arrow_table()
        values = factor_levels["level"].to_pandas()
        if factor.type == "continuous":
            values = values.astype(float)
        domain[name] = values
    return domain


def mesh_of(index: Index, folder: str | None, mesh_rows: Relation) -> MeshArrays | None:
    """Returns the mesh whose files an index names, or None if it names none.

    `folder` is the survey's folder, and `mesh_rows` has the rows of all the survey's mesh files.
    """
    if not index.spatial or not index.spatial.mesh or not folder:
        return None
    return MeshArrays(
        vertices=_numbers_in_file("mesh_vertices", Path(folder), index.spatial.mesh.vertices, mesh_rows),
        triangles=_numbers_in_file("mesh_triangles", Path(folder), index.spatial.mesh.triangles, mesh_rows),
    )


def _numbers_in_file(table: str, folder: Path, pattern: str, mesh_rows: Relation) -> np.ndarray:
    """Returns the rows of the one mesh file that matches a pattern, in the file's order."""
    files = matching_files(folder, [pattern])
    if len(files) != 1:
        raise InputError(f"spatial.mesh.{MESH_TABLES[table]} must name one file, and names {len(files)}")
    rows_of_table = where(mesh_rows, "input_table", table)
    rows_of_file = where(rows_of_table, "path", str(files[0]))
    rows = rows_of_file.order("row_id").select("numbers").fetchall()
    return np.array([numbers for (numbers,) in rows], dtype=float)
