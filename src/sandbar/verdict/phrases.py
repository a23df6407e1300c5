"""This module has a short phrase for each health check. The check's own message gives the particulars."""

# What is said of each health check that fails, by the check's name.
FINDINGS = {
    "convergence": "some candidate terms did not converge",
    "terms_passed_over": "some terms could not be tried",
    "variance_at_zero": "the variance of a random term was estimated at zero",
    "overdispersion": "presence varied more than the binomial distribution allows",
    "underdispersion": "the dispersion of presence was low enough to understate the CV",
    "unlikely_catches": "some outcomes were very unlikely under the model",
    "bias_correction": "the residual variance, and so the correction for bias, was large",
    "finney_df": "the CV rests on few degrees of freedom",
    "residual_normality": "the residuals departed from normal",
    "stuck_levels": "some levels had no catch, or a catch every time",
    "curvature": "a variable that was offered as a straight line had a curved effect",
    "confounded_with_year": "a factor could hardly be told from year",
    "effort_in_one_submodel": "a measure of effort was a term of only one part of the model",
    "thin_years": "some years had fewer than five positive catches",
    "all_positive_years": "some years had no zeros, so their CV is understated",
    "effort_by_year": "the mean effort differed more than twofold between years",
    "mohns_rho": "the retrospective pattern was strong",
    "peels_fitted": "some shortened series could not be fitted",
    "parameters_at_a_bound": "a parameter of the distribution ended at its bound",
    "whole_counts": "the catches were not plain counts",
    "zeros": "the number of zeros differed from what the model expects",
    "cells_left_out": "part of the domain was left out",
    "extrapolation": "part of the domain lies beyond the sampled range of a variable",
    "collapsed_fields": "a field had no variance, and was dropped",
    "field_range": "a field's range was too short for the mesh or too long for the domain",
    "coverage_by_year": "some years sampled little of the domain",
    "spatial_correlation": "neighbouring residuals were still correlated",
    "unsampled_strata": "some strata were not sampled in some years",
    "single_set_strata": "some strata were sampled only once in a year",
    "sets_outside_domain": "some of the data lay in strata that the domain lacks",
    "members_overlap": "the members had few years in common",
    "median_cv": "the CV was too large for the index to say much",
    "priors_effect": "the priors shaped the result",
}


def phrase_of(check_name: str) -> str:
    """Returns a clause that says what a failed check found. A check without a phrase is called by its name."""
    return FINDINGS.get(check_name, f"the check of {check_name.replace('_', ' ')} failed")
