"""Named checks of a fitted index, each with a remedy."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from sandbar.stats.fit import ratio
from sandbar.stats.method import YEAR
from sandbar.stats.selection import NOT_CONVERGED

if TYPE_CHECKING:
    from sandbar.stats.index import IndexFit

MAX_DISPERSION = 1.5
MIN_POSITIVES_A_YEAR = 5
MAX_MOHNS_RHO = 0.2
MAX_SKEWNESS = 1.0
MAX_EXCESS_KURTOSIS = 2.0
MAX_EFFORT_RATIO = 2.0
MAX_LOG_VARIANCE = 3.0  # The bias correction is then a factor of about 4.5.

REMEDIES = {
    "convergence": "Merge sparse levels, or take the term out of the candidates.",
    "terms_passed_over": "Merge sparse levels, or remove them with a rule, so that the term can compete.",
    "variance_at_zero": "Drop the random term: it explains nothing, yet uses up degrees of freedom.",
    "overdispersion": "Estimate the dispersion, and look for a missing factor or a year interaction.",
    "thin_years": "Give those years little weight, or raise min_positives to leave them out.",
    "all_positive_years": "Treat the CV of those years as a lower bound, or use model: lognormal.",
    "mohns_rho": "Look at the influence of each term in the last years; coverage may have shifted.",
    "peels_fitted": "Ask for fewer peels, or use terms that the early years can support.",
    "residual_normality": "Look at the QQ plot for outliers, which the bias correction is sensitive to.",
    "bias_correction": "Trust the trend rather than the level. If there are many zeros, use delta_lognormal.",
    "effort_by_year": "The presence model ignores effort: add hooks or soak as a factor, or use a rule "
    "to keep sets of like effort.",
}


class Check(NamedTuple):
    check_name: str
    is_ok: bool
    value: float
    message: str


def health_table(index: "IndexFit") -> pd.DataFrame:
    checks = pd.DataFrame([*_model_checks(index), *_year_checks(index), *_retrospective_checks(index)])
    return checks.assign(remedy=checks["check_name"].map(REMEDIES))


def _none_of(name: str, what: str, found: Iterable[object]) -> Check:
    items = list(dict.fromkeys(map(str, found)))
    return Check(name, not items, len(items), f"{what}: {', '.join(items) or 'none'}.")


def _model_checks(index: "IndexFit") -> Iterator[Check]:
    passed_over = [
        (f"{row['term']} ({chosen.part.name}, {row['decision']})", row["decision"] == NOT_CONVERGED)
        for chosen in index.selections
        for row in (*chosen.steps, *chosen.comparisons)
        if "reason" in row
    ]
    stalled = (label for label, is_stalled in passed_over if is_stalled)
    yield _none_of("convergence", "The final models converged. Candidates that did not", stalled)
    others = (label for label, is_stalled in passed_over if not is_stalled)
    yield _none_of("terms_passed_over", "Terms that could not be tried", others)
    at_zero = (
        f"{term} ({name})"
        for name, fit in index.models.items()
        for term, value in fit.variance_ratios.items()
        if value == 0
    )
    yield _none_of("variance_at_zero", "Variances estimated at zero", at_zero)

    if presence := index.models.get("presence"):
        dispersion = ratio(presence.pearson_chi_square, presence.residual_df)
        message = f"Pearson chi-square over df of presence is {dispersion:.2f} (limit {MAX_DISPERSION})."
        yield Check("overdispersion", not dispersion > MAX_DISPERSION, dispersion, message)

    variance = index.models["positive"].scale
    message = f"The residual variance on the log scale is {variance:.2f} (limit {MAX_LOG_VARIANCE})."
    yield Check("bias_correction", variance <= MAX_LOG_VARIANCE, variance, message)
    if variance > 0:
        residuals = index.residuals.query("submodel == 'positive'")["residual"]
        skewness, kurtosis = stats.skew(residuals), stats.kurtosis(residuals)
        is_ok = abs(skewness) <= MAX_SKEWNESS and abs(kurtosis) <= MAX_EXCESS_KURTOSIS
        message = (
            f"Log-scale residuals have skewness {skewness:.2f} (limit {MAX_SKEWNESS}) "
            f"and excess kurtosis {kurtosis:.2f} (limit {MAX_EXCESS_KURTOSIS})."
        )
        yield Check("residual_normality", bool(is_ok), skewness, message)


def _year_checks(index: "IndexFit") -> Iterator[Check]:
    years = index.estimates
    thin = years[(years["n"] > 0) & (years["n_positive"] < MIN_POSITIVES_A_YEAR)]
    yield _none_of("thin_years", f"Years with fewer than {MIN_POSITIVES_A_YEAR} positive sets", thin[YEAR])
    all_positive = years[years["status"] == "all_positive"]
    yield _none_of("all_positive_years", "Years whose CV has no presence variance", all_positive[YEAR])
    if "effort" in index.data and index.method.model == "delta_lognormal":
        effort = index.data.groupby(YEAR)["effort"].mean()
        spread = effort.max() / effort.min()
        message = f"Mean effort per set differs {spread:.1f}-fold between years (limit {MAX_EFFORT_RATIO})."
        yield Check("effort_by_year", bool(spread <= MAX_EFFORT_RATIO), spread, message)


def _retrospective_checks(index: "IndexFit") -> Iterator[Check]:
    if not np.isnan(rho := index.mohns_rho):
        message = f"Mohn's rho is {rho:.3f} (limit {MAX_MOHNS_RHO} either way)."
        yield Check("mohns_rho", abs(rho) <= MAX_MOHNS_RHO, rho, message)
    failed = index.peels[index.peels["message"].notna()]
    yield _none_of("peels_fitted", "Peels that could not be fitted, and are not in Mohn's rho", failed["peel"])
