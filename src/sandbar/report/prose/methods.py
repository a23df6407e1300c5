"""The methods: the data, and what is common to every model. Only what this version used is told."""

from collections.abc import Iterator

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.document import Section
from sandbar.report.prose import estimators
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.wording import counted, listed
from sandbar.survey.loading import survey_class
from sandbar.survey.schema import Rule


def methods(data: ReportData, cite: Citer) -> list[Section]:
    index = data.index
    newer = estimators.likelihood if index.has_likelihood else estimators.stratified
    describe = estimators.classic if index.is_classic else newer
    return [
        Section("Methods", []),
        Section("Data", paragraphs(_catch(data, cite), _exclusions(data, cite)), 2),
        Section("Index construction", paragraphs(*describe(data), _diagnostics(data, cite)), 2),
    ]


def conditions(data: ReportData) -> dict[str, str]:
    """What each reason for leaving a set out asks of it, by the name that the tables give the reason."""
    worded = {
        "bad_row": "it had no unreadable or impossible value",
        "not_counted": "its catch of the species was known",
        "no_effort": "its effort was known and above zero",
        "no_position": "its position was known",
        "targeting": "the other species that it caught pointed to the habitat of this one",
    } | {f"missing_{name}": f"its {data.words.name(name)} was known" for name in data.index.factors}
    own: dict[str, list[str]] = {}
    for name, rule in data.index.rules.items():
        own.setdefault(name.removeprefix("survey "), []).append(_worded(data, rule))
    return worded | {name: " and ".join(parts) for name, parts in own.items()}


def _worded(data: ReportData, rule: Rule) -> str:
    return wording.rule(rule, is_secret=data.is_ruled and rule.column in ("set_id", "vessel"))


def _catch(data: ReportData, cite: Citer) -> Iterator[str]:
    index, version = data.index, data.version
    amount = "number" if index.cpue.of == "count" else "weight"
    yield f"The data are from the {wording.survey(version.survey_name)}."
    yield (
        f"The catch per unit effort (CPUE) of a {data.noun} is the {amount} of "
        f"{wording.species(index.species or [], True)} that it caught, expressed as {version.cpue_unit}."
    )
    if index.length_cm:
        yield f"Only animals whose length was {wording.bounds(index.length_cm, 'cm')} were counted."
        if index.unmeasured == "allocate":
            yield (
                f"Unmeasured animals were shared out as the measured ones of their {data.noun} fell or, "
                "if it had none, as those of their year did."
            )
        elif (number := data.about["n_unmeasured"]) != 0:
            yield f"Animals without a measured length{f' ({number:,.0f} in all)' if number else ''} were not counted."
    yield from survey_class(version.survey_id).own_methods(version.settings["survey"])
    yield cite.showing("the values that were calculated from the recorded ones", "formulas")


def _exclusions(data: ReportData, cite: Citer) -> Iterator[str]:
    index, noun = data.index, data.noun
    first, later = list[str](), list[str]()
    for rule in index.rules.values():
        (later if rule.after_targeting and index.targeting else first).append(_worded(data, rule))
    if first:
        yield f"A {noun} was used only if {wording.clauses(first)}."
    if index.targeting:
        yield (
            f"The {noun}s made in the habitat of the species were {'then ' * bool(first)}picked out by a logistic "
            "regression of its presence on that of each other species found on at least "
            f"{100 * index.targeting.min_share:g}% of them (Stephens and MacCall 2004)."
        )
        yield f"Of these, a {noun} was kept only if {listed(later)}." * bool(later)
    yield f"A {noun} that lacked its catch, its effort or the value of a factor was left out."
    yield cite.showing(f"how many {noun}s each condition removed", "rules")
    if data.is_ruled:
        yield "The records are confidential, so nothing is shown that rests on fewer than three vessels."
        yield "Such rows, cells, bars and points are left out, with any from which they could be worked out."


def _diagnostics(data: ReportData, cite: Citer) -> Iterator[str]:
    if (least := data.index.min_positives) > 1:
        yield f"A year with fewer than {counted(least, f'positive {data.noun}')} has no estimate."
    if "qq_catch" in cite:
        yield "The fit was judged by randomized quantile residuals (Dunn and Smyth 1996)."
    if "influence" in cite:
        yield "The influence of each term was measured as its mean effect in each year (Bentley et al. 2012)."
    if (peels := data.table("peels"))["relative_difference"].count():
        removed = f"one to {counted(len(peels), 'year')}" if len(peels) > 1 else "one year"
        yield (
            "For a retrospective analysis, the index was estimated again with the same terms, after removing "
            f"{removed} from the end of the data. "
            "The mean relative difference in each shortened series' last year is Mohn's rho (Mohn 1999)."
        )
