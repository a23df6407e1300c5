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


def mixed_figures(fit, without_random, wanted):
    own = fit.statistics()
    figures = {
        "covparms": dict(fit.variance_components().to_numpy()),
        "fit": own
        | {
            "m2_res_loglik_last_iteration": own["m2_res_loglik"],
            "m2_res_log_pseudolik": own["m2_res_loglik"],
            "m2_res_loglik_no_random": without_random.m2_res_loglik,
            "generalized_chisq": own["pearson_chi_square"],
            "generalized_chisq_per_df": own["pearson_chi_square"] / own["residual_df"],
        },
        "type3": fit.type3_tests().set_index("term").rename(columns={"f_value": "F", "p_value": "p"}).T.to_dict(),
        "coef": {},
        "lsmeans": {},
    }
    for row in fit.coefficients().itertuples():
        pairs = zip(row.term.split(":"), str(row.level).split(":"), strict=True)
        name = "intercept" if row.term == "(intercept)" else ":".join(f"{term}={level}" for term, level in pairs)
        p = 2 * stats.t.sf(abs(row.coefficient / row.se), fit.residual_df)  # This listing asks for residual df.
        figures["coef"][name] = {"estimate": row.coefficient, "se": row.se, "df": fit.residual_df, "p": p}
    for variable in {name.split("=")[0] for name in wanted.get("lsmeans", {})}:
        for level, mean, se, df in fit.least_squares_means(variable).itertuples():
            lower, upper = stats.t.interval(0.95, df, mean, se)
            p = special.expit(mean)
            figures["lsmeans"][f"{variable}={level}"] = {
                **{"estimate": mean, "se": se, "df": df, "lower": lower, "upper": upper, "mean": p},
                **{
                    "se_mean": p * (1 - p) * se,
                    "lower_mean": special.expit(lower),
                    "upper_mean": special.expit(upper),
                },
            }
    return figures


def genmod_figures(fit):
    """GENMOD divides by n where we divide by the residual df, and counts every parameter."""
    n, k, loglik = fit.design.sample.n, fit.design.rank + 1, fit.log_likelihood
    figures = {"df": fit.residual_df, "deviance": fit.deviance, "deviance_per_df": fit.deviance_per_df}
    scale = np.sqrt(fit.scale * fit.residual_df / n)
    figures |= {"loglik": loglik, "scale": scale, "scaled_deviance": fit.deviance / scale**2}
    figures |= {
        "aic": 2 * k - 2 * loglik,
        "aicc": 2 * k * n / (n - k - 1) - 2 * loglik,
        "bic": k * np.log(n) - 2 * loglik,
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
    return {"fit": figures, "coef": coefficients}


def disagreements(printed, ours, path=""):
    if isinstance(printed, dict):
        return [
            each
            for key in printed
            for each in disagreements(printed[key], ours[key.replace("*", ":")], f"{path}/{key}")
        ]
    if printed.startswith("<"):
        agrees = ours < float(printed[1:])
    else:
        agrees = abs(ours - float(printed)) <= 0.5 * 10.0 ** Decimal(printed).as_tuple().exponent + 1e-12
    return [] if agrees else [(path, printed, ours)]


@pytest.mark.parametrize(("case", "model"), MODELS)
def test_every_printed_figure_is_reproduced(case, model):
    printed = json.loads((SHARED / "sas" / case / "expected.json").read_text())["models"][model]["figures"]
    data = pd.read_csv(SHARED / "sas" / case / "data.csv")
    if case == "glimmix_resp_binary":
        data = data.assign(total=1, trtp=pd.Categorical(data["trtp"], ["P", "A"]))
    response, fixed, random, options = MODELS[case, model]
    fit = fit_model(data, response, fixed, random, **options)
    if case.startswith("genmod"):
        ours = genmod_figures(fit)
    else:
        ours = mixed_figures(fit, fit_model(data, response, fixed, **options), printed)
    assert disagreements(printed, ours) == []
