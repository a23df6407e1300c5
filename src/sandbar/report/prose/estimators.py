"""The part of the methods that says how the index was estimated, for each of the three kinds of estimator."""

from collections.abc import Iterator

from sandbar.report.data import ReportData
from sandbar.report.document import Block
from sandbar.report.prose.citing import paragraphs
from sandbar.report.prose.equations import delta_lognormal_equations
from sandbar.report.prose.prediction import prediction_sentences
from sandbar.report.titles import fitted_fields
from sandbar.report.wording import listed_with_semicolons
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL, YEAR, variables_of
from sandbar.words import listed

# How least-squares means weight the levels of a factor, by the value of the key `weights`.
WEIGHTINGS = {"equal": "equally", "observed": "by their frequency in the data"}
FIELD_DESCRIPTIONS = {
    SPATIAL: "a spatial field that all years share",
    SPATIOTEMPORAL: "an independent field for each year",
}


def estimator_paragraphs(data: ReportData) -> list[Block]:
    if data.index.is_classic:
        text = paragraphs(_classic_model(data), _classic_selection(data), _classic_index(data))
        if data.is_delta_lognormal:
            return [*text, *delta_lognormal_equations(data)]
        return [*text]
    if data.index.has_likelihood:
        return [*paragraphs(_likelihood_model(data), prediction_sentences(data))]
    return [*paragraphs(_stratified_mean(data))]


def _factor_definitions(data: ReportData) -> list[str]:
    return [data.term_names.definition(factor) for factor in data.index.factors]


def _factors(data: ReportData) -> Iterator[str]:
    """Yields the sentences that list the variables that were offered to the model."""
    definitions = _factor_definitions(data)
    if not definitions:
        yield "Year was the only factor."
        return
    yield "Year was always in the model, as a factor."
    if len(definitions) == 1:
        yield f"The other variable was {definitions[0]}."
    elif len(definitions) > 2 and any("," in definition for definition in definitions):
        yield f"The other variables were {listed_with_semicolons(definitions)}."
    else:
        yield f"The other variables were {listed(definitions)}."


def _interactions_sentence(criterion: str) -> str:
    return f"Interactions of the chosen factors with year were tried as random terms, and judged by {criterion}."


def _classic_model(data: ReportData) -> Iterator[str]:
    if data.is_delta_lognormal:
        yield "A delta-lognormal model was used (Lo et al. 1992)."
        yield _presence_model_sentence(data)
        yield f"The log of the CPUE of the positive {data.set_plural} was taken to be normal."
    elif data.logs_include_zeros:
        yield f"A linear model with normal errors was fitted to ln(CPUE + 1) of all {data.set_plural}, zeros included."
    else:
        yield f"A linear model with normal errors was fitted to ln(CPUE + 1) of the {data.set_plural} with a catch."
    yield from _factors(data)
    yield _penalty_sentence(data)


def _penalty_sentence(data: ReportData) -> str:
    if not data.is_penalized:
        return ""
    model = "The model for presence" if data.is_delta_lognormal else "The model"
    return (
        "A curve had no usable estimate by likelihood alone, as happens where a range of its variable has no catch. "
        f"{model} was therefore fitted with a penalty that shrinks its curves toward a flat line."
    )


def _presence_model_sentence(data: ReportData) -> str:
    presence = data.index.presence
    if presence.data == "rows":
        observations = f"single {data.set_plural}"
    else:
        observations = f"cells of {data.set_plural} with the same year and factors"
    sentence = f"Presence was binomial with a logit link, and was fitted to {observations}"

    # With `dispersion: auto`, only the fit shows which was done, and its statistics may be withheld.
    dispersion = data.table("fit_statistics").query("submodel == 'presence'")["dispersion"]
    if presence.dispersion == "fixed" or (dispersion == 1).any():
        return f"{sentence}, with its dispersion held at 1."
    if dispersion.empty:
        return f"{sentence}."
    return f"{sentence}, with its dispersion estimated."


def _classic_selection(data: ReportData) -> Iterator[str]:
    if data.index.factors:
        yield from _classic_fixed_terms(data)
    tried_terms = [variables_of(term) for term in data.table("selection_steps")["term"]]
    if any(len(variables) > 1 and YEAR not in variables for variables in tried_terms):
        yield "Interactions between pairs of the chosen factors were tried as fixed terms."
    if data.index.year_interactions == "likelihood_ratio":
        yield _interactions_sentence("likelihood ratio")
    elif data.index.year_interactions == "deviance":
        yield "Interactions with year were tested as fixed terms, by deviance, and any that was kept was made random."
    yield _variance_components_sentence(data)


def _classic_fixed_terms(data: ReportData) -> Iterator[str]:
    index = data.index
    if index.selection == "none":
        yield "The fixed terms were set in advance."
        return

    selected = f"Terms were selected {index.selection}"
    if index.family.has_presence_model:
        selected += " in each of the two models"

    if index.selection == "backward":
        yield f"{selected} by type 3 tests."
        yield f"At each step the least significant candidate was dropped, if its p-value was {index.alpha:g} or more."
        return

    if index.year_first:
        selected += ", year first"
    yield f"{selected}."
    yield (
        "At each step the candidate that most lowered the deviance per degree of freedom was added, if its p-value was "
        f"below {index.alpha:g} and the fall was at least {index.min_gain:g}% of the null model's value."
    )
    if index.keep_stopping_term:
        yield "The first significant term to give a smaller fall was kept too, and ended the selection."


def _variance_components_sentence(data: ReportData) -> str:
    """Names the method of each submodel in which a random term was kept or tried."""
    mixed_submodels = set(data.table("terms").query("is_random")["submodel"])
    mixed_submodels.update(data.table("mixed_model_comparisons").query("step > 0")["submodel"])
    methods = []
    if "positive" in mixed_submodels:
        methods.append("restricted maximum likelihood (Patterson and Thompson 1971)")
    if "presence" in mixed_submodels:
        methods.append("restricted pseudo-likelihood for presence (Wolfinger and O'Connell 1993)")
    if not methods:
        return ""
    return f"Variance components were estimated by {' and by '.join(methods)}."


def _classic_index(data: ReportData) -> Iterator[str]:
    index = data.index
    yield _year_effects_sentence(data)

    correction = "a correction for bias (Finney 1941)"
    if index.back_transform == "plain":
        correction = "half the residual variance added"
    if data.is_lognormal:
        yield f"The index is the year's mean on the log scale, back-transformed with {correction}, less 1."
    else:
        yield "The index is the probability of a catch times the mean positive CPUE."
        yield f"That mean was back-transformed with {correction}."

    if index.variance == "jackknife":
        yield f"The variance is the jackknife's, from deleting each {data.set_noun} in turn (Miller 1974)."
    elif data.is_delta_lognormal and index.covariance == "pearson":
        yield "The variance of the index is by the delta method, with a term for the correlation of the two parts."
    elif data.is_delta_lognormal:
        yield "The variance of the index is by the delta method, assuming independence of the two parts."
    elif index.back_transform == "plain":
        yield "The variance of the index is by the delta method."
    else:
        yield "The variance of the index is Finney's estimate for a back-transformed mean."
    yield "The 95% limits are lognormal, at two standard errors either way."


def _year_effects_sentence(data: ReportData) -> str:
    index = data.index
    sentence = "The year effects are least-squares means (Searle et al. 1980)"
    if not index.factors:
        return f"{sentence}."
    weighting = WEIGHTINGS[index.positive.weights]
    if index.family.has_presence_model and index.presence.weights != index.positive.weights:
        weighting = f"{WEIGHTINGS[index.presence.weights]} for presence, and {weighting} for the positive catches"
    return f"{sentence}, with the levels of other factors weighted {weighting}."


def _likelihood_model(data: ReportData) -> Iterator[str]:
    index = data.index
    yield index.family.description
    yield "The model is defined as in sdmTMB (Anderson et al. 2025), but was fitted by Sandbar's own code."
    yield from _factors(data)
    if index.spatial:
        yield from _spatial_fields(data)

    tries_interactions = index.year_interactions != "none"
    if index.spatial or tries_interactions or data.table("terms")["is_random"].any():
        yield (
            "The model was fitted by maximum likelihood, with the random effects integrated out by Laplace's "
            "approximation."
        )
    else:
        yield "The model was fitted by maximum likelihood."

    yield _penalty_sentence(data)
    if index.selection != "none" and not data.table("selection_steps").empty:
        yield f"Terms were selected {index.selection} by AIC (Akaike 1974)."
    if tries_interactions:
        yield _interactions_sentence("AIC (Akaike 1974)")


def _spatial_fields(data: ReportData) -> Iterator[str]:
    predictors = "Each linear predictor" if data.index.family.has_presence_model else "The linear predictor"
    fields = listed(FIELD_DESCRIPTIONS[field] for field in data.fields)
    yield f"{predictors} was given {fields}."

    mesh = "a triangular mesh"
    # A confidential survey's mesh is withheld.
    n_vertices = len(data.table("mesh_vertices"))
    if n_vertices:
        mesh += f" of {n_vertices:,} vertices"
    yield f"A field had a Matérn covariance, and was approximated on {mesh} (Lindgren et al. 2011)."

    if len(data.fields) > 1:
        yield "The two fields of a linear predictor had the same range."
    for field in data.fields:
        if field not in fitted_fields(data):
            yield f"The variance of the {field} field was estimated at zero, so the final model lacks that field."


def _stratified_mean(data: ReportData) -> Iterator[str]:
    strata = listed(_factor_definitions(data))
    if not strata:
        yield "The index is the plain mean of each year."
    else:
        # It would say nothing that the strata are defined by stratum.
        if strata in ("stratum", "strata"):
            yield "The index is the stratified mean (Cochran 1977)."
        else:
            yield f"The index is the stratified mean (Cochran 1977), with strata defined by {strata}."
        yield "A year's total is the sum of each stratum's area times its mean CPUE."
        yield "The index is that total over the area of the strata that any year sampled."
        yield f"A stratum without {data.a_set} in some year adds nothing to that year's total."
        yield "The variance of the total is the sum of each stratum's squared area times the variance of its mean."
        yield (
            f"A stratum with a single {data.set_noun} has no variance of its own, and was given the coefficient of "
            "variation within that year's other strata."
        )
    yield "The 95% limits are lognormal."
