"""Each figure in the six SAS listings, to half a unit of its last printed digit."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from shared_data import SHARED, needs_shared

from sandbar.stats import fit_model

pytestmark = needs_shared

CROSSED = ["geno", "fert", "geno:fert"]
BINOMIAL = {"trials": "total", "dispersion": "fixed"}
COVARIATES = ["female", "math", "write", "ses"]
# By listing and model: the response, the fixed terms, the random terms and other arguments of fit_model.
MODELS = {
    ("genmod_normal_hsb2", "normal"): ("read", COVARIATES, [], {"continuous": COVARIATES}),
    ("glimmix_resp_binary", "rspl"): ("outcome", ["trtp", "avisitn", "trtp:avisitn"], ["usubjid"], BINOMIAL),
    ("glimmix_stroup_binomial", "rspl"): ("count", ["treatment"], ["block", "block:treatment"], BINOMIAL),
    ("mixed_field_splitplot", "random_block"): ("y", CROSSED, ["block", "block:geno"], {}),
    ("mixed_field_splitplot", "fixed_block"): ("y", ["block", *CROSSED], ["block:geno"], {}),
    ("mixed_heights", "random"): ("height", ["gender"], ["family", "family:gender"], {}),
    ("mixed_heights", "fixed"): ("height", ["gender", "family", "family:gender"], [], {}),
    ("mixed_vine_boundary", "anova"): ("vine_wt", ["variety"], ["block"], {}),
    ("mixed_vine_boundary", "ancova"): ("vine_wt", ["variety", "week"], ["block"], {"continuous": ["week"]}),
}


def mixed_figures(fit, without_random, printed):
    """Returns our figures under the names that the listings of MIXED and GLIMMIX have."""
    statistics = fit.statistics()
    type3_tests = fit.type3_tests().set_index("term").rename(columns={"f_value": "F", "p_value": "p"})
    # A least-squares mean is listed under a name such as "variety=A".
    variables_with_means = {name.split("=")[0] for name in printed.get("lsmeans", {})}
    return {
        "covparms": dict(fit.variance_components().to_numpy()),
        "fit": {
            **statistics,
            "m2_res_loglik_last_iteration": statistics["m2_res_loglik"],
            "m2_res_log_pseudolik": statistics["m2_res_loglik"],
            "m2_res_loglik_no_random": without_random.m2_res_loglik,
            "generalized_chisq": statistics["pearson_chi_square"],
            "generalized_chisq_per_df": statistics["pearson_chi_square"] / statistics["residual_df"],
        },
        "type3": type3_tests.to_dict("index"),
        "coef": coefficient_figures(fit),
        "lsmeans": least_squares_mean_figures(fit, variables_with_means),
    }


def coefficient_figures(fit):
    figures = {}
    for row in fit.coefficients().itertuples():
        if row.term == "(intercept)":
            name = "intercept"
        else:
            pairs = zip(row.term.split(":"), str(row.level).split(":"), strict=True)
            name = ":".join(f"{variable}={level}" for variable, level in pairs)
        # The listing that prints coefficients asks for residual df.
        p_value = 2 * stats.t.sf(abs(row.coefficient / row.se), fit.residual_df)
        figures[name] = {"estimate": row.coefficient, "se": row.se, "df": fit.residual_df, "p": p_value}
    return figures


def least_squares_mean_figures(fit, variables):
    figures = {}
    for variable in variables:
        for level, mean, se, df in fit.least_squares_means(variable).itertuples():
            lower, upper = stats.t.interval(0.95, df, mean, se)
            probability = special.expit(mean)
            figures[f"{variable}={level}"] = {
                "estimate": mean,
                "se": se,
                "df": df,
                "lower": lower,
                "upper": upper,
                "mean": probability,
                "se_mean": probability * (1 - probability) * se,
                "lower_mean": special.expit(lower),
                "upper_mean": special.expit(upper),
            }
    return figures


def genmod_figures(fit):
    """Returns our figures as GENMOD has them: it divides by n and not the residual df, and counts every parameter."""
    n = fit.design.sample.n
    n_parameters = fit.design.rank + 1
    log_likelihood = fit.log_likelihood
    scale = np.sqrt(fit.scale * fit.residual_df / n)
    statistics = {
        "df": fit.residual_df,
        "deviance": fit.deviance,
        "deviance_per_df": fit.deviance_per_df,
        "loglik": log_likelihood,
        "scale": scale,
        "scaled_deviance": fit.deviance / scale**2,
        "aic": 2 * n_parameters - 2 * log_likelihood,
        "aicc": 2 * n_parameters * n / (n - n_parameters - 1) - 2 * log_likelihood,
        "bic": n_parameters * np.log(n) - 2 * log_likelihood,
    }
    coefficients = {}
    for row in fit.coefficients().itertuples():
        se = row.se * np.sqrt(fit.residual_df / n)
        wald = (row.coefficient / se) ** 2
        coefficients[row.term.strip("()")] = {
            "estimate": row.coefficient,
            "se": se,
            "wald_chisq": wald,
            "p": stats.chi2.sf(wald, 1),
        }
    return {"fit": statistics, "coef": coefficients}


def disagreements(printed, ours, path=""):
    """Returns the path and both values of each figure that differs, in two nested dictionaries."""
    if not isinstance(printed, dict):
        return [] if agrees(printed, ours) else [(path, printed, ours)]
    differing = []
    for key in printed:
        # SAS writes an interaction as a*b.
        our_key = key.replace("*", ":")
        differing += disagreements(printed[key], ours[our_key], f"{path}/{key}")
    return differing


def agrees(printed, ours):
    """Says whether our number would be printed as this text, such as "0.25" or "<.0001"."""
    if printed.startswith("<"):
        return ours < float(printed[1:])
    last_digit = 10.0 ** Decimal(printed).as_tuple().exponent
    return abs(ours - float(printed)) <= 0.5 * last_digit + 1e-12


@pytest.mark.parametrize(("case", "model"), MODELS)
def test_every_printed_figure_is_reproduced(case, model):
    printed = json.loads((SHARED / "sas" / case / "expected.json").read_text(encoding="utf-8"))["models"][model][
        "figures"
    ]
    data = pd.read_csv(SHARED / "sas" / case / "data.csv")
    if case == "glimmix_resp_binary":
        data = data.assign(total=1, trtp=pd.Categorical(data["trtp"], ["P", "A"]))
    response, fixed, random, options = MODELS[case, model]
    fit = fit_model(data, response, fixed, random, **options)
    if case.startswith("genmod"):
        ours = genmod_figures(fit)
    else:
        without_random = fit_model(data, response, fixed, **options)
        ours = mixed_figures(fit, without_random, printed)
    assert disagreements(printed, ours) == []
