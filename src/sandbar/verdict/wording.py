"""This module puts a verdict into words. The words for a change follow its limits, and not its size."""

from collections.abc import Callable

from sandbar.verdict.phrases import phrase_with_factors
from sandbar.verdict.stored import CAUTION, HELD_BACK, NO_CONCERN, NOT_GRADED, SERIOUS, Finding, Trend, Verdict

# A change under 10% is written to one decimal place, since a few per cent a year add up.
SMALL_CHANGE = 0.1
# The digits of a limit above this say nothing.
LARGEST_CHANGE_WRITTEN = 1000
# A smaller move is not why a finding is a concern. Its message gives the true reason, such as a change in the CV.
SMALLEST_EFFECT_QUOTED = 0.2

CONCERN_SENTENCES = {
    NO_CONCERN: "The health checks raised no concern.",
    NOT_GRADED: "This version was stored before health checks were graded, so its concern is unknown.",
    HELD_BACK: "The concern is held back under the three-vessel rule; see the summary in the warehouse.",
}


def change_in_brief(trend: Trend | None) -> str:
    """Returns words for a table, such as `up 40% (+12% to +75%)` or `no clear change: +12% (-20% to +57%)`."""
    if trend is None:
        return ""
    if trend.lcl > 0:
        return f"up {_size(trend.change)} ({_limits(trend)})"
    if trend.ucl < 0:
        return f"down {_size(trend.change)} ({_limits(trend)})"
    return f"no clear change: {_signed(trend.change)} ({_limits(trend)})"


def trend_sentences(verdict: Verdict, dash: str = "-") -> list[str]:
    """Returns a sentence on each measure of change, or one that says why there is none. `dash` joins two years."""
    if not verdict.trends:
        return [why_no_trend(verdict)]
    overall = verdict.trends["overall"]
    recent = verdict.trends["recent"]
    annual = verdict.trends["annual"]
    sentences = [f"Overall, {years_compared(overall, dash)}, the index {_predicate(overall)}."]
    # In a short series the two measures compare the same years.
    if recent.first_year != overall.first_year:
        sentences.append(f"More recently, {years_compared(recent, dash)}, it {_predicate(recent)}.")
    sentences.append(f"Across all its years it {_predicate(annual, per=' a year')}.")
    return sentences


def why_no_trend(verdict: Verdict) -> str:
    if verdict.is_held_back:
        return "The trend is held back under the three-vessel rule."
    return "No trend is given: the series has fewer than four estimates, or one that is not above zero."


def concern_sentences(verdict: Verdict, name_of_factor: Callable[[str], str] = str) -> list[str]:
    """Returns the concern, with a phrase for each finding that is more than a note."""
    if verdict.concern in CONCERN_SENTENCES:
        return [CONCERN_SENTENCES[verdict.concern]]
    sentences = []
    for grade, opening in ((SERIOUS, "There is a serious concern"), (CAUTION, "There is reason for caution")):
        clauses = [_clause(finding, name_of_factor) for finding in verdict.graded(grade)]
        if clauses:
            sentences.append(f"{opening}: {'; '.join(clauses)}.")
        elif grade == verdict.concern:
            sentences.append(f"{opening}, whose particulars are held back under the three-vessel rule.")
    return sentences


def _clause(finding: Finding, name_of_factor: Callable[[str], str]) -> str:
    phrase = phrase_with_factors(finding.check_name, finding.message, name_of_factor)
    if finding.effect is None or finding.effect < SMALLEST_EFFECT_QUOTED:
        return phrase
    return f"{phrase} (a sensitivity run moves a year's estimate by up to {_size(finding.effect)})"


def _predicate(trend: Trend, per: str = "") -> str:
    limits = f"95% limits {_limits(trend)}"
    if trend.lcl > 0:
        return f"rose by {_size(trend.change)}{per} ({limits})"
    if trend.ucl < 0:
        return f"fell by {_size(trend.change)}{per} ({limits})"
    return f"showed no clear change ({_signed(trend.change)}{per}; {limits})"


def change_as_noun(trend: Trend) -> str:
    """Returns words that can follow `the index showed`, such as `a rise of 40% (95% limits +12% to +75%)`."""
    limits = f"95% limits {_limits(trend)}"
    if trend.lcl > 0:
        return f"a rise of {_size(trend.change)} ({limits})"
    if trend.ucl < 0:
        return f"a fall of {_size(trend.change)} ({limits})"
    return f"no clear change ({_signed(trend.change)}; {limits})"


def years_compared(trend: Trend, dash: str) -> str:
    """Returns words such as `from 1995-1999 to 2021-2025`."""
    if trend.later_first_year is None:
        return f"from {trend.first_year} to {trend.last_year}"
    return f"from {trend.first_year}{dash}{trend.earlier_last_year} to {trend.later_first_year}{dash}{trend.last_year}"


def _limits(trend: Trend) -> str:
    return f"{_signed(trend.lcl)} to {_signed(trend.ucl)}"


def _signed(change: float) -> str:
    if change > LARGEST_CHANGE_WRITTEN:
        return _size(change)
    sign = "-" if change < 0 else "+"
    return f"{sign}{_size(change)}"


def _size(change: float) -> str:
    if change > LARGEST_CHANGE_WRITTEN:
        return f"over {LARGEST_CHANGE_WRITTEN:,.0%}"
    if abs(change) < SMALL_CHANGE:
        return f"{abs(change):.1%}"
    return f"{abs(change):,.0%}"
