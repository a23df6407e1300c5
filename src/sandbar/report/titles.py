"""Names an index and its model, so that a reader can tell it from the others of its survey."""

import pandas as pd

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.stats.method import SPATIOTEMPORAL
from sandbar.survey.loading import built_in_ids, load_survey
from sandbar.survey.schema import Bounds, Index, Survey


def length_noun(data: ReportData) -> str:
    """Returns words such as `fork length`, or just `length` if the survey does not say how it measured."""
    return _length_noun_of(data.latest_survey)


def _length_noun_of(survey: Survey | None) -> str:
    if survey is None or not survey.length_type:
        return "length"
    kind = survey.length_type.strip()
    if "length" in kind.lower() or "width" in kind.lower():
        return kind
    return f"{kind} length"


def fitted_fields(data: ReportData) -> list[str]:
    """Returns the fields of the final model, which lacks any whose variance was estimated at zero."""
    terms = set(data.table("terms")["term"])
    # The three-vessel rule can withhold all the terms.
    if not terms:
        return data.fields
    return [field for field in data.fields if field in terms]


def fitted_model_name(data: ReportData) -> str:
    """Names the model as it was fitted, such as `spatial Tweedie`."""
    label = data.index.family.label
    fields = fitted_fields(data)
    if SPATIOTEMPORAL in fields:
        return f"spatiotemporal {label}"
    if fields:
        return f"spatial {label}"
    return label


def paper_title(data: ReportData) -> str:
    if data.index.title:
        return data.index.title
    survey = wording.survey_name(data.survey_name)
    return f"Standardized catch rates of {_animals(data)} from the {survey}{_years(data)}{_distinction(data)}"


def short_title(data: ReportData) -> str:
    """Returns a title for a list of indices."""
    if data.index.title:
        return data.index.title
    survey = wording.with_capital(data.survey_name)
    return f"{survey}: {_animals(data)}{_years(data)}{_distinction(data)}"


def published_title(index_id: str, years: pd.Series) -> str | None:
    """Returns a title for the series that a working paper prints, if a built-in program has an index of this id."""
    for survey_id in built_in_ids():
        survey = load_survey(survey_id)
        if index_id in survey.indices:
            index = survey.indices[index_id]
            index = index.model_copy(update={"species": index.species or survey.species})
            animals = _animals_of(index, _length_noun_of(survey))
            name = wording.with_capital(survey.name or survey_id)
            return f"{name}: {animals}, {years.min()}\N{EN DASH}{years.max()}, as published"
    return None


def _animals(data: ReportData) -> str:
    return _animals_of(data.index, length_noun(data))


def _animals_of(index: Index, length_words: str) -> str:
    animals = wording.species_names(index)
    if index.age_0:
        animals = f"young-of-the-year {animals}"
    if index.length_cm:
        animals += f" ({length_words} {wording.bounds_in_words(index.length_cm, 'cm')})"
    return animals


def _years(data: ReportData) -> str:
    if not data.has_estimates:
        return ""
    years = data.years["estimate"].dropna().index
    if len(years) == 1:
        return f", {years[0]}"
    return f", {years.min()}\N{EN DASH}{years.max()}"


def _distinction(data: ReportData) -> str:
    """Returns the model's name or else the id, if another index of the survey would have the same title."""
    survey = data.latest_survey
    index_id = data.version.index_id
    if survey is None or index_id not in survey.indices:
        return ""
    index = survey.indices[index_id]
    others = [other for other_id, other in survey.indices.items() if other_id != index_id and not other.title]
    namesakes = [other for other in others if _subject(survey, other) == _subject(survey, index)]
    if not namesakes:
        return ""
    if all(other.family.label != index.family.label for other in namesakes):
        return f" ({fitted_model_name(data)})"
    return f" ({index_id})"


def _subject(survey: Survey, index: Index) -> tuple[object, ...]:
    """Returns the settings that show in a title: the species, their age and length, and the first and last years."""
    year_limits = [
        rule.model_dump(include=set(Bounds.model_fields))
        for rule in index.rules.values()
        if rule.column == "year" and rule.has_bounds
    ]
    return index.species or survey.species, index.age_0, index.length_cm, year_limits
