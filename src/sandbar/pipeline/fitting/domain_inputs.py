"""This module fetches an index's domain and mesh from the tables that they were read into.

The domain is the area that an index stands for, divided into cells. The mesh is the triangulation on which a spatial
index's random fields are defined.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.errors import InputError
from sandbar.pipeline.ingestion.opened_files import open_file
from sandbar.pipeline.ingestion.source_files import TableSearch, header_specs
from sandbar.reading.file_patterns import matching_files
from sandbar.reading.files import is_archive
from sandbar.reading.grid import text_of
from sandbar.reading.header import Layout
from sandbar.stats.domain_repeats import refuse_repeated_positions, refuse_unmapped_years
from sandbar.stats.method import AREA, YEAR
from sandbar.survey.columns import domain_columns, position_columns
from sandbar.survey.fields import MESH_TABLES
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.relations import Relation, where

HOW_TO_GIVE_YEARS = "map `year` under domain.columns"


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
            digest.update(self.domain.to_csv(lineterminator="\n").encode())
        if self.mesh is not None:
            digest.update(self.mesh.vertices.tobytes())
            digest.update(self.mesh.triangles.tobytes())
        return digest.hexdigest()


def domain_of(survey: Survey, index: Index, cells: Relation, levels: Relation) -> pd.DataFrame | None:
    """Returns a row for each cell of the domain, or None if the index uses no domain.

    A row has the cell's position if the index is spatial, its year if the domain has years, its area, and its value
    of each factor that the domain has. A blank value stays blank.
    """
    if index.is_classic or not survey.domain:
        return None
    cell_rows = cells.order("cell").to_arrow_table().to_pandas()
    has_area = cell_rows["area"].sum() > 0
    if not has_area:
        raise InputError("the domain has no area; give it rows, or remove `domain`")

    has_years = survey.has("domain", YEAR)
    if has_years:
        _refuse_blank_years(cell_rows)
    else:
        cell_rows = cell_rows.drop(columns=YEAR)
        _refuse_unmapped_years(survey, cell_rows)
    refuse_repeated_positions(cell_rows, HOW_TO_GIVE_YEARS)

    domain = cell_rows[position_columns(survey, index)].copy()
    if has_years:
        domain[YEAR] = cell_rows[YEAR].astype(int)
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


def _refuse_blank_years(cell_rows: pd.DataFrame) -> None:
    without_year = cell_rows[cell_rows[YEAR].isna()]
    if len(without_year) > 0:
        first = without_year.iloc[0]
        raise InputError(f"{Path(first['path']).name}, line {first['line']}: the domain's year is blank; give the year")


def _refuse_unmapped_years(survey: Survey, cell_rows: pd.DataFrame) -> None:
    """Looks in the domain's files for a column of years, since the warehouse has only the columns that are mapped."""
    assert survey.domain is not None
    if survey.domain.database:
        # A query's result is not kept, and the database is not asked a second time.
        return
    tables = []
    mapped_headers: set[str] = set()
    for path, lines in cell_rows.groupby("path")["line"]:
        for layout in _domain_layouts(survey, Path(str(path))):
            tables.append(_text_table(layout, set(lines)))
            mapped_headers.update(layout.headers[position] for position in layout.mapped_positions)
    if tables:
        refuse_unmapped_years(pd.concat(tables, ignore_index=True), mapped_headers, HOW_TO_GIVE_YEARS)


def _domain_layouts(survey: Survey, path: Path) -> Iterator[Layout]:
    """Yields the place of the domain's table in a file, in each of its sheets, or in each member of an archive."""
    assert survey.domain is not None
    search = TableSearch("domain", survey.domain, header_specs(survey, "domain"), is_optional=False)
    _sha256, members = open_file(path)
    for member in members:
        if is_archive(path.name):
            yield from (layout for layout in search.layouts_in_member(member) if not layout.missing_fields)
        else:
            yield from search.layouts_in_file(member)


def _text_table(layout: Layout, lines: set[int]) -> pd.DataFrame:
    """Returns every column of some lines of a table, as text. Of two columns with one header, the last is kept."""
    rows = []
    for line, row in layout.grid.rows():
        if line in lines and line > layout.header_line:
            rows.append(dict(zip(layout.headers, map(text_of, row), strict=False)))
    return pd.DataFrame(rows)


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
