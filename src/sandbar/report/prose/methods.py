"""The methods section and the note on software. They tell only of what this version used.

What differs from one kind of estimator to another is in `estimators`.
"""

from collections.abc import Iterator
from functools import cache

from sandbar.report import wording
from sandbar.report.data import SURVEY_RULE_PREFIX, ReportData
from sandbar.report.document import Section
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.prose.estimators import estimator_paragraphs
from sandbar.report.titles import length_noun
from sandbar.survey.loading import load_survey, survey_class
from sandbar.survey.schema import Rule
from sandbar.verdict.stored import NOT_GRADED
from sandbar.words import listed

# What a set must meet in every index, by the name that the tables give to failing it.
BUILT_IN_CONDITIONS = {
    "bad_row": "it had no unreadable or impossible value",
    "not_counted": "its catch of the species was known",
    "no_effort": "its effort was known and above zero",
    "no_position": "its position was known",
    "stray_position": "its position was not far from all the others",
    "targeting": "the other species that it caught pointed to the habitat of this one",
}
EFFORT_DEFINITIONS = {"hook_hours": "the number of hooks times the hours of soak", "hooks": "the number of hooks"}
# These programs are confidential, but the rules that come with them are printed in their papers.
PROGRAMS_WITH_PUBLIC_RULES = ("logbook", "observer")


def methods_sections(data: ReportData, cite: Citer) -> list[Section]:
    data_paragraphs = paragraphs(_catch_rates(data, cite), _exclusions(data, cite))
    return [
        Section("Methods", []),
        Section("Data", data_paragraphs, level=2),
        Section("Index construction", estimator_paragraphs(data), level=2),
        Section("Trends and checks", paragraphs(_diagnostics(data, cite)), level=2),
    ]


def sources_section(data: ReportData, cite: Citer) -> Section:
    packages = data.version.package_versions
    sentences = [
        f"The analysis was made with Sandbar {packages['sandbar']}, on Python {packages['python']}.",
        cite.showing("the files that were read", "files"),
    ]
    if cite.has("map"):
        sentences.append("The coastline is from a global database (Wessel and Smith 1996).")
    return Section("Software and sources", paragraphs(sentences))


def conditions_in_words(data: ReportData) -> dict[str, str]:
    """Returns what each condition asks of a set, by the name that the tables give to failing it."""
    conditions = dict(BUILT_IN_CONDITIONS)
    for factor in data.index.factors:
        conditions[f"missing_{factor}"] = f"its {data.term_names.name(factor)} was known"

    # The tables count a survey's rule and an index's rule of the same name as one.
    clauses_by_rule: dict[str, list[str]] = {}
    for key, rule in data.index.rules.items():
        name = key.removeprefix(SURVEY_RULE_PREFIX)
        clauses_by_rule.setdefault(name, []).append(_rule_in_words(data, rule))
    for name, clauses in clauses_by_rule.items():
        conditions[name] = " and ".join(clauses)
    return conditions


def _rule_in_words(data: ReportData, rule: Rule) -> str:
    """A confidential survey's rule can name a vessel, a captain or a place, in its values and in its description."""
    if data.applies_three_vessel_rule and rule.column != "year" and rule not in _public_rules(data.version.survey_id):
        return f"its {wording.column_words(rule.column)} met a confidential condition"
    return wording.rule_in_words(rule)


@cache
def _public_rules(survey_id: str) -> list[Rule]:
    if survey_id not in PROGRAMS_WITH_PUBLIC_RULES:
        return []
    program = load_survey(survey_id)
    return [*program.rules.values(), *(rule for index in program.indices.values() for rule in index.rules.values())]


def _catch_rates(data: ReportData, cite: Citer) -> Iterator[str]:
    """Yields the sentences that name the survey and define the CPUE."""
    index = data.index
    version = data.version
    yield f"The data are from the {wording.survey_name(data.survey_name)}."

    yield _cpue_sentence(data)
    yield f"It is given as {version.cpue_unit}."
    if index.length_cm:
        bounds = wording.bounds_in_words(index.length_cm, "cm")
        yield f"Only animals whose {length_noun(data)} was {bounds} were counted."
        yield _unmeasured_sentence(data)

    # A built-in program may have methods of its own to tell of.
    yield from survey_class(version.survey_id).method_sentences(version.settings["survey"])
    yield cite.showing("the values that the survey's settings calculate from the recorded ones", "formulas")


def _cpue_sentence(data: ReportData) -> str:
    amount = "number" if data.is_catch_counted else "weight"
    species = wording.species_names(data.index, with_scientific=True)
    opening = f"The catch per unit effort (CPUE) of {data.a_set} is the {amount} of {species}"
    effort = data.index.cpue.effort
    if effort == "sets":
        return f"{opening} that was recorded for it, since each {data.set_noun} counts as one unit of effort."
    if effort in EFFORT_DEFINITIONS:
        return f"{opening} that it caught, divided by its effort, which is {EFFORT_DEFINITIONS[effort]}."
    return f"{opening} that it caught, divided by its effort."


def _unmeasured_sentence(data: ReportData) -> str:
    """Says what an index of some lengths did with the animals that had no length."""
    if data.index.unmeasured == "allocate":
        return (
            f"Unmeasured animals were shared out as the measured ones of their {data.set_noun} fell or, "
            "if it had none, as those of their year did."
        )
    n_unmeasured = data.version_row["n_unmeasured"]
    if n_unmeasured is None:
        return "Animals without a measured length were not counted."
    if n_unmeasured == 0:
        return ""
    return f"Animals without a measured length ({n_unmeasured:,.0f} in all) were not counted."


def _exclusions(data: ReportData, cite: Citer) -> Iterator[str]:
    """Yields the sentences that say which sets were left out, in the order in which that was done."""
    index = data.index
    first_conditions = []
    conditions_after_targeting = []
    for rule in index.rules.values():
        if index.targeting and rule.after_targeting:
            conditions_after_targeting.append(_rule_in_words(data, rule))
        else:
            first_conditions.append(_rule_in_words(data, rule))

    if first_conditions:
        yield f"{wording.with_capital(data.a_set)} was used only if {wording.listed_with_semicolons(first_conditions)}."
    if index.targeting:
        picked_out = "then picked out" if first_conditions else "picked out"
        yield (
            f"The {data.set_plural} made in the habitat of the species were {picked_out} by a logistic "
            "regression of its presence on that of each other species found on at least "
            f"{100 * index.targeting.min_share:g}% of them (Stephens and MacCall 2004)."
        )
    if conditions_after_targeting:
        yield f"Of these, {data.a_set} was kept only if {listed(conditions_after_targeting)}."
    yield from _faulty_set_sentences(data)
    yield cite.showing(f"how many {data.set_plural} each condition left out", "rules")
    if index.min_positives > 1:
        fewest_sets = wording.spelled_count(index.min_positives, f"positive {data.set_noun}")
        yield f"A year with fewer than {fewest_sets} has no estimate."

    if data.applies_three_vessel_rule:
        yield "The records are confidential, so a three-vessel rule hides whatever rests on fewer than three vessels."
        yield "Such rows, cells, bars and points are left out, with any from which they could be worked out exactly."


def _faulty_set_sentences(data: ReportData) -> Iterator[str]:
    """Tells of the sets that were left out for a missing or a wrong value, if there were or may have been any."""
    a_set = wording.with_capital(data.a_set)
    failed_conditions = set(data.table("rule_counts").query("n_sets > 0")["rule"])
    chosen_conditions = {"targeting", *(key.removeprefix(SURVEY_RULE_PREFIX) for key in data.index.rules)}
    faults = failed_conditions - chosen_conditions
    # The three-vessel rule can hold back the row of a condition.
    if data.applies_three_vessel_rule or faults - {"stray_position"}:
        yield f"{a_set} was left out if it had an unreadable or impossible value, or lacked one that the index needs."
    elif not failed_conditions:
        yield f"No {data.set_noun} was left out."
    if "stray_position" in faults:
        yield f"{a_set} was left out if its position lay so far from all the others that it was taken for an error."


def _diagnostics(data: ReportData, cite: Citer) -> Iterator[str]:
    if cite.has("qq_catch"):
        yield "The fit was judged by randomized quantile residuals (Dunn and Smyth 1996)."
    if cite.has("influence"):
        yield "The influence of each term was measured as its mean effect in each year (Bentley et al. 2012)."

    if data.verdict.trends:
        yield (
            "Trends were estimated by a regression of the log index that allows for each year's coefficient of "
            "variation (CV) and for further variation between years. A change from one period to another is that of "
            "the index's weighted geometric mean. A change whose 95% limits include zero is called no clear change."
        )
    if data.verdict.concern != NOT_GRADED:
        yield (
            "Automatic health checks looked for faults in the data and the model. One that failed was graded as a "
            "note, a caution or serious, and only the last two raise a concern. Where possible the grade came from a "
            "sensitivity run, which estimates the index again with a change that addresses the fault. "
            "The checks cannot see a fault that leaves no trace in the data."
        )

    # Each peel is a refit with one more year removed from the end of the data.
    peels = data.table("peels")
    if peels["relative_difference"].notna().any():
        years_removed = wording.spelled_count(len(peels), "sampled year")
        if len(peels) > 1:
            years_removed = f"one to {years_removed}"
        same = "strata" if data.index.family.is_design_based else "terms"
        yield (
            f"For a retrospective analysis, the index was estimated again with the same {same}, after removing "
            f"{years_removed} from the end of the data."
        )
        yield (
            "Mohn's rho is the mean relative difference between the last estimate of a shortened series and the full "
            "series' estimate for that year (Mohn 1999)."
        )
