# What may leave the warehouse of a confidential survey. A table that is not here lets out none of its rows, and a
# column that is not here is blank. A row with `is_withheld` never leaves.
#
#   shown        Columns that leave as they are, unless a key below says otherwise.
#   rows         A further condition on the rows. It can use is_whole (no year or level of the version is withheld),
#                hides_years and is_shown (the default: some year of the version is shown).
#   chosen_by    A function of choices.py. Only the rows that it gives leave; its figures are `chosen_<column>`.
#   always       Columns with the SQL that leaves in their place.
#   if_partial   The same, where a year or a level is withheld. A list of columns makes them blank.
#   if_years     The same, where a year is withheld.
#   rounded      Cut to three digits where a year is withheld. In full they give the model's degrees of freedom,
#                and so that year's number of catches.

indices.status:
  shown: [index_id, is_fitted, severity, version, survey_id, origin, is_confidential]
  rows: "true"
  always:
    message: if(is_fitted, message, 'not fitted; indices.status in the warehouse says why')

indices.versions:
  shown: [index_id, version, is_current, fitted_at, origin, previous_version, survey_id, survey_name, species,
          cpue_unit, n_unmeasured, mohns_rho, targeting_cutoff, package_versions, method_version, fingerprint,
          context_number, is_confidential, withheld_years]
  chosen_by: totals
  always: {n_sets: chosen_n}
  if_years: [n_unmeasured, mohns_rho, targeting_cutoff]

indices.estimates: &estimates
  shown: [index_id, version, origin, year, status, n, n_positive, proportion_positive, nominal_cpue, presence,
          positive_mean, estimate, cv, lcl, ucl, scaled, scaled_lcl, scaled_ucl, log_mean, log_se, log_lcl, log_ucl,
          total, nominal_scaled]
  if_years:
    nominal_scaled: nominal_cpue / avg(nominal_cpue) over (partition by index_id, version)
    scaled: estimate / avg(estimate) over (partition by index_id, version)
    scaled_lcl: lcl / avg(estimate) over (partition by index_id, version)
    scaled_ucl: ucl / avg(estimate) over (partition by index_id, version)
  rounded: [cv, lcl, ucl, scaled_lcl, scaled_ucl, log_se, log_lcl, log_ucl]

indices.current: *estimates

indices.versus_published:
  shown: [index_id, version, origin, species, year, n, published_n, value, published_value, pct_difference, cv,
          published_cv, is_reproduced, printed_as, presence_terms, published_presence_terms, positive_terms,
          published_positive_terms, source]
  if_years:
    value: value / if(printed_as = 'scaled', avg(value) over (partition by index_id), 1)
    pct_difference: if(printed_as = 'scaled', null, pct_difference)
    is_reproduced: if(printed_as = 'scaled', null, is_reproduced)
  rounded: [cv]

# Two fits that differ by a withheld year would tell of it.
indices.retrospective:
  shown: [index_id, version, origin, peel, year, presence, positive_mean, estimate, cv, lcl, ucl, scaled,
          scaled_lcl, scaled_ucl]
  chosen_by: peels
  if_years:
    scaled: estimate / avg(estimate) over (partition by index_id, version, peel)
    scaled_lcl: lcl / avg(estimate) over (partition by index_id, version, peel)
    scaled_ucl: ucl / avg(estimate) over (partition by index_id, version, peel)
  rounded: [presence, positive_mean, estimate, cv, lcl, ucl, scaled, scaled_lcl, scaled_ucl]

indices.peels:
  shown: [index_id, version, origin, peel, first_year_removed, relative_difference, message]
  chosen_by: peels
  if_years: [relative_difference]
  if_partial:
    message: if(message is null, null, 'could not be fitted')

indices.year_changes:
  shown: [index_id, from_version, to_version, origin, year, from_n, to_n, from_estimate, to_estimate, pct_change,
          from_cv, to_cv]
  rounded: [from_cv, to_cv]

indices.setting_changes:
  shown: [index_id, from_version, to_version, origin, kind, item, is_confidential]

indices.input_files:
  shown: [index_id, version, origin, input_table, file, sha256]

indices.warnings:
  shown: [index_id, version, origin, check_name, summary]
  rows: is_shown and (not hides_years or check_name <> 'lost_sets')
  always: {message: summary}

# Whether a check of the whole model passed tells of no year or level. Its figures and words may.
indices.health:
  shown: [index_id, version, origin, check_name, is_ok, value, remedy]
  always:
    message: >-
      if(check_name in ('unlikely_catches', 'unsampled_strata', 'single_set_strata', 'sets_outside_domain')
      and not is_ok, 'This concerns single sets; see indices.health in the warehouse.', message)
  if_partial:
    is_ok: >-
      if(check_name in ('convergence', 'variance_at_zero', 'overdispersion', 'underdispersion', 'bias_correction',
      'finney_df', 'residual_normality', 'curvature', 'confounded_with_year', 'effort_in_one_submodel'), is_ok, null)
    value: "null"
    message: "'Held back under the three-vessel rule; see indices.health in the warehouse.'"
    remedy: "null"

indices.terms:
  shown: [index_id, version, origin, submodel, term, is_random]

indices.coefficients:
  shown: [index_id, version, origin, submodel, term, level, coefficient, se, den_df, p_value]
  chosen_by: terms
  if_partial: [den_df, p_value]

indices.selection_steps:
  shown: [index_id, version, origin, submodel, step, term, decision, is_confidential]
  if_partial: [num_df, den_df, residual_df, deviance, deviance_per_df, pct_diff, delta_pct, chi_square, f_value,
               p_value, aic, chi_square_p_value]

indices.mixed_model_comparisons:
  shown: [index_id, version, origin, submodel, step, term, decision, is_confidential]
  if_partial: [m2_res_loglik, aic, bic, chi_square, p_value]

indices.type3_tests:
  shown: [index_id, version, origin, submodel, term, num_df, den_df, chi_square, f_value, p_value, chi_square_p_value]
  rows: is_whole

indices.fit_statistics:
  shown: [index_id, version, origin, submodel, n, residual_df, deviance, pearson_chi_square, dispersion,
          log_likelihood, m2_res_loglik, aic, aicc, bic]
  rows: is_whole

indices.variance_components:
  shown: [index_id, version, origin, submodel, component, variance]
  rows: is_whole

indices.covariances:
  shown: [index_id, version, origin, year, other_year, covariance]
  rows: is_whole

indices.parameters:
  shown: [index_id, version, origin, submodel, parameter, estimate, se]
  rows: is_whole

indices.zeros:
  shown: [index_id, version, origin, year, observed, expected, sd]
  rows: is_whole

indices.smooths:
  shown: [index_id, version, origin, submodel, factor, value, effect, se]
  rows: is_whole

indices.influence:
  shown: [index_id, version, origin, submodel, term, year, influence]
  rows: is_whole

indices.influence_summary:
  shown: [index_id, version, origin, submodel, term, overall_influence, trend]
  rows: is_whole

indices.steps:
  shown: [index_id, version, origin, step, term, year, estimate, scaled]
  rows: is_whole

indices.species_associations:
  shown: [index_id, version, origin, species, n_sets, n_with_target, n_vessels, coefficient, se, n_catching_vessels]
  rows: is_shown and not hides_years

indices.factors: &factors
  shown: [index_id, version, origin, factor, level, row_order]
  chosen_by: levels
  always: &recounted
    n: chosen_n
    n_positive: chosen_n_positive
    proportion_positive: chosen_n_positive / chosen_n
    mean_cpue: chosen_mean_cpue
    n_vessels: chosen_n_vessels
    n_catching_vessels: chosen_n_catching_vessels
  if_partial:
    row_order: row_number() over (partition by index_id, chosen_version order by row_order)

summaries.factors:
  <<: *factors
  if_partial:
    row_order: row_number() over (partition by index_id order by row_order)
    n_unmeasured: "null"

summaries.factor_totals:
  shown: [index_id, origin]
  chosen_by: totals
  always: *recounted
  if_years: [n_unmeasured]

indices.rule_counts: &rule_counts
  shown: [index_id, version, origin, rule, n_sets, n_sets_only_this_rule, n_vessels]
  rows: is_shown and (not hides_years or n_sets = 0)

quality.rule_counts: *rule_counts

indices.stations: &stations
  shown: [index_id, version, survey_id, origin, year, region, n_sets, n_vessels]
  chosen_by: stations

summaries.stations: *stations

summaries.station_totals:
  shown: [survey_id, origin, year, region]
  chosen_by: station_totals
  always:
    n_sets: chosen_n_sets
    n_vessels: if(n_sets = chosen_n_sets, n_vessels, null)

# The least and the greatest length are single animals.
indices.length_summary: &lengths
  shown: [index_id, version, survey_id, origin, species, year, n_years, n_sets, n_collected, n_measured, n_estimated,
          mean_length_cm, sd_length_cm, mean_of_yearly_means_cm, n_vessels, n_catching_vessels]

summaries.lengths: *lengths

summaries.length_totals: *lengths

summaries.length_frequencies:
  shown: [survey_id, origin, species, year, sex, length_bin_cm, n_animals, n_vessels]
  chosen_by: length_bins

# A withheld year is never a member's. A combination from before it was withheld has `is_withheld`.
indices.combined: &combined
  shown: [combination_id, version, is_current, origin, year, estimate, cv, lcl, ucl, index_id, member_version,
          process_sd, other_index_id, n_years, correlation, title, fitted_at]

indices.combined_members: *combined

indices.combined_series: *combined

indices.combined_agreement: *combined

indices.combinations: *combined
