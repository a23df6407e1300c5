"""The health checks of a likelihood index, beyond those of any index."""

import numpy as np
from scipy import special

from sandbar.stats import remedies
from sandbar.stats.curves import Curve
from sandbar.stats.health import levels, years
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.likelihood.model import FIELDS
from sandbar.stats.method import YEAR
from sandbar.stats.spatial import checks as of_space

ALPHA = 0.001
# Both must be passed: with many sets, any departure is significant, and with few, any may be chance.
MAX_DISTANCE = 0.03
MAX_SHARE_OF_ZEROS = 0.02


def convergence(found: Findings) -> Result:
    largest, result = found.estimator.fit.optimum.largest_gradient, levels.convergence(found)
    words = f"The Hessian is positive definite, and no gradient is above {max(largest, 1e-6):.0e} per standard error."
    return result._replace(message=f"{words} {result.message}")


def variance_at_zero(found: Findings) -> Result:
    gone = (f"{term} ({found.estimator.names[n]})" for n, term in found.estimator.fit.collapsed if term not in FIELDS)
    return none_of("Variances estimated at zero", gone, "Drop the random term: it explains nothing.")


def parameters_at_a_bound(found: Findings) -> Result:
    own = found.estimator.parameters.query("parameter in ('phi', 'tweedie_p')")
    held = own[own["se"].isna()]
    if found.method.model == "negative_binomial":
        remedy = "The catches vary no more than Poisson's distribution allows, and that is what was fitted."
    else:
        remedy = (
            f"The family does not suit these catches. For small counts, {remedies.write('model', 'negative_binomial')}."
        )
    return none_of(
        "Parameters held at a bound", (f"{row.parameter} = {row.estimate:.4g}" for row in held.itertuples()), remedy
    )


def whole_counts(found: Findings) -> Result | None:
    if found.method.model != "negative_binomial":
        return None
    catch = found.estimator.fit.model.all_sets.catch
    share, divisor = float(np.mean(catch[catch > 0] % 1 > 0)), np.gcd.reduce(catch.round().astype(np.int64))
    message = (
        f"{share:.0%} of the catches are not whole numbers"
        if share or divisor == 1
        else f"Every catch is a multiple of {divisor}"
    )
    remedy = (
        f"This family is for animals as they were counted. For raised catches, {remedies.write('model', 'tweedie')}."
    )
    return Result(bool(share < 0.1 and (share > 0 or divisor == 1)), share, f"{message}.", remedy)


def stuck_levels(found: Findings) -> Result:
    stuck = found.estimator.fit.model.stuck
    result = levels.stuck_result(found, stuck, int((~stuck.is_free).sum()))
    return result._replace(message=result.message.replace("left the presence fit, at", "are at a limit, in"))


def cells_left_out(found: Findings) -> Result | None:
    areas, covered = found.estimator.domain.areas, found.estimator.prediction.area
    if len(areas) == 1:
        return None
    share = max(1 - covered / areas.sum(), 0)
    message = f"{share:.1%} of the domain is left out, for a blank value or a level at which nothing was caught."
    return Result(
        bool(share < 1e-9), share, message, "The index stands for the rest. Fill in the domain, or merge those levels."
    )


def extrapolation(found: Findings) -> Result | None:
    domain, used = found.estimator.domain, set(found.estimator.terms["term"])
    shares = {name: share for name, share in domain.shares_beyond_the_sets().items() if name in used}
    if not shares:
        return None
    beyond = (f"{name} ({share:.0%} of the area)" for name, share in shares.items() if share > 0.05)
    return none_of(
        "Covariates of the domain beyond the range of the sets",
        beyond,
        "The prediction there is a guess: check the unit, or trim the domain.",
    )


def curvature(found: Findings) -> Result | None:
    straight = [name for name, factor in found.factors.items() if factor.type == "continuous" and not factor.is_curved]
    if not straight:
        return None
    residuals, bent = found.estimator.residuals, []
    for name in straight:
        x = found.data[name].to_numpy(float)[residuals["row"]]
        fits = [
            np.linalg.lstsq(Curve.of(x, spline=size).columns(x, np.ones(len(x))).values, residuals["residual"])
            for size in (1, 4)
        ]
        (_, line, *_), (_, curve, rank, _) = fits
        can_bend = len(line) and len(curve) and rank > 1
        if can_bend and special.chdtrc(rank - 1, len(x) * (line[0] / curve[0] - 1)) < ALPHA:
            bent.append(name)
    settings = " and ".join(remedies.write_factor(name, found.factors[name], spline=4) for name in bent)
    return none_of(
        f"Continuous factors along which the residuals bend (p < {ALPHA})",
        bent,
        f"Let the factor bend: {settings or 'give it a spline'}.",
    )


def residual_normality(found: Findings) -> Result:
    shares = np.sort(special.ndtr(found.estimator.residuals["residual"]))
    distance = np.abs(shares - (np.arange(len(shares)) + 0.5) / len(shares)).max()
    limit = max(MAX_DISTANCE, special.kolmogi(ALPHA) / np.sqrt(len(shares)))
    message = f"The quantile residuals lie up to {distance:.3f} in probability from normal (limit {limit:.3f})."
    return Result(
        bool(distance <= limit), distance, message, "Look at the QQ plot, and compare another family with `like`."
    )


def zeros(found: Findings) -> Result:
    table = found.estimator.zeros
    observed, expected, sd = table["observed"].sum(), table["expected"].sum(), np.hypot.reduce(table["sd"])
    limit = max(special.ndtri(1 - ALPHA / 2) * sd, MAX_SHARE_OF_ZEROS * len(found.data))
    message = f"{observed:,} sets caught nothing, where the model expects {expected:,.0f}."
    remedy = f"Give presence its own terms: {remedies.write('model', 'poisson_link_gamma')}."
    return Result(bool(abs(observed - expected) <= limit), observed - expected, message, remedy)


def unlikely_catches(found: Findings) -> Result:
    residuals = found.estimator.residuals
    # Fewer than one index in a hundred has such a set by chance.
    sizes = residuals["residual"].abs().sort_values(ascending=False)
    odd = residuals.loc[sizes.index[sizes > -special.ndtri(0.005 / len(residuals))]]
    names = (
        f"{found.name_of(row.row)} ({found.data[YEAR].iloc[row.row]}, residual {row.residual:.1f})"
        for row in odd.itertuples()
    )
    remedy = "Check those sets. If they are right, they pull their year's index: try a family with a longer tail."
    return none_of("Sets whose catch is very unlikely under the model", names, remedy)


CHECKS = [
    convergence,
    levels.terms_passed_over,
    variance_at_zero,
    parameters_at_a_bound,
    whole_counts,
    residual_normality,
    zeros,
    unlikely_catches,
    stuck_levels,
    curvature,
    cells_left_out,
    extrapolation,
    years.effort_by_year,
    of_space.collapsed_fields,
    of_space.field_range,
    of_space.coverage_by_year,
    of_space.spatial_correlation,
]
