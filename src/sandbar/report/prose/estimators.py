"""How each kind of index is made, as paragraphs of sentences."""

from collections.abc import Iterator

from sandbar.report.data import ReportData
from sandbar.report.wording import listed
from sandbar.stats.method import YEAR, variables_of

Paragraphs = list[Iterator[str]]

WEIGHTS = {"equal": "equally", "observed": "by their frequency in the data"}
FAMILIES = {
    "negative_binomial": "The number caught was modelled as negative binomial, with a log link and the log of the effort as an offset.",
    "tweedie": "The catch was modelled by a Tweedie distribution, which allows for zeros (Dunn and Smyth 2005), with a log link and the log of the effort as an offset.",
    "delta_gamma": "A delta-gamma model was used (Stefánsson 1996). Presence was binomial, with a logit link. A positive catch was gamma, with a log link and the log of the effort as an offset.",
    "poisson_link": (
        "A Poisson-link delta model was used (Thorson 2018). Its first linear predictor, here called presence, gives the "
        "density of groups of animals, and so the chance that a given effort catches any; its second gives the size of a "
        "group. A positive catch was {}."
    ),
}


def classic(data: ReportData) -> Paragraphs:
    return [_classic_models(data), _classic_selection(data), _classic_index(data)]


def likelihood(data: ReportData) -> Paragraphs:
    return [_likelihood_model(data), _likelihood_index(data)]


def stratified(data: ReportData) -> Paragraphs:
    strata = listed(map(data.words.defined, data.index.factors))
    sentences = [
        f"The index is the stratified mean (Cochran 1977), with strata defined by {strata}."
        if strata
        else "The index is the plain mean of each year.",
        "A year's total is the sum of each stratum's area times its mean CPUE, and the index is that total over the area.",
        f"A stratum without a {data.noun} is left out of its year, and one with a single {data.noun} takes that year's pooled variance.",
        "The 95% limits are lognormal.",
    ]
    return [iter(sentences)]


def _factors(data: ReportData) -> str:
    defined = list(map(data.words.defined, data.index.factors))
    if not defined:
        return "Year was the only factor."
    joined = (
        "; ".join(defined[:-1]) + f"; and {defined[-1]}"
        if len(defined) > 2 and any("," in each for each in defined)
        else listed(defined)
    )
    return f"Year was always in the model, as a factor. The other variable{'s were' if len(defined) > 1 else ' was'} {joined}."


def _classic_models(data: ReportData) -> Iterator[str]:
    index, noun = data.index, data.noun
    if data.is_lognormal:
        rows = f"all {noun}s, zeros included" if index.zeros == "keep" else f"the {noun}s with a catch"
        yield f"A linear model with normal errors was fitted to ln(CPUE + 1) of {rows}."
    else:
        rows = (
            f"single {noun}s" if index.presence.data == "rows" else f"cells of {noun}s with the same year and factors"
        )
        fitted = data.table("fit_statistics").query("submodel == 'presence'")["dispersion"]
        is_fixed = index.presence.dispersion == "fixed" or (fitted == 1).any()
        dispersion = ", with its dispersion held at 1" if is_fixed else ", with its dispersion estimated" * len(fitted)
        yield f"A delta-lognormal model was used (Lo et al. 1992). Presence was binomial with a logit link, and was fitted to {rows}{dispersion}."
        yield f"The log of the CPUE of the positive {noun}s was normal."
    yield _factors(data)


def _classic_selection(data: ReportData) -> Iterator[str]:
    index, each = data.index, "" if data.is_lognormal else " for each part"
    if index.selection == "backward" and index.factors:
        yield f"Terms were selected backward{each} by type 3 tests: the weakest was dropped for as long as its p was {index.alpha:g} or more."
    elif index.selection == "forward" and index.factors:
        yield (
            f"Terms were selected forward{each}{', year first' * index.year_first}. The best was added for as long as its p was below "
            f"{index.alpha:g} and it lowered the deviance per degree of freedom by at least {index.min_gain:g}% of the null model's."
        )
        yield (
            "The first significant term to gain less was kept too, and ended the selection." * index.keep_stopping_term
        )
    elif index.factors:
        yield "The fixed terms were set in advance."
    if index.year_interactions != "none":
        by = "likelihood ratio" if index.year_interactions == "likelihood_ratio" else "deviance, as if they were fixed"
        yield f"Interactions of the chosen factors with year were tried as random terms, and judged by {by}."
    mixed = {*data.table("terms").query("is_random")["submodel"], *data.table("mixed_model_comparisons")["submodel"]}
    ways = ["restricted maximum likelihood (Patterson and Thompson 1971)"] * ("positive" in mixed)
    ways += ["restricted pseudo-likelihood for presence (Wolfinger and O'Connell 1993)"] * ("presence" in mixed)
    yield f"Variance components were estimated by {' and by '.join(ways)}." * bool(ways)


def _classic_index(data: ReportData) -> Iterator[str]:
    index = data.index
    weights = WEIGHTS[index.positive.weights]
    if not data.is_lognormal and index.presence.weights != index.positive.weights:
        weights = f"{WEIGHTS[index.presence.weights]} for presence, and {weights} for the positive catches"
    yield f"The year effects are least-squares means (Searle et al. 1980){f', with the levels of other factors weighted {weights}' * bool(index.factors)}."
    correction = (
        "a correction for bias (Finney 1941)"
        if index.back_transform == "finney"
        else "half the residual variance added"
    )
    if data.is_lognormal:
        yield f"The index is the year's mean, back-transformed with {correction}, less 1."
    else:
        yield f"The index is the probability of a catch times the mean positive CPUE, which was back-transformed with {correction}."
    if index.variance == "jackknife":
        yield f"Its variance is the jackknife's, from deleting each {data.noun} in turn with the terms kept (Miller 1974)."
    elif not data.is_lognormal:
        yield f"Its variance is by the delta method, {'with a term for the correlation of' if index.covariance == 'pearson' else 'assuming independence of'} the two parts."
    yield "The 95% limits are lognormal, at two standard errors either way."


def _likelihood_model(data: ReportData) -> Iterator[str]:
    index = data.index
    yield FAMILIES.get(index.model) or FAMILIES["poisson_link"].format(index.model.removeprefix("poisson_link_"))
    yield _factors(data)
    if index.spatial:
        kinds = {
            "spatial": "a spatial field that all years share",
            "spatiotemporal": "an independent field for each year",
        }
        size = len(data.table("mesh_vertices"))
        yield f"{'Each' if len(index.submodels) > 1 else 'The'} linear predictor was given {' and '.join(kinds[name] for name in dict.fromkeys(index.spatial.fields))}."
        yield (
            f"The field{'s had a Matérn covariance and shared a range, and were' if len(set(index.spatial.fields)) > 1 else ' had a Matérn covariance, and was'} "
            f"approximated on a triangular mesh{f' of {size:,} vertices' * bool(size)} (Lindgren et al. 2011)."
        )
    has_random = index.spatial or data.table("terms")["is_random"].any() or index.year_interactions != "none"
    laplace = ", with the random effects integrated out by Laplace's approximation" * bool(has_random)
    yield f"The model was fitted by maximum likelihood{laplace}."
    if index.selection != "none" and len(data.table("selection_steps")):
        yield f"Terms were selected {index.selection} by AIC (Akaike 1974)."
    if index.year_interactions != "none":
        yield "Interactions of the chosen factors with year were tried as random terms, and judged by AIC (Akaike 1974)."


def _likelihood_index(data: ReportData) -> Iterator[str]:
    index, random = data.index, data.table("terms").query("is_random")["term"]
    over = f"the {data.noun}s of all years"
    if data.years["total"].notna().any():
        over = "the survey's domain, weighted by area"
    elif index.spatial:
        over = f"a regular grid that covers the sampled area, in which each cell takes the properties of its place from the nearest {data.noun}"
    yield f"The index of a year is the expected CPUE, predicted for that year and averaged over {over}."
    is_predicted = random.map(
        lambda term: YEAR in variables_of(term) or term in (index.spatial.fields if index.spatial else ())
    ).astype(bool)
    if len(unused := random[~is_predicted].drop_duplicates()):
        yield f"The random effects of {listed(map(data.words.name, unused))} were set to zero in the prediction."
    if is_predicted.any():
        yield "The mean was corrected for the uncertainty of the random effects in it by the epsilon method (Thorson and Kristensen 2016)."
    yield "Its standard error is by the delta method, and the 95% limits are lognormal."
