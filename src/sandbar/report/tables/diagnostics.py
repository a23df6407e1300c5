"""Tables that help a reader judge an index: warnings, health checks, influence and the retrospective analysis."""

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.tables.cells import in_words, table_of


def diagnostic_tables(data: ReportData) -> list[Table | None]:
    return [_warnings_table(data), _health_table(data), _influence_table(data), _peels_table(data)]


def _warnings_table(data: ReportData) -> Table | None:
    warnings = in_words(data.table("warnings"), data.term_names)
    return table_of("warnings", "Warnings about the data.", warnings, ["check_name", "message"])


def _health_table(data: ReportData) -> Table | None:
    checks = in_words(data.table("health"), data.term_names)
    checks["result"] = checks["is_ok"].map({True: "ok", False: "WARNING"}).fillna("withheld")
    checks["remedy"] = checks["remedy"].where(checks["result"] == "WARNING")
    # Capitals sort before small letters, so the warnings come first.
    checks = checks.sort_values("result", kind="stable")
    columns = ["check_name", "result", "message"]
    if data.shows_remedies:
        columns.append("remedy")
    return table_of("health", "Health checks.", checks, columns)


def _influence_table(data: ReportData) -> Table | None:
    influence = in_words(data.table("influence_summary"), data.term_names)
    caption = "The overall influence of each term, and its trend per year."
    return table_of("influence_table", caption, influence, ["submodel", "term", "overall_influence", "trend"])


def _peels_table(data: ReportData) -> Table | None:
    """Returns a row for each peel, which is a refit without the last years of the data."""
    peels = in_words(data.table("peels"), data.term_names)
    columns = ["peel", "first_year_removed", "relative_difference", "message"]
    return table_of("peels", "The refits behind Mohn's rho.", peels, columns)
