"""Tables of how the model's terms were chosen, and of the final model."""

from dataclasses import replace

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.tables.cells import in_words, model_rows, table_of
from sandbar.stats.method import variables_of

# Every other parameter is the standard deviation of a random term, and has a name such as `sd vessel`.
PARAMETER_NAMES = {"phi": "Dispersion (phi)", "tweedie_p": "Tweedie power", "range_km": "Range (km)"}
# The likelihood from which each submodel of a classic index takes its AIC and BIC.
CLASSIC_LIKELIHOODS = {"presence": "pseudo-likelihood", "positive": "restricted likelihood"}
PSEUDO_LIKELIHOOD_NOTE = (
    "A pseudo-likelihood is that of a working response and not of the catches, so its AIC cannot be compared "
    "with a likelihood's."
)
CLASSIC_CRITERIA_NOTE = (
    "-2 res log L is minus twice the restricted log likelihood. The AIC and BIC here count only the variances that "
    "were estimated above zero, as SAS does. The AIC in the selection of terms counts the fixed effects too."
)
# These decisions changed the model.
CHOSEN = ("added", "forced", "dropped")
SELECTION_COLUMNS = [
    "step",
    "term",
    "num_df",
    "den_df",
    "residual_df",
    "deviance",
    "deviance_per_df",
    "pct_diff",
    "delta_pct",
    "chi_square",
    "f_value",
    "p_value",
    "aic",
    "decision",
]


def model_tables(data: ReportData) -> list[Table | None]:
    selection_steps = in_words(data.table("selection_steps"), data.term_names)
    random_term_trials = in_words(data.table("mixed_model_comparisons"), data.term_names)
    return [
        *_selection_tables(data, selection_steps),
        _passed_over_table(selection_steps, random_term_trials),
        _random_terms_table(data, random_term_trials),
        _type3_tests_table(data),
        _coefficients_table(data),
        _fit_table(data),
        _parameters_table(data),
    ]


def _selection_tables(data: ReportData, selection_steps: pd.DataFrame) -> list[Table | None]:
    """Returns a table of the steps of selection for each submodel."""
    if data.index.selection == "none":
        return []
    # A step has a reason only if its term could not be tried.
    steps_tried = selection_steps[selection_steps["reason"].isna()]
    tables = []
    for submodel, steps in steps_tried.groupby("submodel", sort=False):
        steps = _in_order_of_merit(data, steps)
        caption = _selection_caption(data, str(submodel), steps)
        headers = {"aic": _selection_aic_header(data, str(submodel))}
        table = table_of(f"selection_{submodel}", caption, steps, SELECTION_COLUMNS, headers)
        tables.append(_with_chosen_in_bold(table, steps))
    return tables


def _in_order_of_merit(data: ReportData, steps: pd.DataFrame) -> pd.DataFrame:
    """Sorts the rows of each step, from the best candidate for adding or dropping to the worst."""
    if not data.index.is_classic:
        return steps.sort_values(["step", "aic"], kind="stable")
    if data.index.selection == "backward":
        return steps.sort_values(["step", "p_value"], ascending=[True, False], kind="stable")
    return steps.sort_values(["step", "deviance_per_df"], kind="stable")


def _selection_caption(data: ReportData, submodel: str, steps: pd.DataFrame) -> str:
    caption = f"Selection of the terms for {data.responses[submodel]}."
    if steps["decision"].isin(CHOSEN).any():
        caption += " A bold row changed the model."
    if steps["pct_diff"].notna().any():
        caption += (
            " % diff is the fall in deviance per degree of freedom (DF) from the null model, "
            "and Delta % is the part of it that the term adds."
        )
    if steps["den_df"].notna().any():
        caption += " DF and Den DF are the degrees of freedom of the F test. The AIC is of the model before the step."
    if data.index.is_classic:
        caption += " The AIC had no part in the choice."
    return caption


def _with_chosen_in_bold(table: Table | None, rows: pd.DataFrame) -> Table | None:
    if table is None:
        return None
    positions = [position for position, decision in enumerate(rows["decision"]) if decision in CHOSEN]
    return replace(table, bold_rows=frozenset(positions))


def _coefficients_table(data: ReportData) -> Table | None:
    coefficients = model_rows(data, "coefficients")
    caption = (
        "The fixed effects of the final model on the scale of its link, with their standard errors (SE). "
        "A level's effect is its difference from the first level of its factor, which has no row."
    )
    terms = [variables_of(term) for term in data.table("coefficients")["term"]]
    factors = [factor for name, factor in data.index.factors.items() if any(name in term for term in terms)]
    curves = [factor for factor in factors if factor.spline or factor.degree > 1]
    if any(len(term) > 1 for term in terms):
        caption += " Where two factors interact, each one's own effect is that at the first level of the other."
    if any(factor.type == "continuous" and factor not in curves for factor in factors):
        caption += " The effect of a continuous variable is its slope, per unit."
    if curves:
        caption += " A curve has a row for each column of its basis, and is best read from its figure."
    return table_of(
        "coefficients", caption, coefficients, ["submodel", "term", "level", "coefficient", "se", "p_value"]
    )


def _selection_aic_header(data: ReportData, submodel: str) -> str:
    if not data.index.is_classic:
        return "AIC with the change"
    if submodel == "positive" and data.index.selection == "backward":
        return "AIC (restricted likelihood)"
    return "AIC (likelihood)"


def _passed_over_table(selection_steps: pd.DataFrame, random_term_trials: pd.DataFrame) -> Table | None:
    terms = pd.concat([selection_steps, random_term_trials]).dropna(subset="reason")
    return table_of("passed_over", "Terms that could not be tried.", terms, ["submodel", "term", "reason"])


def _random_terms_table(data: ReportData, trials: pd.DataFrame) -> Table | None:
    # Step 0 is the model with no random term, which is there only to be compared with.
    if not (trials["step"] > 0).any():
        return None
    caption = _with_notes_on_criteria(data, "Random terms that were tried. Step 0 is the model without them.")
    columns = ["submodel", "step", "term", "basis", "m2_res_loglik", "aic", "bic", "chi_square", "p_value", "decision"]
    return _with_chosen_in_bold(table_of("random_terms", caption, _with_basis(data, trials), columns), trials)


def _type3_tests_table(data: ReportData) -> Table | None:
    tests = model_rows(data, "type3_tests")
    columns = ["submodel", "term", "num_df", "den_df", "chi_square", "f_value", "p_value"]
    return table_of("tests", "Type 3 tests of the terms of the final model.", tests, columns)


def _fit_table(data: ReportData) -> Table | None:
    if data.index.is_classic:
        columns = ["submodel", "n", "residual_df", "deviance", "dispersion", "basis", "m2_res_loglik", "aic", "bic"]
    else:
        columns = ["n", "log_likelihood", "aic", "bic"]
    caption = _with_notes_on_criteria(data, "Statistics of the fit.")
    if data.is_delta_lognormal and data.index.presence.data == "cells":
        caption += f" For presence, N counts cells and not {data.set_plural}."
    return table_of("fit", caption, _with_basis(data, data.table("fit_statistics")), columns)


def _with_basis(data: ReportData, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds the column `basis`, which names the kind of likelihood. Only a classic index has more than one kind."""
    if data.index.is_classic:
        rows = rows.assign(basis=rows["submodel"].map(CLASSIC_LIKELIHOODS))
    else:
        rows = rows.assign(basis=None)
    if not data.index.family.has_presence_model:
        rows["submodel"] = None
    return rows


def _with_notes_on_criteria(data: ReportData, caption: str) -> str:
    if data.index.is_classic:
        caption += f" {CLASSIC_CRITERIA_NOTE}"
    if data.is_delta_lognormal:
        caption += f" {PSEUDO_LIKELIHOOD_NOTE}"
    return caption


def _parameters_table(data: ReportData) -> Table | None:
    """Returns the variance components of a classic index, or the parameters of any other."""
    if data.index.is_classic:
        components = model_rows(data, "variance_components")
        caption = "Variance components."
        if data.is_delta_lognormal:
            caption += " The residual variance of presence is its dispersion."
        return table_of("parameters", caption, components, ["submodel", "component", "variance"])

    parameters = model_rows(data, "parameters")
    parameters = parameters.assign(parameter=[_parameter_name(data, key) for key in parameters["parameter"]])
    return table_of(
        "parameters",
        "Parameters of the distribution and the random terms.",
        parameters,
        ["submodel", "parameter", "estimate", "se"],
        headers={"estimate": "Estimate"},
    )


def _parameter_name(data: ReportData, parameter: str) -> str:
    if parameter in PARAMETER_NAMES:
        return PARAMETER_NAMES[parameter]
    term = parameter.removeprefix("sd ")
    return f"SD of {data.term_names.name(term)}"
