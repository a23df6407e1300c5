{# One list column of history.versions as a table, flagged where the three-vessel rule withholds a row. #}
{% macro version_results(column, has_year=false, with_confidentiality=false) -%}
    with results as (
        select
            index_id,
            version,
            origin,
            unnest({{ column }}, max_depth := 2)
        from {{ ref('history_versions') }}
    )

    select
        results.*,
        {% if with_confidentiality %}versions.is_confidential,{% endif %}
        versions.is_withheld
        {% if has_year %}or list_contains(versions.withheld_years, results.year){% endif %} as is_withheld
    from results
    inner join {{ ref('indices_versions') }} as versions using (index_id, version)
{%- endmacro %}

{# One list column of each version's latest context as a table. #}
{% macro version_context(column) -%}
    select
        versions.index_id,
        versions.version,
        versions.origin,
        unnest(contexts.{{ column }}, max_depth := 2)
    from {{ ref('indices_versions') }} as versions
    inner join {{ ref('history_contexts') }} as contexts using (index_id, context_number)
{%- endmacro %}

{# A list column of each version's latest context, flagged by its rows' own number of vessels. #}
{% macro version_summary(column, n_vessels='n_vessels') -%}
    with summary as ({{ version_context(column) }})

    select
        summary.*,
        versions.is_withheld or (summary.n_sets > 0 and {{ too_few_vessels(n_vessels) }}) as is_withheld
    from summary
    inner join {{ ref('indices_versions') }} as versions using (index_id, version)
{%- endmacro %}

{# One list column of history.combinations as a table. #}
{% macro combination_results(column) -%}
    select
        versions.combination_id,
        versions.version,
        versions.is_current,
        versions.origin,
        unnest(stored.{{ column }}, max_depth := 2),
        versions.is_withheld
    from {{ ref('indices_combinations') }} as versions
    inner join {{ ref('history_combinations') }} as stored using (combination_id, version)
{%- endmacro %}

{#
A result that both indices and combinations store, with a combination's id as index_id. A combination that used a year
which is now withheld has no rows here, since the three-vessel rule knows a row's owner only by its index_id.
#}
{% macro index_and_combination_results(column, has_year=false) -%}
    select * exclude (is_withheld), false as is_combination, is_withheld
    from ({{ version_results(column, has_year) }}) as of_indices
    union all by name
    select combination_id as index_id, * exclude (combination_id, is_current), true as is_combination
    from ({{ combination_results(column) }}) as of_combinations
    where not is_withheld
{%- endmacro %}

{# An index's title. One that is made up ends with the id, since a dashboard would merge two series of one name. #}
{% macro index_title(settings) -%}
    coalesce(
        {{ settings }} ->> 'title',
        versions.species || ', ' || versions.survey_name || ' (' || versions.index_id || ')'
    )
{%- endmacro %}
