"""Tables that help a reader judge an index: warnings, trends, health checks, influence and retrospective peels."""

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.messages import message_in_words
from sandbar.report.tables.cells import check_in_words, in_words, model_rows, table_of
from sandbar.verdict.stored import CAUTION, NOTE, SERIOUS
from sandbar.verdict.wording import change_in_brief, years_compared

MEASURES = {"overall": "Overall", "recent": "Recent", "annual": "Per year"}
RESULTS_IN_ORDER = [SERIOUS, CAUTION, "failed", NOTE, "ok", "withheld"]


def diagnostic_tables(data: ReportData) -> list[Table | None]:
    return [_warnings_table(data), _trends_table(data), _health_table(data), _influence_table(data), _peels_table(data)]


def _warnings_table(data: ReportData) -> Table | None:
    warnings = _checks_in_words(data, "warnings")
    return table_of("warnings", "Warnings about the data.", warnings, ["check_name", "message"])


def _health_table(data: ReportData) -> Table | None:
    return health_table("health", _checks_in_words(data, "health"), data.shows_remedies)


def _checks_in_words(data: ReportData, table: str) -> pd.DataFrame:
    checks = data.table(table)
    return checks.assign(
        check_name=checks["check_name"].map(check_in_words, na_action="ignore"),
        message=checks["message"].map(lambda message: message_in_words(data, message), na_action="ignore"),
    )


def health_table(name: str, checks: pd.DataFrame, shows_remedies: bool) -> Table | None:
    """Returns some rows of indices.health as a table, with the worst first."""
    checks = checks.copy()
    # A failed check has no grade if its version is old, and the three-vessel rule can leave any result blank.
    checks["result"] = checks["grade"].fillna(checks["is_ok"].map({True: "ok", False: "failed"})).fillna("withheld")
    checks["remedy"] = checks["remedy"].where(~checks["result"].isin(["ok", "withheld"]))
    checks = checks.sort_values("result", key=lambda results: results.map(RESULTS_IN_ORDER.index), kind="stable")
    columns = ["check_name", "result", "message"]
    if shows_remedies:
        columns.append("remedy")
    caption = "Health checks, with the worst first. A note marks a check that failed without raising a concern."
    return table_of(name, caption, checks, columns)


def _trends_table(data: ReportData) -> Table | None:
    rows = []
    trends = data.verdict.trends
    for trend in (trends[measure] for measure in MEASURES if measure in trends):
        # In a short series the two measures compare the same years.
        if trend.measure == "recent" and trend.first_year == trends["overall"].first_year:
            continue
        rows.append([MEASURES[trend.measure], years_compared(trend, dash="\N{EN DASH}"), change_in_brief(trend)])
    columns = ["measure", "years", "change"]
    caption = "The trends of the index, with 95% limits in brackets. A change is clear if its limits exclude zero."
    return table_of("trends", caption, pd.DataFrame(rows, columns=columns), columns)


def _influence_table(data: ReportData) -> Table | None:
    influence = model_rows(data, "influence_summary")
    caption = (
        "The influence of each term, as a proportion. The overall influence is its typical size in a year. "
        "The trend is its fitted average change for each sampled year, however far apart those are."
    )
    return table_of("influence_table", caption, influence, ["submodel", "term", "overall_influence", "trend"])


def _peels_table(data: ReportData) -> Table | None:
    """Returns a row for each peel, which is a refit without the last years of the data."""
    peels = in_words(data.table("peels"), data.term_names)
    columns = ["peel", "first_year_removed", "relative_difference", "message"]
    caption = (
        "The refits behind Mohn's rho. Each peel removes one more sampled year. The relative difference is that of "
        "the peel's last estimate from the full series' estimate for the same year, once both have the same mean."
    )
    return table_of("peels", caption, peels, columns)
