{# Each factor's level for the rows of a table that has the columns of core.sets. #}
{% macro levels_of(table) -%}
    with valued as (
        select
            factors.*,
            sets.set_id,
            {{ set_value('factors.column_name') }} as value,
            try_cast(value as double) as number
        from {{ table }} as sets
        inner join {{ ref('config_factors') }} as factors using (survey_id)
    ),

    banded as (
        select
            *,
            case
                when number is not null
                    then 1 + len(list_filter(breaks, lambda edge: number > edge or (includes_lower and number = edge)))
            end as band
        from valued
    )

    select
        index_id,
        set_id,
        factor,
        coalesce(
            case
                when breaks is not null then band_labels[band]
                when ends_with(value, '.0') then {{ without_point_zero('value') }}
                else value
            end,
            missing_level
        ) as level,
        coalesce(band, number) as level_order
    from banded
{%- endmacro %}
