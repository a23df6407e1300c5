"""How each kind of index is made, as paragraphs of sentences."""

from collections.abc import Iterator

from sandbar.report.data import ReportData
from sandbar.report.wording import clauses, listed
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL, YEAR, variables_of

Paragraphs = list[Iterator[str]]

WEIGHTS = {"equal": "equally", "observed": "by their frequency in the data"}
OFFSET = "with a log link and the log of the effort as an offset"
POISSON_LINK = (
    "A Poisson-link delta model was used (Thorson 2018). Its first linear predictor, here called presence, gives the "
    "density of groups of animals, and so the chance that a given effort catches any; its second gives the size of a "
    "group. A positive catch was"
)
FAMILIES = {
    "negative_binomial": f"The catch was modelled as negative binomial, {OFFSET}.",
    "tweedie": f"The catch was modelled by a Tweedie distribution (Dunn and Smyth 2005), {OFFSET}.",
    "delta_gamma": (
        "A delta-gamma model was used (Stefánsson 1996). Presence was binomial, with a logit link. "
        f"A positive catch was gamma, {OFFSET}."
    ),
    "poisson_link_gamma": f"{POISSON_LINK} gamma.",
    "poisson_link_lognormal": f"{POISSON_LINK} lognormal.",
}
FIELDS = {SPATIAL: "a spatial field that all years share", SPATIOTEMPORAL: "an independent field for each year"}
INTERACTIONS = "Interactions of the chosen factors with year were tried as random terms, and judged by"


def classic(data: ReportData) -> Paragraphs:
    return [_classic_models(data), _classic_selection(data), _classic_index(data)]


def likelihood(data: ReportData) -> Paragraphs:
    return [_likelihood_model(data), _likelihood_index(data)]


def stratified(data: ReportData) -> Paragraphs:
    return [_stratified_mean(data)]


def _stratified_mean(data: ReportData) -> Iterator[str]:
    if strata := listed(map(data.words.defined, data.index.factors)):
        by = f", with strata defined by {strata}" * (strata not in ("stratum", "strata"))
        yield f"The index is the stratified mean (Cochran 1977){by}."
        yield "A year's total is the sum of each stratum's area times its mean CPUE."
        yield "The index is that total over the area."
        yield f"A stratum without a {data.noun} is left out of its year."
        yield f"One with a single {data.noun} takes that year's pooled variance."
    else:
        yield "The index is the plain mean of each year."
    yield "The 95% limits are lognormal."


def _factors(data: ReportData) -> Iterator[str]:
    if defined := list(map(data.words.defined, data.index.factors)):
        joined = clauses(defined) if len(defined) > 2 and any("," in each for each in defined) else listed(defined)
        yield "Year was always in the model, as a factor."
        yield f"The other variable{'s were' if len(defined) > 1 else ' was'} {joined}."
    else:
        yield "Year was the only factor."


def _classic_models(data: ReportData) -> Iterator[str]:
    index, noun = data.index, data.noun
    if data.is_lognormal:
        rows = f"all {noun}s, zeros included" if index.zeros == "keep" else f"the {noun}s with a catch"
        yield f"A linear model with normal errors was fitted to ln(CPUE + 1) of {rows}."
    else:
        cells = f"cells of {noun}s with the same year and factors"
        rows = f"single {noun}s" if index.presence.data == "rows" else cells
        fitted = data.table("fit_statistics").query("submodel == 'presence'")["dispersion"]
        is_fixed = index.presence.dispersion == "fixed" or (fitted == 1).any()
        dispersion = ", with its dispersion held at 1" if is_fixed else ", with its dispersion estimated" * len(fitted)
        yield "A delta-lognormal model was used (Lo et al. 1992)."
        yield f"Presence was binomial with a logit link, and was fitted to {rows}{dispersion}."
        yield f"The log of the CPUE of the positive {noun}s was taken to be normal."
    yield from _factors(data)


def _classic_selection(data: ReportData) -> Iterator[str]:
    index, each = data.index, "" if data.is_lognormal else " for each part"
    if index.selection == "backward" and index.factors:
        yield f"Terms were selected backward{each} by type 3 tests."
        yield f"The weakest was dropped for as long as its p was {index.alpha:g} or more."
    elif index.selection == "forward" and index.factors:
        yield f"Terms were selected forward{each}{', year first' * index.year_first}."
        yield (
            f"The best was added for as long as its p was below {index.alpha:g} and it lowered the deviance per "
            f"degree of freedom by at least {index.min_gain:g}% of the null model's."
        )
        if index.keep_stopping_term:
            yield "The first significant term to gain less was kept too, and ended the selection."
    elif index.factors:
        yield "The fixed terms were set in advance."
    if index.year_interactions != "none":
        by = "likelihood ratio" if index.year_interactions == "likelihood_ratio" else "deviance, as if they were fixed"
        yield f"{INTERACTIONS} {by}."
    mixed = {*data.table("terms").query("is_random")["submodel"], *data.table("mixed_model_comparisons")["submodel"]}
    ways = ["restricted maximum likelihood (Patterson and Thompson 1971)"] * ("positive" in mixed)
    ways += ["restricted pseudo-likelihood for presence (Wolfinger and O'Connell 1993)"] * ("presence" in mixed)
    yield f"Variance components were estimated by {' and by '.join(ways)}." * bool(ways)


def _classic_index(data: ReportData) -> Iterator[str]:
    index, weights = data.index, WEIGHTS[data.index.positive.weights]
    if not data.is_lognormal and index.presence.weights != index.positive.weights:
        weights = f"{WEIGHTS[index.presence.weights]} for presence, and {weights} for the positive catches"
    weighting = f", with the levels of other factors weighted {weights}" * bool(index.factors)
    yield f"The year effects are least-squares means (Searle et al. 1980){weighting}."
    is_plain = index.back_transform == "plain"
    correction = "half the residual variance added" if is_plain else "a correction for bias (Finney 1941)"
    if data.is_lognormal:
        yield f"The index is the year's mean, back-transformed with {correction}, less 1."
    else:
        yield "The index is the probability of a catch times the mean positive CPUE."
        yield f"That mean was back-transformed with {correction}."
    if index.variance == "jackknife":
        yield f"The variance is the jackknife's, from deleting each {data.noun} in turn (Miller 1974)."
    elif not data.is_lognormal:
        how = "with a term for the correlation" if index.covariance == "pearson" else "assuming independence"
        yield f"The variance of the index is by the delta method, {how} of the two parts."
    yield "The 95% limits are lognormal, at two standard errors either way."


def _likelihood_model(data: ReportData) -> Iterator[str]:
    index = data.index
    yield FAMILIES[index.model]
    yield from _factors(data)
    if index.spatial:
        fields, size = [FIELDS[name] for name in dict.fromkeys(index.spatial.fields)], len(data.table("mesh_vertices"))
        yield f"{'Each' if len(index.submodels) > 1 else 'The'} linear predictor was given {' and '.join(fields)}."
        mesh = "a triangular mesh" + f" of {size:,} vertices" * bool(size)
        yield f"A field had a Matérn covariance, and was approximated on {mesh} (Lindgren et al. 2011)."
        yield "The fields of a predictor shared their range." * (len(fields) > 1)
    has_random = index.spatial or data.table("terms")["is_random"].any() or index.year_interactions != "none"
    laplace = ", with the random effects integrated out by Laplace's approximation" * bool(has_random)
    yield f"The model was fitted by maximum likelihood{laplace}."
    if index.selection != "none" and len(data.table("selection_steps")):
        yield f"Terms were selected {index.selection} by AIC (Akaike 1974)."
    if index.year_interactions != "none":
        yield f"{INTERACTIONS} AIC (Akaike 1974)."


def _likelihood_index(data: ReportData) -> Iterator[str]:
    index, random = data.index, list(dict.fromkeys(data.table("terms").query("is_random")["term"]))
    opening = "The index of a year is the expected CPUE, predicted for that year and averaged over"
    if data.years["total"].notna().any():
        yield f"{opening} the survey's domain, weighted by area."
    elif index.spatial:
        yield f"{opening} a regular grid that covers the sampled area."
        yield f"Each cell takes the properties of its place from the nearest {data.noun}." * bool(index.factors)
    else:
        yield f"{opening} the {data.noun}s of all years."
    fields = index.spatial.fields if index.spatial else ()
    unused = [term for term in random if YEAR not in variables_of(term) and term not in fields]
    if unused:
        yield f"The random effects of {listed(map(data.words.name, unused))} were set to zero in the prediction."
    if len(unused) < len(random):
        yield (
            "The mean was corrected for the uncertainty of the random effects in it by the epsilon method "
            "(Thorson and Kristensen 2016)."
        )
    yield "Its standard error is by the delta method, and the 95% limits are lognormal."
