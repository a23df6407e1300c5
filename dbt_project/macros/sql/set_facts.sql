{# All that a version stores of a set, as JSON: its own values, then its levels. #}
{% macro set_facts() -%}
    json_array(
        struct_pack(sets.year, sets.month, sets.vessel_id, sets.latitude, sets.longitude, sets.catch, sets.effort),
        sets.levels
    )
{%- endmacro %}
