"""Sentences that give the terms of the final model."""

from collections.abc import Iterator

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.prose.citing import Citer
from sandbar.report.term_names import FIELD_NAMES
from sandbar.stats.method import YEAR
from sandbar.words import listed, plural


def final_model_sentences(data: ReportData, cite: Citer) -> Iterator[str]:
    """Yields a sentence for each submodel, or one for both if they have the same terms."""
    # A stratified mean has strata, but no model.
    terms = data.table("terms").query("submodel != 'strata'")
    submodels_by_terms: dict[str, list[str]] = {}
    for submodel, submodel_terms in terms.groupby("submodel", sort=False):
        terms_in_words = _terms_in_words(data, submodel_terms)
        submodels_by_terms.setdefault(terms_in_words, []).append(str(submodel))

    for terms_in_words, submodels in submodels_by_terms.items():
        subject = f"The final {plural('model', len(submodels))}"
        if data.index.family.has_presence_model:
            subject += " " + " and ".join(f"for {data.responses[submodel]}" for submodel in submodels)
        selection_tables = [f"selection_{submodel}" for submodel in submodels]
        yield f"{subject} included {terms_in_words}{cite.in_brackets(*selection_tables)}."


def _terms_in_words(data: ReportData, terms: pd.DataFrame) -> str:
    """Lists one submodel's terms, such as `year and depth, with vessel as a random term`."""
    fixed_terms = list(terms.query("not is_random")["term"])
    if YEAR in fixed_terms:
        fixed_terms.remove(YEAR)
        fixed_terms.insert(0, YEAR)
    fixed_part = listed(data.term_names.name(term) for term in fixed_terms)

    random_terms = list(terms.query("is_random")["term"])
    if random_terms:
        return f"{fixed_part}, with {_random_terms_in_words(data, random_terms)}"
    if len(fixed_terms) == 1:
        return f"{fixed_part} alone"
    return fixed_part


def _random_terms_in_words(data: ReportData, random_terms: list[str]) -> str:
    """Lists the spatial fields first, and then the other random terms."""
    phrases = [f"a {FIELD_NAMES[term]}" for term in random_terms if term in data.fields]
    other_names = [data.term_names.name(term) for term in random_terms if term not in data.fields]
    if len(other_names) == 1:
        phrases.append(f"{other_names[0]} as a random term")
    elif other_names:
        phrases.append(f"{listed(other_names)} as random terms")
    return listed(phrases)
