"""A predictor's coefficients and terms, judged by their covariance."""

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.contrasts import to_own_units, type3_contrast
from sandbar.stats.design import Design
from sandbar.stats.sample import Array


def coefficient_table(design: Design, beta: Array, covariance: Array) -> pd.DataFrame:
    to_own = to_own_units(design)
    beta, se = to_own @ beta, np.sqrt((to_own @ covariance * to_own).sum(axis=1))
    levels = np.array([name or None for block in design.fixed for name in design.level_names(block)], object)
    terms = [design.fixed[position].term for position in design.owner[design.kept]]
    columns = {"coefficient": beta, "se": se, "p_value": 2 * special.ndtr(-np.abs(beta / se))}
    return pd.DataFrame({"term": terms, "level": levels[design.kept], **columns})


def wald_tests(design: Design, beta: Array, covariance: Array) -> pd.DataFrame:
    rows = []
    for position, block in enumerate(design.fixed[1:], start=1):
        if len(contrast := type3_contrast(design, position)):
            chi_square = contrast @ beta @ np.linalg.lstsq(contrast @ covariance @ contrast.T, contrast @ beta)[0]
            rows.append((block.term, len(contrast), chi_square, *[special.chdtrc(len(contrast), chi_square)] * 2))
    return pd.DataFrame(rows, columns=["term", "num_df", "chi_square", "p_value", "chi_square_p_value"])
