"""These are the health checks of an index with fields. Each returns None for an index without them."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import spatial, special

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.likelihood.random_terms import FIELDS
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array
from sandbar.stats.spatial.coverage import coverage_by_year
from sandbar.stats.spatial.mesh import Mesh, MeshLocations, extent_of

if TYPE_CHECKING:
    from sandbar.stats.spatial.estimator import Spatial

# A mesh cannot resolve a field whose range is under this many times the spacing of its vertices.
MIN_RANGE_IN_SPACINGS = 1.5
# A residual is compared with those of this many of the nearest sets of its year.
N_NEIGHBOURS = 4
# The correlation between neighbours must be significant, and also as large as this, to be reported.
MAX_CORRELATION = 0.1
ALPHA = 0.001


def collapsed_fields(findings: Findings) -> Result | None:
    """Lists the fields whose variance collapsed."""
    settings = findings.method.spatial
    if settings is None:
        return None
    estimator = findings.estimator
    collapsed = []
    for predictor, term in estimator.fit.collapsed:
        if term in FIELDS:
            collapsed.append(f"{term} ({estimator.submodel_names[predictor]})")

    terms = set(estimator.terms["term"])
    remaining = [field for field in settings.fields if field in terms]
    remedy = "The index is that of the model without them."
    if not remaining:
        remedy += f" To spare the time, {remedies.write('spatial', None)}."
    elif remaining != settings.fields:
        remedy += f" To spare the time, {remedies.write('fields', remaining, 'spatial')}."
    return passes_if_none(
        "Fields whose variance was estimated at zero, and that were dropped from the model", collapsed, remedy
    )


def field_range(findings: Findings) -> Result | None:
    """Lists the ranges that are too short for the mesh to resolve, or longer than the survey's area."""
    if findings.method.spatial is None:
        return None
    estimator = findings.estimator
    spacing = _vertex_spacing(estimator.space.mesh, estimator.fit.model.sets.rows.locations)
    extent = extent_of(estimator.space.set_positions)

    faults = []
    advice = []
    sensitivity = None
    for row in estimator.parameters.query("parameter == 'range_km'").itertuples():
        description = f"{_km(row.estimate)} ({row.submodel})"
        if row.estimate < MIN_RANGE_IN_SPACINGS * spacing:
            faults.append(f"{description}, which is short for a mesh whose vertices are {_km(spacing)} apart")
            setting = _finer_mesh_setting(estimator)
            advice.append(f"The mesh smooths over patches of that size. For a finer one, {setting}.")
            sensitivity = _finer_mesh(estimator)
        elif row.estimate > extent:
            faults.append(f"{description}, which is longer than the {_km(extent)} that the survey spans")
            advice.append("The field is then a gradient across the area. A covariate such as depth may describe it.")

    if not faults:
        return Result(True, 0, "The range of spatial correlation suits the mesh and the area.", "None is needed.")
    message = f"Catches are correlated over a range of {'; and '.join(faults)}."
    return Result(False, len(faults), message, " ".join(dict.fromkeys(advice)), sensitivity)


def _km(distance: float) -> str:
    """Writes a distance to three significant figures."""
    return f"{float(f'{distance:.3g}'):,g} km"


def _finer_mesh(estimator: "Spatial") -> Sensitivity:
    return Sensitivity("a finer mesh", estimator.series_on_finer_mesh)


def _finer_mesh_setting(estimator: "Spatial") -> str:
    return remedies.write("spatial", estimator.finer_settings.model_dump(exclude_none=True))


def _vertex_spacing(mesh: Mesh, set_locations: MeshLocations) -> float:
    """Returns the median distance from a vertex to the next, among the vertices of triangles that hold sets."""
    near_sets = mesh.vertices[np.unique(set_locations.vertices)]
    # The nearest vertex to each is itself, so the second is asked for.
    distances, _ = spatial.KDTree(mesh.vertices).query(near_sets, k=[2])
    return np.median(distances)


def stray_position(findings: Findings) -> Result | None:
    """Lists the sets that `fit_index` left out for their position. A build reports them among its exclusions."""
    strays = findings.stray_sets
    if strays is None:
        return None
    if "set_id" in strays:
        names = [f"set {set_id}" for set_id in strays["set_id"]]
    else:
        names = [f"row {label}" for label in strays.index]
    return passes_if_none(
        "Sets that are left out, since their position is far from all the others",
        names,
        "Look for a lost sign, a wrong digit or swapped columns, and correct the position.",
    )


def spatial_correlation(findings: Findings) -> Result | None:
    """Measures the correlation that is left between the residuals of neighbouring sets, as Moran's I does."""
    estimator = findings.estimator
    if estimator.space is None:
        return None
    residuals = estimator.residuals
    year_of_set = findings.data[YEAR].to_numpy()[residuals["row"]]
    products = np.concatenate([_products_with_neighbours(one_year) for _, one_year in residuals.groupby(year_of_set)])
    correlation = products.mean() / residuals["residual"].var()

    # Most pairs of neighbours are counted from both ends, so only about half of the products are independent.
    standard_error = np.sqrt(2 / len(products))
    limit = max(MAX_CORRELATION, special.ndtri(1 - ALPHA) * standard_error)
    message = (
        f"The residuals of neighbouring sets in the same year have a correlation of {correlation:.2f} "
        f"(limit {limit:.2f})."
    )
    if correlation <= limit:
        return Result(True, correlation, message, "None is needed.")
    message += " The fields miss some of the patchiness, so the CVs may be too small."
    remedy = f"Use both fields, add a covariate such as depth, or {_finer_mesh_setting(estimator)} for a finer mesh."
    return Result(False, correlation, message, remedy, _finer_mesh(estimator))


def _products_with_neighbours(residuals: pd.DataFrame) -> Array:
    """Returns the product of each set's centred residual with that of each of its neighbours."""
    n_sets = len(residuals)
    positions = residuals[["x_km", "y_km"]].to_numpy()
    centred = (residuals["residual"] - residuals["residual"].mean()).to_numpy()
    # One more is asked for, since a set is among its own nearest.
    n_nearest = min(N_NEIGHBOURS + 1, n_sets)
    _, nearest = spatial.KDTree(positions).query(positions, k=list(range(1, n_nearest + 1)))
    is_another_set = nearest != np.arange(n_sets)[:, None]
    products = centred[:, None] * centred[nearest]
    return products[is_another_set]


CHECKS = [stray_position, collapsed_fields, field_range, coverage_by_year, spatial_correlation]
