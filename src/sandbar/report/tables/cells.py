"""Turns a data frame into a document's table, by naming its columns and writing each cell as text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sandbar.output.text_table import shown
from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.term_names import TermNames
from sandbar.report.wording import significant_digits

# A column that is not here is headed by its name, with a capital and with spaces for its underscores.
HEADERS = {
    "n": "N",
    "nominal_scaled": "Relative nominal",
    "scaled": "Relative index",
    "proportion_positive": "Share positive",
    "n_positive": "Positive",
    "n_sets": "Sets",
    "n_sets_only_this_rule": "By this rule alone",
    "n_collected": "Collected",
    "n_measured": "Measured",
    "n_estimated": "Estimated",
    "min_length_cm": "Least (cm)",
    "max_length_cm": "Greatest (cm)",
    "mean_length_cm": "Mean (cm)",
    "sd_length_cm": "SD (cm)",
    "nominal_cpue": "Nominal",
    "mean_cpue": "Mean CPUE",
    "estimate": "Index",
    "cv": "CV",
    "published_cv": "Published CV",
    "published_n": "Published N",
    "lcl": "LCL",
    "ucl": "UCL",
    "scaled_lcl": "Relative LCL",
    "scaled_ucl": "Relative UCL",
    "log_lcl": "Log LCL",
    "log_ucl": "Log UCL",
    "num_df": "DF",
    "den_df": "Den DF",
    "residual_df": "Residual DF",
    "deviance_per_df": "Deviance / DF",
    "pct_diff": "% diff",
    "delta_pct": "Delta %",
    "pct_difference": "Difference (%)",
    "chi_square": "Chi-square",
    "f_value": "F",
    "p_value": "p",
    "m2_res_loglik": "-2 res log L",
    "basis": "Criteria from",
    "aic": "AIC",
    "bic": "BIC",
    "se": "SE",
    "coefficient": "Estimate",
    "check_name": "Check",
    "sha256": "SHA-256",
}
# The number of decimal places in a column. A column that is not here has `SIGNIFICANT_DIGITS`.
DECIMALS = {
    "min_length_cm": 1,
    "max_length_cm": 1,
    "mean_length_cm": 1,
    "sd_length_cm": 1,
    "pct_difference": 1,
    "deviance": 2,
    "chi_square": 2,
    "f_value": 2,
    "m2_res_loglik": 2,
    "log_likelihood": 2,
    "aic": 2,
    "bic": 2,
    "cv": 3,
    "published_cv": 3,
    "correlation": 3,
    "process_sd": 3,
    "relative_difference": 3,
    "proportion_positive": 3,
    "pct_diff": 3,
    "delta_pct": 3,
    "nominal_scaled": 3,
    "scaled": 3,
    "scaled_lcl": 3,
    "scaled_ucl": 3,
    "overall_influence": 3,
    "trend": 3,
}
SIGNIFICANT_DIGITS = 4
# These hold whole numbers, which pandas turns into floats if one of them is missing.
COUNT_COLUMNS = {"n", "published_n", "n_collected", "num_df", "den_df", "residual_df", "step"}
# These hold codes such as `too_few_positives`, which read as words once their underscores are spaces.
CODE_COLUMNS = {"status", "decision"}
# Any other check is called by its name, with spaces for its underscores.
CHECK_NAMES = {
    "all_positive_years": "years without zeros",
    "enormous_cv": "size of the CV",
    "finney_df": "Finney's degrees of freedom",
    "leaps": "leaps between years",
    "level": "level of the index",
    "median_cv": "size of the CV",
    "mohns_rho": "Mohn's rho",
    "priors_effect": "effect of the priors",
    "stuck_levels": "separated levels",
    "thin_years": "years with few catches",
}


def table_of(
    name: str, caption: str, rows: pd.DataFrame, columns: Sequence[str], headers: Mapping[str, str] | None = None
) -> Table | None:
    """Returns a table of those of the columns that have any value, or None if there are no rows.

    `headers` gives some columns other headers than they have in `HEADERS`.
    """
    rows = rows[list(columns)].dropna(axis="columns", how="all")
    if len(rows) == 0:
        return None
    titles = [_header(column, headers or {}) for column in rows.columns]
    return _table(name, caption, rows, titles)


def table_with_users_headers(name: str, caption: str, rows: pd.DataFrame) -> Table | None:
    """Returns a table as `table_of` does, but of columns whose names are users' text and must stay as they are."""
    rows = rows.dropna(axis="columns", how="all")
    if len(rows) == 0:
        return None
    return _table(name, caption, rows, list(rows.columns))


def in_words(rows: pd.DataFrame, term_names: TermNames) -> pd.DataFrame:
    """Returns the rows with a reader's words in the place of the keys of terms, factors and checks."""
    rows = rows.copy()
    for column in ("term", "component", "factor"):
        if column in rows:
            rows[column] = rows[column].map(term_names.name)
    for column in ("reason", "message"):
        if column in rows:
            rows[column] = rows[column].map(term_names.put_into, na_action="ignore")
    if "check_name" in rows:
        rows["check_name"] = rows["check_name"].map(check_in_words, na_action="ignore")
    return rows


def model_rows(data: ReportData, table: str) -> pd.DataFrame:
    """Returns a table of the model in a reader's words. A model of one part gets no submodel in its rows."""
    rows = in_words(data.table(table), data.term_names)
    if not data.index.family.has_presence_model:
        rows["submodel"] = None
    return rows


def check_in_words(check_name: str) -> str:
    return CHECK_NAMES.get(check_name, check_name.replace("_", " "))


def _header(column: str, headers: Mapping[str, str]) -> str:
    if column in headers:
        return headers[column]
    if column in HEADERS:
        return HEADERS[column]
    return column.replace("_", " ").capitalize()


def _table(name: str, caption: str, rows: pd.DataFrame, headers: list[str]) -> Table:
    is_numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in rows.dtypes]
    text_rows = []
    for row in rows.itertuples(index=False):
        text_rows.append([_cell_text(column, value) for column, value in zip(rows.columns, row, strict=True)])
    return Table(name, caption, headers, is_numeric, text_rows)


def _cell_text(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return _float_text(column, value)
    if column in CODE_COLUMNS:
        return shown(value).replace("_", " ")
    return shown(value)


def _float_text(column: str, value: float) -> str:
    if column == "p_value":
        return "<0.0001" if value < 0.0001 else f"{value:.4f}"
    if column in DECIMALS:
        # The `z` drops the sign of a negative value that rounds to zero.
        return f"{value:z.{DECIMALS[column]}f}"
    if column in COUNT_COLUMNS or not np.isfinite(value) or value == 0:
        return shown(value, digits=6)
    return significant_digits(value, SIGNIFICANT_DIGITS)
