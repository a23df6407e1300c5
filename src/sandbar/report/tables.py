"""The report's tables: which rows and columns each shows."""

from collections.abc import Iterator

import pandas as pd

from sandbar.report import wording
from sandbar.report.cells import table_of
from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.prose.methods import conditions

PARAMETERS = {"phi": "Dispersion (phi)", "tweedie_p": "Tweedie power", "range_km": "Range (km)"}
CHECK_NAMES = {"mohns_rho": "Mohn's rho", "finney_df": "Finney's degrees of freedom"}
MAX_LEVELS_SHOWN = 60


def _worded(data: ReportData, name: str) -> pd.DataFrame:
    """A table with its terms in words."""
    rows = data.table(name)
    named = {column: rows[column].map(data.words.name) for column in ("term", "component", "factor") if column in rows}
    said = {
        column: rows[column].map(data.words.within, na_action="ignore")
        for column in ("reason", "message")
        if column in rows
    }
    checks = (
        {"check_name": rows["check_name"].map(CHECK_NAMES.get).fillna(rows["check_name"].str.replace("_", " "))}
        if "check_name" in rows
        else {}
    )
    return rows.assign(**named, **said, **checks)


def index_tables(data: ReportData) -> Iterator[Table]:
    columns = "year n n_positive proportion_positive nominal_cpue nominal_scaled"
    columns += " estimate cv lcl ucl scaled total log_mean log_lcl log_ucl status"
    years = data.table("estimates")
    years = years.assign(status=years["status"].where(years["status"] != "estimated"))
    caption = (
        f"The index, as {data.version.cpue_unit}, with its coefficient of variation (CV) and its lower and upper 95% "
        f"limits (LCL, UCL). N is the number of {data.noun}s. A relative series is divided by its mean."
    )
    caption += " The total is the index times the area." * bool(years["total"].notna().any())
    yield from table_of("index_table", caption, years, columns)
    paper = data.table("versus_published").dropna(subset="published_value")
    if len(paper):
        about = paper.iloc[0]
        warning = " Synthetic data cannot reproduce a paper, however close it comes." * data.version.is_synthetic
        columns = "year n published_n value published_value pct_difference cv published_cv"
        caption = f"The index beside the published one for sandbar shark. Source: {about['source']}.{warning}"
        yield from table_of("published", caption, paper, columns)
        models = [
            (
                name,
                *(
                    data.words.name(terms) if pd.notna(terms) else None
                    for terms in about[[f"{name}_terms", f"published_{name}_terms"]]
                ),
            )
            for name in ("presence", "positive")
            if pd.notna(about[f"{name}_terms"])
        ]
        terms = pd.DataFrame(models, columns=["submodel", "here", "published"])
        yield from table_of(
            "published_terms", "The terms chosen here and in the paper.", terms, "submodel here published"
        )


def health_tables(data: ReportData) -> Iterator[Table]:
    yield from table_of("warnings", "Warnings about the data.", _worded(data, "warnings"), "check_name message")
    checks = _worded(data, "health")
    checks = checks.assign(result=checks["is_ok"].map({True: "ok", False: "WARNING"}).fillna("withheld"))
    checks = checks.assign(remedy=checks["remedy"].where((checks["result"] == "WARNING") & data.has_remedies))
    yield from table_of(
        "health", "Health checks.", checks.sort_values("result", kind="stable"), "check_name result message remedy"
    )


def data_tables(data: ReportData) -> Iterator[Table]:
    noun, rules, count = data.noun, data.table("rule_counts"), {"n_sets": f"{data.noun.capitalize()}s"}
    rules = rules.assign(condition=rules["rule"].map(conditions(data).get).fillna(rules["rule"]).map(wording.capital))
    caption = f"The {noun}s that failed each condition. One can fail several."
    yield from table_of(
        "rules",
        caption,
        rules,
        "condition n_sets n_sets_only_this_rule",
        n_sets_only_this_rule="This one alone",
        **count,
    )

    formulas = [
        (table, *each)
        for table, own in data.version.settings["survey"].get("formulas", {}).items()
        for each in own.items()
    ]
    formulas = [] if data.is_ruled else formulas  # A formula can name a vessel.
    caption = "Values calculated from the recorded ones, in SQL."
    yield from table_of(
        "formulas", caption, pd.DataFrame(formulas, columns=["table", "value", "formula"]), "table value formula"
    )

    stations = data.table("stations")
    if stations["region"].nunique() > 1:
        wide = stations.pivot(index="year", columns="region", values="n_sets").astype("Int64")
        if not data.is_ruled:
            wide = pd.concat([wide.fillna(0), wide.sum().to_frame("Total").T])
            wide.insert(wide.shape[1], "All regions", wide.sum(axis="columns"), allow_duplicates=True)
        wide.insert(0, "Year", wide.index.astype(str), allow_duplicates=True)
        yield from table_of(
            "stations", f"The {noun}s that meet the survey's general conditions, by year and region.", wide
        )
    columns = "species year n_sets n_collected n_measured n_estimated"
    columns += " min_length_cm max_length_cm mean_length_cm sd_length_cm"
    lengths = data.table("length_summary")
    columns = columns.removeprefix("species ") if lengths["species"].nunique() == 1 else columns
    caption = f"Animals of all sizes on the {noun}s that meet the survey's general conditions, and their lengths."
    yield from table_of("length_table", caption, lengths, columns, **count)
    levels = _worded(data, "factors").groupby("factor", sort=False).filter(lambda rows: len(rows) <= MAX_LEVELS_SHOWN)
    caption = f"The {noun}s of the index by factor. CPUE is {data.version.cpue_unit}."
    yield from table_of("factors", caption, levels, "factor level n n_positive proportion_positive mean_cpue")


def model_tables(data: ReportData) -> Iterator[Table]:
    columns = "step term num_df den_df residual_df deviance deviance_per_df pct_diff delta_pct"
    columns += " chi_square f_value p_value aic decision"
    steps, trials = _worded(data, "selection_steps"), _worded(data, "mixed_model_comparisons")
    is_classic, tried = data.index.is_classic, steps[steps["reason"].isna() & (data.index.selection != "none")]
    for submodel, own in tried.groupby("submodel", sort=False):
        caption, label = f"Selection of the terms for {data.parts[str(submodel)]}.", "AIC with the change"
        if is_classic:
            is_restricted = submodel == "positive" and data.index.selection == "backward"
            label = "AIC (restricted likelihood)" if is_restricted else "AIC (likelihood)"
        yield from table_of(f"selection_{submodel}", caption, own, columns, aic=label)
    yield from table_of(
        "passed_over",
        "Terms that could not be tried.",
        pd.concat([steps, trials]).dropna(subset="reason"),
        "submodel term reason",
    )

    pseudo = (
        " A pseudo-likelihood is that of a working response and not of the catches, so its AIC cannot be compared "
        "with the likelihood's AIC that the selection shows."
    ) * (is_classic and not data.is_lognormal)
    bases = {"presence": "pseudo-likelihood", "positive": "restricted likelihood"} if is_classic else {}
    trials, fit = (each.assign(basis=each["submodel"].map(bases)) for each in (trials, data.table("fit_statistics")))
    columns = "submodel step term basis m2_res_loglik aic bic chi_square p_value decision"
    yield from table_of("random_terms", f"Random terms that were tried.{pseudo}", trials, columns)
    columns = "submodel term num_df den_df chi_square f_value p_value"
    yield from table_of("tests", "Type 3 tests of the terms of the final model.", _worded(data, "type3_tests"), columns)
    columns = "submodel n residual_df deviance dispersion basis m2_res_loglik" if is_classic else "n log_likelihood"
    yield from table_of("fit", f"Statistics of the fit.{pseudo}", fit, f"{columns} aic bic")
    if is_classic:
        yield from table_of(
            "parameters", "Variance components.", _worded(data, "variance_components"), "submodel component variance"
        )
    rows = data.table("parameters")
    rows = rows.assign(
        parameter=[PARAMETERS.get(each) or f"SD of {data.words.name(each[3:])}" for each in rows["parameter"]]
    )
    yield from table_of(
        "parameters",
        "Parameters of the distribution and the random terms.",
        rows,
        "submodel parameter estimate se",
        estimate="Estimate",
    )


def other_tables(data: ReportData) -> Iterator[Table]:
    caption = "The overall influence of each term, and its trend per year."
    yield from table_of(
        "influence_table", caption, _worded(data, "influence_summary"), "submodel term overall_influence trend"
    )
    columns = "peel first_year_removed relative_difference message"
    yield from table_of("peels", "The refits behind Mohn's rho.", _worded(data, "peels"), columns)
    yield from table_of(
        "files",
        "The files that this version was first fitted from.",
        data.table("input_files").drop_duplicates("file"),
        "file sha256",
    )
