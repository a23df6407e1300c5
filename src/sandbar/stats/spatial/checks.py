"""The health checks of an index with fields."""

import numpy as np
from scipy import spatial, special

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL, YEAR

MIN_COVERAGE = 0.7
N_NEIGHBOURS = 4
MAX_CORRELATION, ALPHA = 0.1, 0.001


def collapsed_fields(found: Findings) -> Result | None:
    if not (settings := found.method.spatial):
        return None
    gone = [(n, term) for n, term in found.estimator.fit.collapsed if term in (SPATIAL, SPATIOTEMPORAL)]
    left = [term for term in settings.fields if term in set(found.estimator.terms["term"])]
    remedy = "The index is that of the model without them."
    if left != settings.fields:
        setting = remedies.write("fields", left, "spatial") if left else remedies.write("spatial", None)
        remedy += f" To spare the time, {setting}."
    names = (f"{term} ({found.estimator.names[n]})" for n, term in gone)
    return none_of("Fields whose variance collapsed, and that were dropped before fitting again", names, remedy)


def field_range(found: Findings) -> Result | None:
    if not (space := found.estimator.space) or not (settings := found.method.spatial):
        return None
    # The distance between vertices where the sets are, which is what the fields can resolve.
    near = np.unique(found.estimator.fit.model.sets.rows.spots.corners)
    spacing = np.median(spatial.KDTree(space.mesh.vertices).query(space.mesh.vertices[near], [2])[0])
    extent, faults, advice = np.hypot(*np.ptp(space.cells, axis=0)), [], []
    for row in found.estimator.parameters.query("parameter == 'range_km'").itertuples():
        if row.estimate < 1.5 * spacing:
            faults.append(f"{row.estimate:.3g} km ({row.submodel}), with vertices {spacing:.3g} km apart")
            finer = remedies.write("spatial", {"fields": settings.fields, "cutoff_km": float(f"{0.6 * spacing:.2g}")})
            advice.append(f"The mesh is too coarse for the field. See whether a finer one moves the index: {finer}.")
        elif row.estimate > extent:
            faults.append(f"{row.estimate:.3g} km ({row.submodel}), in a domain {extent:.3g} km across")
            advice.append("The field is a mere slope, and is hard to tell from year: try a covariate in its place.")
    return none_of(
        "Ranges too short for the mesh, or beyond the domain",
        faults,
        " ".join(dict.fromkeys(advice)) or "None is needed.",
    )


def coverage_by_year(found: Findings) -> Result | None:
    if not (space := found.estimator.space):
        return None
    years, areas = found.data[YEAR].to_numpy(), found.estimator.domain.areas
    gaps = {
        year: spatial.KDTree(space.sets[years == year]).query(space.cells)[0] for year in found.estimator.series[YEAR]
    }
    # Near is twice the distance within which a usual year has nearly all of the domain.
    near = 2 * np.quantile([np.quantile(each, 0.9) for each in gaps.values()], 0.25)
    shares = {year: np.average(each <= near, weights=areas) for year, each in gaps.items()}
    return none_of(
        f"Years with under {MIN_COVERAGE:.0%} of the domain within {near:.3g} km of a set",
        (f"{year} ({share:.0%})" for year, share in shares.items() if share < MIN_COVERAGE),
        "The rest of such a year is filled in from the other years. Compare the index with one of a smaller domain.",
    )


def spatial_correlation(found: Findings) -> Result | None:
    if not found.estimator.space:
        return None
    residuals, products = found.estimator.residuals, []
    for _, rows in residuals.groupby(found.data[YEAR].to_numpy()[residuals["row"]]):
        places, values = rows[["x_km", "y_km"]].to_numpy(), (rows["residual"] - rows["residual"].mean()).to_numpy()
        near = spatial.KDTree(places).query(places, [*range(1, min(N_NEIGHBOURS + 1, len(rows)) + 1)])[1]
        products += [(values[:, None] * values[near])[near != np.arange(len(rows))[:, None]]]
    pairs = np.concatenate(products)
    correlation = pairs.mean() / residuals["residual"].var()
    # Most pairs of neighbours are counted from both ends.
    limit = max(MAX_CORRELATION, special.ndtri(1 - ALPHA) * np.sqrt(2 / len(pairs)))
    message = (
        f"A set's residual has a correlation of {correlation:.2f} with its neighbours' in its year (limit {limit:.2f})."
    )
    return Result(
        bool(correlation <= limit), correlation, message, "Use both fields, a finer mesh, or a covariate of the place."
    )
