{# The value, as text, of the column of core.sets that a rule or a factor names. #}
{% macro set_value(column_name) -%}
    case
        when map_contains(sets.attributes, {{ column_name }}) then sets.attributes[{{ column_name }}]
        when {{ column_name }} = 'set_id' then sets.set_id
        when {{ column_name }} = 'year' then sets.year::varchar
        when {{ column_name }} = 'month' then sets.month::varchar
        when {{ column_name }} = 'latitude' then sets.latitude::varchar
        when {{ column_name }} = 'longitude' then sets.longitude::varchar
        when {{ column_name }} = 'x_km' then sets.x_km::varchar
        when {{ column_name }} = 'y_km' then sets.y_km::varchar
        when {{ column_name }} = 'depth_m' then sets.depth_m::varchar
        when {{ column_name }} = 'soak_minutes' then sets.soak_minutes::varchar
        when {{ column_name }} = 'hooks' then sets.hooks::varchar
    end
{%- endmacro %}

{# Whether a number satisfies the bounds in the current row. A bound that is not given holds. #}
{% macro is_within_bounds(number) -%}
    (
        (min_value is null or {{ number }} >= min_value)
        and (max_value is null or {{ number }} <= max_value)
        and (above_value is null or {{ number }} > above_value)
        and (below_value is null or {{ number }} < below_value)
    )
{%- endmacro %}

{# Rounding makes the sum the same in any order. #}
{% macro animals_where(condition) -%}
    round(sum(if({{ condition }}, lengths.n_animals, 0)), 8)
{%- endmacro %}
