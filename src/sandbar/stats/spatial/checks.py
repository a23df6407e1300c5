"""These are the health checks of an index with fields. Each returns None for an index without them."""

import numpy as np
import pandas as pd
from scipy import spatial, special

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.likelihood.random_terms import FIELDS
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array
from sandbar.stats.spatial.mesh import Mesh, MeshLocations, extent_of

# A mesh cannot resolve a field whose range is under this many times the spacing of its vertices.
MIN_RANGE_IN_SPACINGS = 1.5
# The cut-off that is then suggested is this share of the spacing.
FINER_CUTOFF_SHARE = 0.6
# Each year should have this share of the domain near one of its sets.
MIN_COVERAGE = 0.7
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
        "Fields whose variance collapsed, and that were dropped before fitting again", collapsed, remedy
    )


def field_range(findings: Findings) -> Result | None:
    """Lists the ranges that are too short for the mesh to resolve, or longer than the domain."""
    settings = findings.method.spatial
    if settings is None:
        return None
    estimator = findings.estimator
    spacing = _vertex_spacing(estimator.space.mesh, estimator.fit.model.sets.rows.locations)
    extent = extent_of(estimator.space.cell_positions)

    faults = []
    advice = []
    for row in estimator.parameters.query("parameter == 'range_km'").itertuples():
        description = f"{row.estimate:.3g} km ({row.submodel})"
        if row.estimate < MIN_RANGE_IN_SPACINGS * spacing:
            finer_cutoff = float(f"{FINER_CUTOFF_SHARE * spacing:.2g}")
            setting = remedies.write("spatial", {"fields": settings.fields, "cutoff_km": finer_cutoff})
            faults.append(f"{description}, with vertices {spacing:.3g} km apart")
            advice.append(f"The mesh is too coarse for the field. See whether a finer one moves the index: {setting}.")
        elif row.estimate > extent:
            faults.append(f"{description}, in a domain {extent:.3g} km across")
            advice.append("The field is a mere slope, and is hard to tell from year: try a covariate in its place.")

    remedy = "None is needed."
    if advice:
        remedy = " ".join(dict.fromkeys(advice))
    return passes_if_none("Ranges too short for the mesh, or beyond the domain", faults, remedy)


def _vertex_spacing(mesh: Mesh, set_locations: MeshLocations) -> float:
    """Returns the median distance from a vertex to the next, among the vertices of triangles that hold sets."""
    near_sets = mesh.vertices[np.unique(set_locations.vertices)]
    # The nearest vertex to each is itself, so the second is asked for.
    distances, _ = spatial.KDTree(mesh.vertices).query(near_sets, k=[2])
    return np.median(distances)


def coverage_by_year(findings: Findings) -> Result | None:
    """Lists the years whose sets were far from much of the domain."""
    estimator = findings.estimator
    space = estimator.space
    if space is None:
        return None
    year_of_set = findings.data[YEAR].to_numpy()
    distances_by_year = {}
    for year in estimator.series[YEAR]:
        distances, _ = spatial.KDTree(space.set_positions[year_of_set == year]).query(space.cell_positions)
        distances_by_year[year] = distances

    # A cell is near a set within twice the distance in which a well-sampled year has nine tenths of the cells.
    ninth_deciles = [np.quantile(distances, 0.9) for distances in distances_by_year.values()]
    near_km = 2 * np.quantile(ninth_deciles, 0.25)

    poorly_covered = []
    for year, distances in distances_by_year.items():
        coverage = np.average(distances <= near_km, weights=estimator.domain.areas)
        if coverage < MIN_COVERAGE:
            poorly_covered.append(f"{year} ({coverage:.0%})")
    return passes_if_none(
        f"Years with under {MIN_COVERAGE:.0%} of the domain within {near_km:.3g} km of a set",
        poorly_covered,
        "The rest of such a year is filled in from the other years. Compare the index with one of a smaller domain.",
    )


def spatial_correlation(findings: Findings) -> Result | None:
    """Measures the correlation that is left between the residuals of neighbouring sets, as Moran's I does."""
    if findings.estimator.space is None:
        return None
    residuals = findings.estimator.residuals
    year_of_set = findings.data[YEAR].to_numpy()[residuals["row"]]
    products = np.concatenate([_products_with_neighbours(one_year) for _, one_year in residuals.groupby(year_of_set)])
    correlation = products.mean() / residuals["residual"].var()

    # Most pairs of neighbours are counted from both ends, so only about half of the products are independent.
    standard_error = np.sqrt(2 / len(products))
    limit = max(MAX_CORRELATION, special.ndtri(1 - ALPHA) * standard_error)
    message = (
        f"A set's residual has a correlation of {correlation:.2f} with its neighbours' in its year (limit {limit:.2f})."
    )
    remedy = "Use both fields, a finer mesh, or a covariate of the place."
    return Result(bool(correlation <= limit), correlation, message, remedy)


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


CHECKS = [collapsed_fields, field_range, coverage_by_year, spatial_correlation]
