"""What the linear and the logistic model share: reading a result of statsmodels into a `ModelFit`."""

from typing import Any

import numpy as np

from sandbar.stats.classic.model_fit import ModelFit, ratio
from sandbar.stats.classic.reml import restricted_criterion
from sandbar.stats.contrasts import log_determinant_of_scaling
from sandbar.stats.design import Design
from sandbar.stats.sample import Array


def from_statsmodels(
    design: Design, result: Any, eta: Array, pearson_chi_square: float, sum_log_weights: float, is_scale_fixed: bool
) -> ModelFit:
    """Takes the coefficients and (X'WX)^-1 from statsmodels, and adds the scale and the restricted likelihood.

    statsmodels has seen only summed data, so its own scale, degrees of freedom and likelihood do not apply.
    """
    unscaled_covariance = result.normalized_cov_params
    residual_df = design.sample.n - design.rank
    scale = 1.0 if is_scale_fixed else ratio(pearson_chi_square, residual_df)

    # With V = W^-1, ln|X'V^-1 X| + ln|V| = ln|X'WX| - sum ln(w). The last term undoes the scaling of covariates.
    log_det_information = -np.linalg.slogdet(unscaled_covariance).logabsdet
    log_determinants = log_det_information - sum_log_weights - 2 * log_determinant_of_scaling(design)
    return ModelFit(
        design=design,
        design_beta=result.params,
        design_covariance=unscaled_covariance,
        scale=scale,
        is_scale_fixed=is_scale_fixed,
        eta=eta,
        pearson_chi_square=pearson_chi_square,
        m2_res_loglik=restricted_criterion(log_determinants, pearson_chi_square, residual_df, is_scale_fixed),
    )
