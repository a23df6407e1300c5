# What may leave the warehouse of a confidential survey. A table that is not here lets out none of its rows, and a
# column that is not here is blank. A row with `is_withheld`, or of a withheld year, never leaves.
#
#   shown         Columns that leave as they are, unless a key below says otherwise.
#   rows          A condition on the rows. The default is `is_shown`.
#   chosen_by     A function of choices.py. Only the rows that it gives leave, and its figures are `chosen_<name>`.
#   figures_from  The same, but a row that it does not give leaves too.
#   always        Columns with the SQL that leaves in their place.
#   replaced      Conditions, each with the columns that it changes and their SQL.
#   rounded       Conditions, each with the columns that it cuts to three digits.
#   blank         Conditions, each with the columns that it makes blank.
#   partial       The table gains a column `is_partial`, which this condition fills.
#
# The SQL can use these facts about the row's version:
#
#   is_shown          Some year has three vessels that caught.
#   hides_years       Some year is withheld, and has no estimate.
#   hides_estimates   That is so of a year that three vessels fished, as can happen only to a stratified index.
#   hides_counts      Some year keeps its estimate, but not its counts or its nominal CPUE.
#   hides_sets        Either hides_years or hides_counts.
#   hides_df          That, or a presence model may have left out the sets of some level.
#   is_uncounted      The row's own year keeps its estimate, but not its counts.
#   has_hidden_term   The row's `term` has a factor of which some level is held back.
#   has_thin_level    It has a factor at one level of which too few vessels caught in the row's year.
#   listed_factors    The factors that the first sentence of a check's message lists, as in `hook (95%)`.
#
# With hides_df, nothing may give the model's degrees of freedom, since those give its number of sets. A CV or a test
# in full would do so, as would a likelihood.

indices.status:
  shown: [index_id, is_fitted, severity, version, survey_id, origin, is_confidential]
  rows: "true"
  always:
    message: if(is_fitted, message, 'not fitted; indices.status in the warehouse says why')

indices.releases:
  shown: [release, index_id, version, released_at, origin, is_combination]
  rows: "true"

indices.versions:
  shown: [index_id, version, is_current, fitted_at, origin, previous_version, survey_id, survey_name, species,
          cpue_unit, mohns_rho, targeting_cutoff, package_versions, method_version, fingerprint, context_number,
          is_confidential]
  figures_from: totals
  always: {n_sets: chosen_n, withheld_years: hidden_years}
  partial: hides_sets
  rounded: {hides_counts: [mohns_rho, targeting_cutoff]}
  blank: {hides_years: [mohns_rho, targeting_cutoff]}

indices.summary:
  shown: [index_id, version, is_current, origin, is_combination, title, concern, findings, cpue_unit, first_year,
          last_year, n_years, median_cv, annual_change, annual_lcl, annual_ucl, overall_change, overall_lcl,
          overall_ucl, recent_change, recent_lcl, recent_ucl]
  figures_from: totals
  always: {n_sets: chosen_n}
  partial: hides_sets and not is_combination
  rounded:
    hides_counts: [median_cv, annual_change, annual_lcl, annual_ucl, overall_change, overall_lcl, overall_ucl,
                   recent_change, recent_lcl, recent_ucl]
  blank:
    hides_estimates and not is_combination:
      [first_year, last_year, n_years, median_cv, annual_change, annual_lcl, annual_ucl, overall_change, overall_lcl,
       overall_ucl, recent_change, recent_lcl, recent_ucl]

# The trends are already over only the years that three vessels fished.
indices.trends:
  shown: [index_id, version, origin, is_combination, measure, change, lcl, ucl, first_year, earlier_last_year,
          later_first_year, last_year]
  rows: is_shown and (is_combination or not hides_estimates)
  rounded: {hides_counts: [change, lcl, ucl]}

indices.estimates: &estimates
  shown: [index_id, version, origin, year, status, n, n_positive, proportion_positive, nominal_cpue, presence,
          positive_mean, estimate, cv, lcl, ucl, scaled, scaled_lcl, scaled_ucl, log_mean, log_se, log_lcl, log_ucl,
          total, nominal_scaled]
  replaced:
    hides_sets:
      nominal_scaled: >-
        nominal_cpue / avg(nominal_cpue) filter (where estimate is not null and not is_uncounted)
        over (partition by index_id, version)
    hides_years:
      scaled: estimate / avg(estimate) over (partition by index_id, version)
      scaled_lcl: lcl / avg(estimate) over (partition by index_id, version)
      scaled_ucl: ucl / avg(estimate) over (partition by index_id, version)
  rounded:
    hides_sets: [cv, lcl, ucl, scaled_lcl, scaled_ucl, log_se, log_lcl, log_ucl]
    hides_counts: [presence, positive_mean, estimate, scaled, log_mean, total]
  # In a model of year alone, `presence` is the share of positive sets.
  blank:
    is_uncounted: [n, n_positive, proportion_positive, nominal_cpue, nominal_scaled, presence, positive_mean]

indices.current:
  <<: *estimates
  shown: [index_id, version, origin, year, status, n, n_positive, proportion_positive, nominal_cpue, presence,
          positive_mean, estimate, cv, lcl, ucl, scaled, scaled_lcl, scaled_ucl, log_mean, log_se, log_lcl, log_ucl,
          total, nominal_scaled, title, species, cpue_unit]

indices.versus_published:
  shown: [index_id, version, origin, species, year, n, published_n, value, published_value, pct_difference, cv,
          published_cv, is_reproduced, printed_as, presence_terms, published_presence_terms, positive_terms,
          published_positive_terms, source]
  replaced:
    hides_years and printed_as = 'scaled':
      value: value / avg(value) over (partition by index_id)
  rounded: {hides_sets: [cv], hides_counts: [value]}
  blank:
    hides_counts or (hides_years and printed_as = 'scaled'): [pct_difference]
    is_uncounted or (hides_years and printed_as = 'scaled'): [is_reproduced]
    is_uncounted: [n]

indices.retrospective:
  shown: [index_id, version, origin, peel, year, presence, positive_mean, estimate, cv, lcl, ucl, scaled,
          scaled_lcl, scaled_ucl]
  chosen_by: peels
  replaced:
    hides_years:
      scaled: estimate / avg(estimate) over (partition by index_id, version, peel)
      scaled_lcl: lcl / avg(estimate) over (partition by index_id, version, peel)
      scaled_ucl: ucl / avg(estimate) over (partition by index_id, version, peel)
  rounded: {hides_sets: [presence, positive_mean, estimate, cv, lcl, ucl, scaled, scaled_lcl, scaled_ucl]}
  blank: {is_uncounted: [presence, positive_mean]}

indices.peels:
  shown: [index_id, version, origin, peel, first_year_removed, relative_difference]
  chosen_by: peels
  always:
    message: if(message is null, null, 'could not be fitted')
  rounded: {hides_counts: [relative_difference]}
  blank: {hides_years: [relative_difference]}

# A sensitivity that leaves out some sets, less the index, tells of those sets.
indices.sensitivities:
  shown: [index_id, version, origin, is_combination, check_name, year, scaled]
  chosen_by: health_checks
  rows: is_shown and chosen_keeps_every_set
  replaced:
    hides_years:
      scaled: scaled / avg(scaled) over (partition by index_id, version, is_combination, check_name)
  rounded: {hides_sets: [scaled]}

# A check's own message and remedy can name a set, a level or a place. A factor's name leaves anyway, and is given
# unless the finding could be due to a year or a level that is held back.
indices.health:
  shown: [index_id, version, origin, is_combination, check_name, is_ok, value, grade, effect]
  chosen_by: health_checks
  always:
    message: >-
      case
        when is_ok then 'The check passed. It tests whether ' || chosen_phrase || '.'
        when chosen_lists_factors and len(listed_factors) > 0 and not hides_years
          and not list_has_any(listed_factors, hidden_variables)
          then rtrim(chosen_finding, '.') || ': ' || array_to_string(listed_factors, ', ') || '.'
        else chosen_finding
      end
    remedy: if(is_ok, null, 'indices.health in the warehouse has the particulars and the remedy.')
  rounded: {hides_sets: [effect]}
  blank:
    hides_df or not chosen_is_of_whole_model: [value]
    not chosen_keeps_every_set: [effect]

indices.year_changes:
  shown: [index_id, from_version, to_version, origin, year, from_n, to_n, from_estimate, to_estimate, pct_change,
          from_cv, to_cv]
  replaced:
    hides_counts:
      pct_change: >-
        100 * (printf('%.3g', to_estimate)::double / nullif(printf('%.3g', from_estimate)::double, 0) - 1)
  rounded: {hides_sets: [from_cv, to_cv], hides_counts: [from_estimate, to_estimate]}
  blank: {is_uncounted: [from_n, to_n]}

# A file can be named after a vessel, and so can a key deep in the settings, such as a code.
indices.setting_changes:
  shown: [index_id, from_version, to_version, origin, kind, is_confidential]
  always:
    item: if(kind = 'file', 'an input file', array_to_string(string_split(item, '.')[:2], '.'))

indices.input_files:
  shown: [index_id, version, origin, input_table, sha256]
  always:
    file: input_table || ' file ' || row_number() over (partition by index_id, version, input_table order by sha256)

indices.warnings:
  shown: [index_id, version, origin, check_name, summary]
  rows: is_shown and (not hides_years or check_name <> 'lost_sets')
  always: {message: summary}

indices.terms:
  shown: [index_id, version, origin, submodel, term, is_random]

indices.coefficients:
  shown: [index_id, version, origin, submodel, term, level, coefficient, se, den_df, p_value]
  rows: is_shown and not has_hidden_term
  rounded: {hides_df: [se, p_value], hides_counts: [coefficient]}
  blank: {hides_df: [den_df]}

# With the years that are shown, a test of year or a deviance would give a withheld year's effect.
indices.selection_steps:
  shown: [index_id, version, origin, submodel, step, term, decision, num_df, den_df, residual_df, deviance,
          deviance_per_df, pct_diff, delta_pct, chi_square, f_value, p_value, aic, chi_square_p_value, is_confidential]
  rounded: {hides_df: [deviance_per_df, pct_diff, delta_pct, chi_square, f_value, p_value, chi_square_p_value]}
  blank:
    hides_df: [den_df, residual_df, deviance, aic]
    hides_years: [deviance_per_df, pct_diff, delta_pct]
    hides_years and list_contains(string_split(term, ':'), 'year'): [chi_square, f_value, p_value, chi_square_p_value]

indices.mixed_model_comparisons:
  shown: [index_id, version, origin, submodel, step, term, decision, m2_res_loglik, aic, bic, chi_square, p_value,
          is_confidential]
  rounded: {hides_df: [chi_square, p_value]}
  blank: {hides_df: [m2_res_loglik, aic, bic]}

indices.type3_tests:
  shown: [index_id, version, origin, submodel, term, num_df, den_df, chi_square, f_value, p_value, chi_square_p_value]
  rows: is_shown and not (hides_years and list_contains(string_split(term, ':'), 'year'))
  rounded: {hides_df: [chi_square, f_value, p_value, chi_square_p_value]}
  blank: {hides_df: [den_df]}

indices.fit_statistics:
  shown: [index_id, version, origin, submodel, n, residual_df, deviance, pearson_chi_square, dispersion,
          log_likelihood, m2_res_loglik, aic, aicc, bic]
  rounded: {hides_df: [dispersion]}
  blank: {hides_df: [n, residual_df, deviance, pearson_chi_square, log_likelihood, m2_res_loglik, aic, aicc, bic]}

indices.variance_components:
  shown: [index_id, version, origin, submodel, component, variance]
  rounded: {hides_sets: [variance]}

indices.covariances:
  shown: [index_id, version, origin, year, other_year, covariance]
  rows: is_shown and not hides_years
  rounded: {hides_counts: [covariance]}

indices.parameters:
  shown: [index_id, version, origin, submodel, parameter, estimate, se]
  rounded: {hides_sets: [estimate, se]}

indices.zeros:
  shown: [index_id, version, origin, year, observed, expected, sd]
  rows: is_shown and not is_uncounted
  rounded: {hides_sets: [expected, sd]}

indices.smooths:
  shown: [index_id, version, origin, submodel, factor]
  chosen_by: curves
  always: {value: chosen_round_value, effect: chosen_effect, se: chosen_se}
  rounded: {"true": [effect, se]}

# A year's influence gives its share of sets at each level.
indices.influence:
  shown: [index_id, version, origin, submodel, term, year, influence]
  rows: is_shown and not (hides_years or is_uncounted or has_hidden_term or has_thin_level)
  rounded: {hides_counts: [influence]}

indices.influence_summary:
  shown: [index_id, version, origin, submodel, term, overall_influence, trend]
  rows: is_shown and not hides_years
  rounded: {hides_counts or has_hidden_term: [overall_influence, trend]}

# The first step is year alone, which is close to the nominal CPUE.
indices.steps:
  shown: [index_id, version, origin, step, term, year, estimate, scaled]
  rows: is_shown and not is_uncounted
  replaced:
    hides_sets:
      scaled: estimate / avg(estimate) over (partition by index_id, version, step)
  rounded: {hides_sets: [estimate, scaled]}

# The sets behind the counts are not stored, so the counts cannot be compared with those that have left.
indices.species_associations:
  shown: [index_id, version, origin, species, coefficient, se]
  rounded: {"true": [coefficient, se]}

indices.factors: &factors
  shown: [index_id, version, origin, factor, level]
  chosen_by: levels
  always:
    <<: &recounted
      n: chosen_n
      n_positive: chosen_n_positive
      proportion_positive: chosen_n_positive / chosen_n
      mean_cpue: chosen_mean_cpue
      n_vessels: chosen_n_vessels
      n_catching_vessels: chosen_n_catching_vessels
    row_order: row_number() over (partition by index_id, chosen_version order by row_order)
  partial: hides_sets and factor <> 'year'

summaries.factors: *factors

summaries.factor_totals:
  shown: [index_id, origin]
  chosen_by: totals
  always: *recounted
  partial: hides_sets

indices.rule_counts: &rule_counts
  shown: [index_id, version, origin, rule, n_sets, n_sets_only_this_rule, n_vessels]
  figures_from: rule_counts
  rows: is_shown and (n_sets = 0 or is_chosen)
  blank:
    n_sets > 0 and not chosen_has_only_this_rule: [n_sets_only_this_rule]

quality.rule_counts: *rule_counts

summaries.stations:
  shown: &stations [index_id, version, survey_id, origin, year, region, n_sets, n_vessels]
  chosen_by: stations

indices.stations:
  shown: *stations
  chosen_by: stations_of_versions

summaries.station_totals:
  shown: [survey_id, origin, year, region, n_vessels]
  chosen_by: station_totals
  always: {n_sets: chosen_n_sets}
  partial: n_sets <> chosen_n_sets
  blank: {n_sets <> chosen_n_sets: [n_vessels]}

# The least and the greatest length are single animals.
summaries.lengths:
  shown: &lengths [index_id, version, survey_id, origin, species, year, n_sets, n_collected, n_measured, n_estimated,
                   mean_length_cm, sd_length_cm, n_vessels, n_catching_vessels]
  chosen_by: length_years

indices.length_summary:
  shown: *lengths
  chosen_by: length_years_of_versions

summaries.length_totals:
  shown: [survey_id, origin, species]
  chosen_by: length_totals
  always:
    n_years: chosen_n_years
    n_sets: chosen_n_sets
    n_collected: chosen_n_collected
    n_measured: chosen_n_measured
    n_estimated: chosen_n_estimated
    mean_length_cm: chosen_mean_length_cm
    mean_of_yearly_means_cm: chosen_mean_of_yearly_means_cm
  partial: chosen_is_partial

summaries.length_frequencies:
  shown: [survey_id, origin, species, year, sex, length_bin_cm, n_animals, n_vessels]
  chosen_by: length_frequencies

# A combination comes under these rules where a member's estimates are rounded, and has that member's facts. It never
# uses a year of too few vessels, unless the survey became confidential later, and then it has `is_withheld`.
indices.combined:
  shown: &combined [combination_id, version, is_current, origin, year, estimate, cv, lcl, ucl, index_id, member_version,
                    process_sd, other_index_id, n_years, correlation, title, priors, fitted_at]
  rounded: {"true": [estimate, cv, lcl, ucl]}

indices.combined_series:
  shown: *combined
  rows: is_shown and not hides_estimates
  rounded: {"true": [estimate, cv]}

indices.combined_members:
  shown: *combined
  rounded: {"true": [process_sd]}

indices.combined_agreement:
  shown: *combined
  rounded: {"true": [correlation]}

indices.combinations:
  shown: *combined
