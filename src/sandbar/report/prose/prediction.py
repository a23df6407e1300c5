"""The part of the methods that says how a likelihood model's predictions became an index."""

from collections.abc import Iterator

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.titles import fitted_fields
from sandbar.stats.likelihood.roles import role_of
from sandbar.stats.method import YEAR, variables_of
from sandbar.survey.columns import domain_columns
from sandbar.words import listed

EPSILON_METHOD = "by the epsilon method (Thorson and Kristensen 2016)"


def prediction_sentences(data: ReportData) -> Iterator[str]:
    opening = "The index of a year is the expected CPUE, predicted for that year and averaged over"
    if data.has_totals:
        yield f"{opening} the survey's domain, weighted by area."
    elif data.index.spatial:
        yield f"{opening} a regular grid that covers the sampled area."
        if data.index.factors:
            yield f"A cell took any variable that describes the place, such as depth, from the nearest {data.set_noun}."
    else:
        yield f"{opening} the {data.set_plural} of all years."
    yield from _roles(data)
    yield from _random_effects(data)
    yield "The standard error of the index is by the delta method, and the 95% limits are lognormal."


def _model_factors(data: ReportData) -> list[str]:
    variables = {variable for term in data.table("terms")["term"] for variable in variables_of(term)}
    return [name for name in data.index.factors if name in variables]


def _given_domain(data: ReportData) -> pd.DataFrame | None:
    """Returns an empty table with a column for each factor that the user's domain has, if that is known.

    A version does not store its domain, so it is known only for the current one.
    """
    survey = data.latest_survey
    if not data.has_totals or survey is None or not data.version.is_current or data.version.release:
        return None
    columns = domain_columns(survey)
    factors = [name for name, factor in data.index.factors.items() if (factor.column or name) in columns]
    return pd.DataFrame(columns=factors)


def _catchability_factors(data: ReportData) -> list[str]:
    """Where the domain is not known, this has only those that are catchability whatever it holds."""
    factors = data.index.factors
    domain = _given_domain(data)
    return [name for name in _model_factors(data) if role_of(name, factors[name], domain) == "catchability"]


def _roles(data: ReportData) -> Iterator[str]:
    if catchability := _catchability_factors(data):
        names = listed(data.term_names.name(name) for name in catchability)
        yield (
            f"The effect of {names} was taken to be on catchability and not on density, "
            "so it was held the same in every year and place of the prediction."
        )
    unstated = [name for name in _model_factors(data) if not data.index.factors[name].role and name not in catchability]
    if data.has_totals and unstated and _given_domain(data) is None:
        yield "A variable that the domain does not describe was taken for catchability, unless its role was stated."


def _random_effects(data: ReportData) -> Iterator[str]:
    """Says which random terms are in the prediction. The rule is that of `Domain.includes`."""
    random_terms = data.table("terms").query("is_random")["term"].unique()
    catchability = set(_catchability_factors(data))
    has_cells = data.has_totals or bool(data.index.spatial)
    domain = _given_domain(data)
    included = list(fitted_fields(data))
    zeroed = []
    # Whether one of these is in the prediction depends on the columns of the domain.
    undecided = []
    for term in random_terms:
        if term in data.fields:
            continue
        factors = [name for name in variables_of(term) if name != YEAR]
        has_year = YEAR in variables_of(term)
        is_stated_density = all(data.index.factors[name].role == "density" for name in factors)
        if domain is not None:
            is_known_to_be_included = has_year or all(name in domain for name in factors)
        elif data.has_totals:
            is_known_to_be_included = has_year and is_stated_density
        else:
            is_known_to_be_included = has_year or is_stated_density
        if catchability.intersection(factors):
            zeroed.append(term)
        elif is_known_to_be_included:
            included.append(term)
        elif has_cells and domain is None:
            undecided.append(term)
        else:
            zeroed.append(term)

    if terms_in_prediction := [term for term in included if term not in data.fields]:
        names = _names(data, terms_in_prediction)
        yield f"The random effects of {names} were taken to be on density, and were kept in the prediction."
    if zeroed:
        yield f"The random effects of {_names(data, zeroed)} were set to zero in the prediction."
    if undecided:
        yield (
            f"The random effects of {_names(data, undecided)} were in the prediction only if its cells had a value "
            "of each factor, and were otherwise zero."
        )
    if included:
        yield f"The mean was corrected for the uncertainty of the random effects in the prediction {EPSILON_METHOD}."
    elif undecided:
        yield f"The mean was corrected for the uncertainty of any random effects in the prediction {EPSILON_METHOD}."


def _names(data: ReportData, terms: list[str]) -> str:
    return listed(data.term_names.name(term) for term in terms)
