"""The abstract, which says what was estimated and then repeats the chief sentences of the results."""

from collections.abc import Iterator

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.document import Block, Placed, Section
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.prose.final_model import final_model_sentences
from sandbar.report.prose.level import level_sentence
from sandbar.report.prose.results import sample_sentence
from sandbar.report.prose.trend import course_sentences
from sandbar.report.titles import fitted_model_name, length_noun
from sandbar.verdict.wording import concern_sentences, trend_sentences


def opening_section(data: ReportData, cite: Citer) -> Section:
    """Returns what a reader wants first: the concern, the figure of the index and its trends."""
    # The first sentence is of the overall trend, or says why there is none.
    overall_trend = trend_sentences(data.verdict, dash="\N{EN DASH}")[0]
    sentences = [
        cite.showing("the index and its trends" if cite.has("trends") else "the index", "index", "trends"),
        overall_trend,
        *concern_sentences(data.verdict, data.term_names.name),
        level_sentence(data),
    ]
    blocks: list[Block] = [*paragraphs(sentences)]
    blocks.extend(Placed(name) for name in ("index", "trends") if cite.has(name))
    return Section("The index in brief", blocks)


def abstract_section(data: ReportData) -> Section:
    return Section("Abstract", paragraphs(_sentences(data)))


def _sentences(data: ReportData) -> Iterator[str]:
    # An abstract must stand alone, so it cites no table or figure.
    cite_nothing = Citer(exhibit_names=())

    yield _opening_sentence(data)
    if data.version.is_synthetic:
        yield "The data are synthetic, and say nothing about any real population."
    # A reader must meet a serious concern before any figure.
    if data.verdict.is_serious:
        yield from concern_sentences(data.verdict, data.term_names.name)
    yield sample_sentence(data, cite_nothing)
    yield from final_model_sentences(data, cite_nothing)

    n_years_with_too_few = int((data.years["status"] == "too_few_positives").sum())
    if n_years_with_too_few:
        yield f"In {wording.spelled_count(n_years_with_too_few, 'year')} the catches were too few for an estimate."
    yield from course_sentences(data)
    if not data.verdict.is_serious:
        yield from concern_sentences(data.verdict, data.term_names.name)


def _opening_sentence(data: ReportData) -> str:
    index = data.index
    animals = wording.species_names(index, with_scientific=True)
    if index.length_cm:
        animals += f", of {length_noun(data)} {wording.bounds_in_words(index.length_cm, 'cm')},"

    if index.family.estimator == "stratified":
        method = "as a stratified mean"
    else:
        method = f"with a {fitted_model_name(data)} model"

    years = data.years["estimate"].dropna().index
    survey = wording.survey_name(data.survey_name)
    return (
        f"An index of the relative abundance of {animals} was estimated for {years.min()} to {years.max()} "
        f"from the {survey}, {method}."
    )
