"""The report's tables: which rows and columns each shows, and how its cells are written."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sandbar.output.text_table import shown
from sandbar.report.data import ReportData
from sandbar.report.methods import rule_conditions

HEADERS = {
    "n": "N",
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
    "aic": "AIC",
    "bic": "BIC",
    "se": "SE",
    "check_name": "Check",
    "sha256": "SHA-256",
}
FORMATS = dict.fromkeys(["deviance", "chi_square", "f_value", "m2_res_loglik", "aic", "bic"], ".2f")
FORMATS |= dict.fromkeys(["min_length_cm", "max_length_cm", "mean_length_cm", "sd_length_cm", "pct_difference"], ".1f")
FORMATS |= dict.fromkeys(["cv", "published_cv", "proportion_positive", "pct_diff", "delta_pct"], ".3f")
FORMATS |= dict.fromkeys(["scaled", "scaled_lcl", "scaled_ucl", "overall_influence", "trend"], ".3f")


@dataclass(frozen=True)
class Table:
    caption: str
    headers: list[str]
    is_numeric: list[bool]
    rows: list[list[str]]


def table_of(caption: str, frame: pd.DataFrame, columns: str | None = None) -> Iterator[Table]:
    """Nothing if there are no rows. Empty columns are left out."""
    frame = (frame[columns.split()] if columns else frame).dropna(axis="columns", how="all")
    if len(frame):
        # Without `columns` the headers are users' text, and stay as they are.
        headers = [HEADERS.get(name, name.replace("_", " ").capitalize()) if columns else name for name in frame]
        is_numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
        rows = [[_cell(*each) for each in zip(frame, row, strict=True)] for row in frame.itertuples(index=False)]
        yield Table(caption, headers, is_numeric, rows)


def _cell(column: str, value: Any) -> str:
    if pd.isna(value) or not isinstance(value, float):
        return shown(value).replace("_", " ") if column in ("status", "decision") else shown(value)
    if column == "p_value":
        return "<0.0001" if value < 0.0001 else f"{value:.4f}"
    if column in FORMATS:
        return format(value, FORMATS[column])
    return f"{value:.0f}" if value.is_integer() else shown(value, digits=4)


def index_tables(data: ReportData) -> Iterator[Table]:
    columns = "year n n_positive proportion_positive nominal_cpue"
    columns += " estimate cv lcl ucl scaled log_mean log_lcl log_ucl status"
    years = data.table("estimates")
    years = years.assign(status=years["status"].where(years["status"] != "estimated"))
    yield from table_of(f"The index, in {data.version.cpue_unit}.", years, columns)
    paper = data.table("versus_published").dropna(subset="published_value")
    if len(paper):
        about = paper.iloc[0]
        warning = " Synthetic data cannot reproduce a paper, however close it comes." * data.version.is_synthetic
        columns = "year n published_n value published_value pct_difference cv published_cv"
        yield from table_of(f"Against the sandbar shark index of {about['source']}.{warning}", paper, columns)
        models = [
            {"submodel": name, "here": about[f"{name}_terms"], "published": about[f"published_{name}_terms"]}
            for name in ("presence", "positive")
            if pd.notna(about[f"{name}_terms"])
        ]
        yield from table_of("The terms chosen here and in the paper.", pd.DataFrame(models), "submodel here published")


def health_tables(data: ReportData) -> Iterator[Table]:
    yield from table_of("Warnings about the data.", data.table("warnings"), "check_name message")
    checks = data.table("health")
    checks = checks.assign(result=checks["is_ok"].map({True: "ok", False: "WARNING"}).fillna("withheld"))
    checks = checks.assign(remedy=checks["remedy"].where(checks["result"] == "WARNING")).sort_values(
        "result", kind="stable"
    )
    yield from table_of("Health checks.", checks, "check_name result message remedy")


def data_tables(data: ReportData) -> Iterator[Table]:
    rules = data.table("rule_counts")
    rules = rules.assign(kept_if=rules["rule"].map(rule_conditions(data)))
    caption = "Sets removed by each rule. A set can fail several."
    yield from table_of(caption, rules, "rule kept_if n_sets n_sets_only_this_rule")

    stations = data.table("stations")
    if len(stations):
        wide = stations.pivot(index="year", columns="region", values="n_sets")
        if not data.is_ruled:
            wide = pd.concat([wide.fillna(0), wide.sum().to_frame("Total").T])
            wide.insert(wide.shape[1], "All regions", wide.sum(axis="columns"), allow_duplicates=True)
        wide.insert(0, "Year", wide.index.astype(str), allow_duplicates=True)
        yield from table_of("Sets that pass the survey's rules, by year and region.", wide)
    columns = "species year n_sets n_collected n_measured n_estimated"
    columns += " min_length_cm max_length_cm mean_length_cm sd_length_cm"
    lengths = data.table("length_summary")
    columns = columns.removeprefix("species ") if lengths["species"].nunique() == 1 else columns
    yield from table_of("Animals of all sizes on the sets that pass the survey's rules.", lengths, columns)
    caption = f"The index's sets by factor. CPUE is in {data.version.cpue_unit}."
    yield from table_of(caption, data.table("factors"), "factor level n n_positive proportion_positive mean_cpue")


def model_tables(data: ReportData) -> Iterator[Table]:
    columns = "step term num_df den_df residual_df deviance deviance_per_df pct_diff delta_pct"
    columns += " chi_square f_value p_value aic decision"
    for submodel, steps in data.table("selection_steps").groupby("submodel", sort=False):
        yield from table_of(f"Selection of the {submodel} submodel.", steps, columns)
    tried = pd.concat([data.table(name) for name in ("selection_steps", "mixed_model_comparisons")])
    yield from table_of("Terms passed over.", tried.dropna(subset="reason"), "submodel term reason")
    for caption, name, columns in (
        (
            "Random terms tried.",
            "mixed_model_comparisons",
            "step term m2_res_loglik aic bic chi_square p_value decision",
        ),
        ("Type 3 tests of the final models.", "type3_tests", "term num_df den_df chi_square f_value p_value"),
        ("Variance components.", "variance_components", "component variance"),
        ("Fit statistics.", "fit_statistics", "n residual_df deviance dispersion m2_res_loglik aic bic"),
    ):
        yield from table_of(caption, data.table(name), f"submodel {columns}")


def influence_tables(data: ReportData) -> Iterator[Table]:
    caption = "The overall influence of each term, and its trend per year."
    yield from table_of(caption, data.table("influence_summary"), "submodel term overall_influence trend")


def retrospective_tables(data: ReportData) -> Iterator[Table]:
    columns = "peel first_year_removed relative_difference message"
    yield from table_of("The peels behind Mohn's rho.", data.table("peels"), columns)


def source_tables(data: ReportData) -> Iterator[Table]:
    yield from table_of("The files that this version was first fitted from.", data.table("input_files"), "file sha256")
