"""A data frame as a table of a document: its headers, and how its cells are written."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sandbar.output.text_table import shown
from sandbar.report import wording
from sandbar.report.document import Table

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
    "scaled_lcl": "Scaled LCL",
    "scaled_ucl": "Scaled UCL",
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
    "check_name": "Check",
    "sha256": "SHA-256",
}
# Whole numbers, which pandas holds as floats where one is missing.
COUNTS = {"n", "published_n", "n_collected", "num_df", "den_df", "residual_df", "step"}
FORMATS = dict.fromkeys(["deviance", "chi_square", "f_value", "m2_res_loglik", "log_likelihood", "aic", "bic"], ".2f")
FORMATS |= dict.fromkeys(["min_length_cm", "max_length_cm", "mean_length_cm", "sd_length_cm", "pct_difference"], ".1f")
FORMATS |= dict.fromkeys(["cv", "published_cv", "correlation", "process_sd", "relative_difference"], ".3f")
FORMATS |= dict.fromkeys(["proportion_positive", "pct_diff", "delta_pct"], ".3f")
FORMATS |= dict.fromkeys(["nominal_scaled", "scaled", "scaled_lcl", "scaled_ucl", "overall_influence", "trend"], ".3f")


def table_of(
    name: str, caption: str, frame: pd.DataFrame, columns: str | None = None, **headers: str
) -> Iterator[Table]:
    """Nothing if there are no rows. Empty columns are left out."""
    frame = (frame[columns.split()] if columns else frame).dropna(axis="columns", how="all")
    if len(frame):
        # Without `columns` the headers are users' text, and stay as they are.
        titles = [
            (HEADERS | headers).get(each, each.replace("_", " ").capitalize()) if columns else each for each in frame
        ]
        is_numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
        rows = [[_cell(*each) for each in zip(frame, row, strict=True)] for row in frame.itertuples(index=False)]
        yield Table(name, caption, titles, is_numeric, rows)


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return shown(value).replace("_", " ") if column in ("status", "decision") else shown(value)
    if column == "p_value":
        return "<0.0001" if value < 0.0001 else f"{value:.4f}"
    if column in FORMATS:
        return format(value, f"z{FORMATS[column]}")
    if column in COUNTS or not np.isfinite(value) or value == 0:
        return shown(value, digits=6)
    return wording.figure(value, 4)
