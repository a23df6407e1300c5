{# The one list of the built-in programs, with the models that each has: stg_<id>__sets, and so on. #}
{% macro from_each_program(part, columns) -%}
    {% set programs = {
        'coastspan_ne': ['sets'],
        'coastspan_se': ['sets'],
        'logbook': ['sets', 'catches', 'notices'],
        'observer': ['sets'],
        'sefsc_bll': ['sets', 'notices'],
    } %}
    {%- for id, parts in programs.items() if part in parts %}
        {{ 'union all' if not loop.first }}
        select {{ columns }} from {{ ref('stg_' ~ id ~ '__' ~ part) }}
    {%- endfor %}
{%- endmacro %}
