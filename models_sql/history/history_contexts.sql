with fitted as (
    select fits.index_id, fits.fingerprint, settings.survey_id
    from {{ ref('analysis_fits') }} as fits
    inner join {{ ref('config_index_settings') }} as settings using (index_id)
    where fits.fingerprint is not null
),

files as (
    select
        survey_id,
        list_sort(list(distinct { 'input_table': input_table, 'file': file, 'sha256': sha256 })) as input_files
    from {{ ref('raw_files') }}
    where input_table is not null
    group by survey_id
),

rules as (
    select
        index_id,
        list_sort(list(struct_pack(rule, n_sets, n_sets_only_this_rule, n_vessels))) as rule_counts
    from {{ ref('quality_rule_counts') }}
    group by index_id
),

stations as (
    select
        survey_id,
        list_sort(list(struct_pack(year, region, n_sets, n_vessels))) as stations
    from {{ ref('summaries_stations') }}
    group by survey_id
),

length_summaries as (
    select
        species.index_id,
        list_sort(list(struct_pack(
            species, year, n_sets, n_collected, n_measured, n_estimated,
            min_length_cm, max_length_cm, mean_length_cm, sd_length_cm, n_vessels, n_catching_vessels
        ))) as length_summary
    from {{ ref('summaries_lengths') }}
    inner join {{ ref('analysis_species') }} as species using (survey_id, species)
    where species.is_target
    group by species.index_id
),

lengths as (
    select
        index_id,
        list_sort(list(struct_pack(set_id, year, vessel_id, length_cm, sex, is_estimated))) as lengths
    from {{ ref('analysis_lengths') }}
    group by index_id
),

bystanders as (
    select index_id, list_sort(list(struct_pack(set_id, year, latitude, longitude, effort, cpue))) as bystanders
    from {{ ref('analysis_bystanders') }}
    group by index_id
),

bystander_lengths as (
    select sets.index_id, list_sort(list(struct_pack(sets.set_id, sets.year, lengths.length_cm))) as bystander_lengths
    from {{ ref('analysis_bystanders') }} as sets
    inner join {{ ref('core_lengths') }} as lengths using (survey_id, set_id)
    inner join {{ ref('analysis_species') }} as species using (index_id, survey_id, species)
    inner join {{ ref('config_index_settings') }} using (index_id, survey_id)
    where sets.is_out_for_its_year and species.is_target and {{ is_within_bounds('lengths.length_cm') }}
    group by sets.index_id
),

warnings as (
    select
        fitted.index_id,
        list_sort(list(struct_pack(check_name, message, summary))) as warnings
    from {{ ref('quality_warnings') }} as said
    inner join fitted using (survey_id)
    where coalesce(said.index_id, fitted.index_id) = fitted.index_id
    group by fitted.index_id
),

contexts as (
    select
        fitted.index_id,
        fitted.fingerprint,
        files.input_files,
        rules.rule_counts,
        stations.stations,
        length_summaries.length_summary,
        lengths.lengths,
        warnings.warnings,
        bystanders.bystanders,
        bystander_lengths.bystander_lengths,
        totals.n_unmeasured
    from fitted
    inner join files using (survey_id)
    left join rules using (index_id)
    left join stations using (survey_id)
    left join length_summaries using (index_id)
    left join lengths using (index_id)
    left join warnings using (index_id)
    left join bystanders using (index_id)
    left join bystander_lengths using (index_id)
    left join {{ ref('summaries_factor_totals') }} as totals using (index_id)
),

latest as (
    {% if is_incremental() %}
        select index_id, max(context_number) as context_number, arg_max(digest, context_number) as digest
        from {{ this }}
        group by index_id
    {% else %}
        select null::varchar as index_id, 0 as context_number, null::varchar as digest
    {% endif %}
)

select
    contexts.*,
    (coalesce(latest.context_number, 0) + 1)::integer as context_number,
    md5(to_json(contexts)) as digest,
    current_timestamp::timestamp as recorded_at
from contexts
left join latest using (index_id)
where latest.digest is distinct from md5(to_json(contexts))
