"""The abstract and the results."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.document import Section
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.wording import counted, figure, listed

RECENT_YEARS = 5

# What a failed check found.
FINDINGS = {
    "convergence": "some candidate terms did not converge",
    "terms_passed_over": "some terms could not be tried",
    "variance_at_zero": "the variance of a random term was estimated at zero",
    "overdispersion": "presence varied more than the binomial distribution allows",
    "underdispersion": "the dispersion of presence was low enough to understate the CV",
    "unlikely_catches": "some outcomes were very unlikely under the model",
    "bias_correction": "the residual variance, and so the correction for bias, was large",
    "finney_df": "the CV rests on few degrees of freedom",
    "residual_normality": "the residuals departed from normal",
    "stuck_levels": "some levels had no catch, or a catch every time",
    "curvature": "a variable that was offered as a straight line had a curved effect",
    "confounded_with_year": "a factor could hardly be told from year",
    "effort_in_one_submodel": "a measure of effort was a term of only one part of the model",
    "thin_years": "some years had fewer than five positive catches",
    "all_positive_years": "some years had no zeros, so their CV is understated",
    "effort_by_year": "the mean effort differed more than twofold between years",
    "mohns_rho": "the retrospective pattern was strong",
    "peels_fitted": "some shortened series could not be fitted",
    "parameters_at_a_bound": "a parameter of the distribution ended at its bound",
    "whole_counts": "the catches were not plain counts",
    "zeros": "the number of zeros differed from what the model expects",
    "cells_left_out": "part of the domain was left out",
    "extrapolation": "part of the domain lies beyond the sampled range of a variable",
    "collapsed_fields": "a field had no variance, and was dropped",
    "field_range": "a field's range was too short for the mesh or too long for the domain",
    "coverage_by_year": "some years sampled little of the domain",
    "spatial_correlation": "neighbouring residuals were still correlated",
    "unsampled_strata": "some strata were not sampled in some years",
    "single_set_strata": "some strata were sampled only once in a year",
    "sets_outside_domain": "some of the data lay in strata that the domain lacks",
}


def abstract(data: ReportData) -> Section:
    index, years = data.index, data.years["estimate"].dropna().index
    size = f" with a length of {wording.bounds(index.length_cm, 'cm')}" if index.length_cm else ""
    way = "as a stratified mean" if index.model == "stratified" else f"with a {wording.model_of(index)} model"
    animals, survey = wording.species(index.species or [], True), wording.survey(data.version.survey_name)
    opening = (
        f"An index of the relative abundance of {animals}{size} from {years.min()} to {years.max()} "
        f"was estimated from the {survey}, {way}."
    )
    synthetic = "The data are synthetic, and say nothing about any real population." * data.version.is_synthetic
    nothing, n_thin = Citer(()), int((data.years["status"] == "too_few_positives").sum())
    sentences = [
        opening,
        synthetic,
        _sample(data, nothing),
        *_terms(data, nothing),
        f"In {counted(n_thin, 'year')} the catches were too few for an estimate." * bool(n_thin),
        _extremes(data),
        _recent_change(data),
    ]
    return Section("Abstract", paragraphs([*sentences, _health(data, nothing)]))


def results(data: ReportData, cite: Citer) -> list[Section]:
    parts: dict[str, list[Iterable[str]]] = {
        "Sampling and catches": [_catches(data, cite)],
        "The model": [[*_terms(data, cite), *_model_exhibits(data, cite)]],
        "The index": [_series(data, cite), _comparisons(data, cite)],
        "Diagnostics": [[_health(data, cite), *_fit(data, cite)], _stability(data, cite)],
    }
    sections = [Section(title, paragraphs(*groups), 2) for title, groups in parts.items()]
    return [Section("Results", []), *(section for section in sections if section.paragraphs)]


def _sample(data: ReportData, cite: Citer) -> str:
    n, n_positive = int(data.years["n"].sum()), int(data.years["n_positive"].sum())
    shown = ", in the years that can be shown" * bool(data.is_ruled and data.version.withheld_years)
    exhibits = cite("stations", "factors")
    return f"Of the {n:,} {data.noun}s used{shown}, {n_positive:,} ({n_positive / n:.1%}) had a catch{exhibits}."


def _catches(data: ReportData, cite: Citer) -> Iterator[str]:
    shares = data.years["proportion_positive"].dropna()
    yield _sample(data, cite)
    if np.ptp(shares):
        yield (
            f"That share ranged from {shares.min():.1%} in {shares.idxmin()} to {shares.max():.1%} in "
            f"{shares.idxmax()}{cite('proportion_positive')}."
        )
    yield cite.showing("the species that went with the catch, and those that did not", "targeting")
    yield cite.showing("where the effort and the catch lay", "map", "map_by_year")
    yield cite.showing("the size of the catches", "catches", "log_cpue")
    if len(data.lengths) and not data.is_ruled:
        lengths = data.lengths["length_cm"]
        yield (
            f"The {len(lengths):,} animals with a length ranged from {lengths.min():.4g} to {lengths.max():.4g} cm, "
            f"with a mean of {lengths.mean():.1f} cm."
        )
    yield cite.showing("the lengths", "length_table", "lengths", "lengths_by_year", "lengths_by_sex")
    if n_warnings := len(data.table("warnings")):
        yield f"Reading the data gave {counted(n_warnings, 'warning')}{cite('warnings')}."


def _terms(data: ReportData, cite: Citer) -> Iterator[str]:
    parts: dict[str, list[str]] = {}
    for submodel, own in data.table("terms").query("submodel != 'strata'").groupby("submodel", sort=False):
        parts.setdefault(_terms_in_words(data, own), []).append(str(submodel))
    for words, submodels in parts.items():
        subject = " and".join(f" for {data.parts[name]}" for name in submodels if len(data.index.submodels) > 1)
        tables = cite(*(f"selection_{name}" for name in submodels))
        yield f"The final model{'s' * (len(submodels) > 1)}{subject} had {words}{tables}."


def _terms_in_words(data: ReportData, terms: pd.DataFrame) -> str:
    fixed, random = (list(terms["term"][terms["is_random"] == flag]) for flag in (False, True))
    fields = [term for term in random if data.index.spatial and term in data.index.spatial.fields]
    extras = [wording.FIELDS[term] for term in fields]
    if others := [data.words.name(term) for term in random if term not in fields]:
        extras.append(f"{listed(others)} as {'random terms' if len(others) > 1 else 'a random term'}")
    alone = " alone" * (len(terms) == 1)
    return listed(map(data.words.name, sorted(fixed, key=lambda term: term != "year"))) + (
        f", with {listed(extras)}" if extras else alone
    )


def _model_exhibits(data: ReportData, cite: Citer) -> Iterator[str]:
    yield cite.showing("the terms that could not be tried", "passed_over")
    yield cite.showing("the random terms that were tried", "random_terms")
    yield cite.showing("the tests and the estimates of the final model", "tests", "fit", "parameters")
    yield cite.showing("the shape of each curved term", "smooths")
    for row in data.table("parameters").query("parameter == 'range_km'").itertuples():
        subject = f"For {data.parts[str(row.submodel)]}, the" if len(data.index.submodels) > 1 else "The"
        yield f"{subject} spatial range was {figure(float(row.estimate))} km."
    yield cite.showing("the mesh", "mesh")


def _extremes(data: ReportData) -> str:
    estimate, unit = data.years["estimate"], data.version.cpue_unit.removeprefix("number ")
    return (
        f"The index was highest in {estimate.idxmax()} ({figure(estimate.max())} {unit}) "
        f"and lowest in {estimate.idxmin()} ({figure(estimate.min())})."
    )


def _recent_change(data: ReportData) -> str:
    """The last years against as many before them, with the covariance between years where it may be shown."""
    years = data.years[data.years["estimate"] > 0]
    if not (size := min(RECENT_YEARS, len(years) // 2)):
        return ""
    before, last = years[-2 * size : -size]["estimate"], years[-size:]["estimate"]
    slopes, span = np.r_[-before / before.sum(), last / last.sum()], years.index[-2 * size :]
    stored = data.table("covariances").pivot(index="year", columns="other_year", values="covariance")
    covariance = stored.loc[span, span].to_numpy() if len(stored) else np.diag(np.log1p(years["cv"][span] ** 2))
    ratio, spread = last.mean() / before.mean(), np.exp(1.96 * np.sqrt(max(slopes @ covariance @ slopes, 0)))

    def change(value: float) -> str:
        return f"{abs(value - 1):.0%} {'higher' if value >= 1 else 'lower'}"

    recent, earlier = (f"{each.index[0]}" + f"\N{EN DASH}{each.index[-1]}" * (size > 1) for each in (last, before))
    comparison = f"{change(ratio)} than" if abs(ratio - 1) >= 0.01 else "within 1% of that"
    limits = f"{change(ratio / spread)} to {change(ratio * spread)}"
    caveat = ", taking the years as independent" * stored.empty
    subject = f"Its {'mean' if size > 1 else 'value'} in {recent}"
    if (data.years.loc[span[0] : span[-1], "status"] == "too_few_positives").any():
        subject += ", over the years with an estimate,"
    return f"{subject} was {comparison} in {earlier} (95% limits: {limits}{caveat})."


def _series(data: ReportData, cite: Citer) -> Iterator[str]:
    years = data.years
    yield cite.showing("the standardized index beside the nominal CPUE", "index_table", "index")
    yield _extremes(data)
    yield _recent_change(data)
    yield f"The CV ranged from {years['cv'].min():.2f} to {years['cv'].max():.2f}."
    reasons = {
        "not_sampled": f"no {data.noun} was made",
        "excluded": f"no {data.noun} met the conditions",
        "too_few_positives": "the catches were too few",
    }
    gaps = {reason: list(years.index[years["status"] == status]) for status, reason in reasons.items()}
    gaps["fewer than three vessels caught the species"] = data.version.withheld_years if data.is_ruled else []
    if clauses := [f"{listed(own)}, when {reason}" for reason, own in gaps.items() if own]:
        yield f"There is no estimate for {'; or for '.join(clauses)}."
    yield cite.showing("the means on the log scale", "log_mean")
    yield cite.showing("the predicted catch rates over the domain, and their centre", "predictions", "centres")


def _comparisons(data: ReportData, cite: Citer) -> Iterator[str]:
    yield cite.showing("the index beside its alternatives", "alternatives")
    yield cite.showing("the index beside that of an earlier assessment", "earlier")
    yield cite.showing("the index beside its previous version", "previous_version")
    yield cite.showing("how it compares with the published index", "published", "published_terms")


def _health(data: ReportData, cite: Citer) -> str:
    checks = data.table("health")
    known = checks.dropna(subset="is_ok")
    failed = [FINDINGS.get(name, name.replace("_", " ")) for name in known["check_name"][~known["is_ok"].astype(bool)]]
    which = counted(len(known), "health check") + " that can be shown" * (len(known) < len(checks)) + cite("health")
    if not failed:
        return f"The index passed all {which}." * bool(len(known))
    return f"The index failed {wording.number(len(failed))} of the {which}: {wording.clauses(failed)}."


def _fit(data: ReportData, cite: Citer) -> Iterator[str]:
    yield cite.showing("the distribution of the share of positive catches", "shares_positive")
    for submodel, part in data.parts.items():
        yield cite.showing(
            f"the residuals for {part}",
            f"qq_{submodel}",
            f"residuals_{submodel}",
            "residual_map" * (submodel == "catch"),
        )
    yield cite.showing("the observed and the expected zeros", "zeros")


def _stability(data: ReportData, cite: Citer) -> Iterator[str]:
    if len(influence := data.table("influence_summary")):
        row = influence.loc[influence["overall_influence"].idxmax()]
        part = f" for {data.parts[row['submodel']]}" * (influence["submodel"].nunique() > 1)
        term = "the " * (row["term"] in wording.FIELDS) + data.words.name(row["term"]).replace(" + ", " with ")
        exhibits = cite("influence_table", "influence")
        yield f"The term with the most influence on the yearly series was {term}{part}{exhibits}."
    yield cite.showing("how the index changed as each term was added", "steps")
    if (rho := data.about["mohns_rho"]) is not None:
        yield f"Mohn's rho was {rho:z.3f}{cite('peels', 'retrospective')}."
    else:
        yield cite.showing("the retrospective analysis", "peels", "retrospective")


def sources(data: ReportData, cite: Citer) -> Section:
    versions = data.version.package_versions
    software = f"The analysis was made with Sandbar {versions['sandbar']}, on Python {versions['python']}."
    coast = "The coastline is from a global database (Wessel and Smith 1996)." * ("map" in cite)
    return Section(
        "Software and sources", paragraphs([software, cite.showing("the files that were read", "files"), coast])
    )
