"""Tables of the index itself, and of how it compares with the one that a working paper published."""

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.tables.cells import table_of

PUBLISHED_SCALES = {"scaled": "divided by their mean", "log_mean": "means on the log scale"}


def index_tables(data: ReportData) -> list[Table | None]:
    tables = [_estimates_table(data)]
    comparison = data.table("versus_published").dropna(subset="published_value")
    if not comparison.empty:
        tables.append(_published_series_table(data, comparison))
        tables.append(_published_terms_table(data, comparison))
    return tables


def _estimates_table(data: ReportData) -> Table | None:
    years = data.table("estimates")
    # A survey that runs every second year needs no rows for the years between.
    years = years[years["year"].isin(data.years.index)]
    # The status is shown only where it explains why a year has no estimate.
    years = years.assign(status=years["status"].where(years["status"] != "estimated"))
    caption = (
        f"The index, as {data.version.cpue_unit}, with its coefficient of variation (CV) and its lower and upper 95% "
        f"limits (LCL, UCL). N is the number of {data.set_plural}, and Positive the number with a catch. Nominal is "
        "their mean CPUE. A relative series is divided by its mean."
    )
    if data.is_lognormal:
        caption += " The log mean is the least-squares mean of ln(CPUE + 1), with limits at 1.96 standard errors."
    if data.has_totals:
        caption += " The total is the index times the domain's area, with the area in the unit of the domain's file."
    columns = [
        "year",
        "n",
        "n_positive",
        "proportion_positive",
        "nominal_cpue",
        "nominal_scaled",
        "estimate",
        "cv",
        "lcl",
        "ucl",
        "scaled",
        "scaled_lcl",
        "scaled_ucl",
        "total",
        "log_mean",
        "log_lcl",
        "log_ucl",
        "status",
    ]
    return table_of("index_table", caption, years, columns)


def _published_series_table(data: ReportData, comparison: pd.DataFrame) -> Table | None:
    source = comparison["source"].iloc[0]
    caption = f"The index beside the published one for sandbar shark. Source: {source}."
    printed_as = comparison["printed_as"].iloc[0]
    if printed_as in PUBLISHED_SCALES:
        caption += f" The values are {PUBLISHED_SCALES[printed_as]}, as that paper prints them."
    if printed_as == "log_mean":
        caption += " The differences and CVs are of those logs, and so are far smaller than those of the catch rates."
    if data.version.is_synthetic:
        caption += " Synthetic data cannot reproduce a paper, however close it comes."
    columns = ["year", "n", "published_n", "value", "published_value", "pct_difference", "cv", "published_cv"]
    return table_of("published", caption, comparison, columns)


def _published_terms_table(data: ReportData, comparison: pd.DataFrame) -> Table | None:
    # Every year's row repeats the terms.
    first_row = comparison.iloc[0]
    rows = []
    for submodel in ("presence", "positive"):
        terms = first_row[f"{submodel}_terms"]
        if pd.isna(terms):
            continue
        row = {"here": data.term_names.name(terms)}
        if data.index.family.has_presence_model:
            row["submodel"] = submodel
        published_terms = first_row[f"published_{submodel}_terms"]
        if pd.notna(published_terms):
            row["published"] = data.term_names.name(published_terms)
        rows.append(row)

    columns = ["submodel", "here", "published"]
    caption = "The terms chosen here and for the published index."
    return table_of("published_terms", caption, pd.DataFrame(rows, columns=columns), columns)
