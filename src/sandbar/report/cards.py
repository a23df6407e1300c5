"""The cards that the overview opens with. Each says which way an index goes, how surely, and what is wrong with it."""

from dataclasses import dataclass

import pandas as pd

from sandbar.disclosure import Outlet
from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.document import plain
from sandbar.report.figures.chart import Chart, chart_of
from sandbar.report.titles import fitted_model_name, short_title
from sandbar.report.years import years_of_line
from sandbar.verdict.stored import CAUTION, NO_CONCERN, SERIOUS, WORST_FIRST, Verdict, Verdicts
from sandbar.verdict.wording import change_in_brief, concern_sentences, why_no_trend, years_compared
from sandbar.warehouse.combinations import Combination
from sandbar.words import count_of, listed

BADGES = {SERIOUS: "Serious concern", CAUTION: "Caution", NO_CONCERN: "No concern"}


@dataclass(frozen=True)
class Card:
    title: str
    link: str
    is_synthetic: bool
    verdict: Verdict
    # The sentences that give the concern.
    concern: str
    # This is None if no year may be shown.
    chart: Chart | None
    # The model, the unit and the like.
    details: str

    @property
    def needs_a_look(self) -> bool:
        return self.verdict.concern != NO_CONCERN

    @property
    def badge(self) -> str:
        return BADGES.get(self.verdict.concern, f"Concern {self.verdict.concern}")

    @property
    def changes(self) -> list[tuple[str, str]]:
        """The years that each trend compares, and its change."""
        if not self.verdict.trends:
            return [("Trend", why_no_trend(self.verdict))]
        changes = {}
        for measure in ("overall", "recent"):
            trend = self.verdict.trends[measure]
            # In a short series the two measures compare the same years, and so make one entry.
            years = wording.with_capital(years_compared(trend, dash="\N{EN DASH}"))
            changes[years] = change_in_brief(trend)
        return list(changes.items())


def index_card(data: ReportData, link: str) -> Card:
    details = [f"{wording.with_capital(fitted_model_name(data))}, in {data.version.cpue_unit}."]
    chart = None
    if data.has_estimates:
        chart = chart_of(data.years)
        details.append(_cv_sentence(data.years))
    else:
        details.append("The three-vessel rule withholds every year.")
    details.append(f"Version {data.version.version} of {data.version.index_id}.")
    return Card(
        title=plain(short_title(data)),
        link=link,
        is_synthetic=data.version.is_synthetic,
        verdict=data.verdict,
        concern=" ".join(concern_sentences(data.verdict, data.term_names.name)),
        chart=chart,
        details=" ".join(details),
    )


def combination_card(outlet: Outlet, combination: Combination) -> Card:
    title = combination.title or combination.combination_id
    verdict = Verdicts(outlet.table).of(combination)
    years = outlet.table("indices.combined").filter(combination.condition).to_arrow_table().to_pandas()
    details = ["A combination of several indices, scaled to a mean of 1."]
    chart = None
    if not years.empty:
        years = years.set_index("year").reindex(years_of_line(years["year"]))
        chart = chart_of(years)
        details.append(_cv_sentence(years))
    details.append(f"Version {combination.version} of {combination.combination_id}.")
    return Card(
        title=title,
        link=f"#section-{title.lower().replace(' ', '-')}",
        is_synthetic=combination.is_synthetic,
        verdict=verdict,
        concern=" ".join(concern_sentences(verdict)),
        chart=chart,
        details=" ".join(details),
    )


def _cv_sentence(years: pd.DataFrame) -> str:
    if years["cv"].isna().all():
        return ""
    return f"The median CV is {years['cv'].median():.2f}, over {count_of(int(years['estimate'].count()), 'year')}."


def worst_cards_first(cards: list[Card]) -> list[Card]:
    return sorted(cards, key=lambda card: WORST_FIRST.index(card.verdict.concern))


def headline(cards: list[Card]) -> str:
    """Counts the series that rose, fell and showed no clear change, and those that need a look."""
    trends = [card.verdict.trends["overall"] for card in cards if card.verdict.trends]
    n_rose = sum(trend.lcl > 0 for trend in trends)
    n_fell = sum(trend.ucl < 0 for trend in trends)
    counts = {
        "rose": n_rose,
        "fell": n_fell,
        "showed no clear change": len(trends) - n_rose - n_fell,
        "had no trend to give": len(cards) - len(trends),
    }
    outcomes = listed(f"{wording.spelled_number(count)} {outcome}" for outcome, count in counts.items() if count)
    n_series = wording.spelled_number(len(cards))
    sentence = f"This report has {n_series} series. Between the first years and the last, {outcomes}."

    n_to_look_at = sum(card.needs_a_look for card in cards)
    if n_to_look_at == 0:
        return f"{sentence} The health checks raised no concern."
    verb = "needs" if n_to_look_at == 1 else "need"
    return f"{sentence} {wording.spelled_number(n_to_look_at).capitalize()} {verb} a look:"
