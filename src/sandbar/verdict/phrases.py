"""This module has a short phrase for each health check. The check's own message gives the particulars."""

from collections.abc import Callable

from sandbar.words import listed

# What is said of each health check that fails, by the check's name.
FINDINGS = {
    "convergence": "some candidate terms did not converge",
    "terms_passed_over": "some terms could not be tried",
    "variance_at_zero": "the variance of a random term was estimated at zero",
    "overdispersion": "presence varied more than the binomial distribution allows",
    "underdispersion": "the dispersion of presence was low enough to understate the CV",
    "unlikely_catches": "some outcomes were very unlikely under the model",
    "bias_correction": "the residual variance, and so the correction for bias, was large",
    "finney_df": "Finney's correction, which uses the year effect's degrees of freedom, raised the CV",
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
    "priors_effect": "the result depended on the priors",
    "default_roles": "the CV depends on a factor's role, which was not stated",
    "density_not_in_domain": "the domain lacks a factor that is said to affect density",
    "dominant_cells": "a few cells of the domain held much of the index",
    "dominant_sets": "one or more very large catches made up much of their year's total",
    "dropped_factors": "all or part of the model left out a factor whose sampling shifted between years",
    "enormous_cv": "the CV was too large for the index to say much",
    "jackknife_refits": "some refits of the jackknife failed",
    "leaps": "the index changed severalfold from one year to the next",
    "level": "the index was over three times the nominal mean, or under a third of it",
    "capped_catches": "the catches of some years piled up at a ceiling",
    "missing_catches": "some groups of sets seem to lack their records of catch",
    "repeated_sets": "many sets of some years were copies of others",
    "unmodelled_turnover": "the vessels or stations changed between years, and the model ignores it",
    "missing_zeros": "some years seem to lack their records of no catch",
    "penalized_curves": "a curve could be fitted only with a penalty",
    "stray_position": "some positions lay far from all the others",
    "unmodelled_shifts": "the depth, season or place of fishing shifted between years, and the model ignores it",
    "year_interactions": "the levels of a factor had different trends",
}

# The message of each of these checks first lists some factors. Its phrase can then name them.
FINDINGS_WITH_FACTORS = {
    "confounded_with_year": "the effect of {factors} could hardly be told from that of year",
    "dropped_factors": "all or part of the model left out {factors}, whose sampling shifted between years",
}


def phrase_of(check_name: str) -> str:
    """Returns a clause that says what a failed check found. A check without a phrase is called by its name."""
    return FINDINGS.get(check_name, f"the check of {check_name.replace('_', ' ')} failed")


def phrase_with_factors(check_name: str, message: str | None, name_of_factor: Callable[[str], str]) -> str:
    """Returns the check's phrase, with the names of the factors in the place of `a factor` if its message lists them.

    The list follows a colon and ends the first sentence. Its entries are like `hook (95%)`, or like `hook` under the
    three-vessel rule, which can also remove the list.
    """
    first_sentence, _, _ = (message or "").partition(".")
    _, _, listing = first_sentence.partition(": ")
    if check_name not in FINDINGS_WITH_FACTORS or not listing:
        return phrase_of(check_name)
    factors = [entry.partition(" ")[0] for entry in listing.split(", ")]
    return FINDINGS_WITH_FACTORS[check_name].format(factors=listed(name_of_factor(factor) for factor in factors))
