{#
The union of one kind of staging model over the programs that have it: stg_<id>__sets, and so on.
A user's project lists its own programs in the variable `programs`.
#}
{% macro from_each_program(part, columns) -%}
    {% set built_in = {
        'coastspan_ne': ['sets'],
        'coastspan_se': ['sets'],
        'logbook': ['sets', 'catches', 'notices'],
        'observer': ['sets'],
        'sefsc_bll': ['sets', 'notices'],
    } %}
    {% set users = var('programs', {}) %}
    {% set programs = dict(built_in, **users) if users is mapping else built_in %}
    {%- for id, parts in programs.items() if part in parts %}
        {{ 'union all' if not loop.first }}
        select {{ columns }} from {{ ref('stg_' ~ id ~ '__' ~ part) }}
        where survey_id = '{{ id }}'
    {%- endfor %}
{%- endmacro %}
