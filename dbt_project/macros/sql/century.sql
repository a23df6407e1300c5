{# A two-digit year is the latest such year that is not after next year. #}
{% macro with_century(short_year) -%}
    {{ short_year }} + if(2000 + {{ short_year }} > year(current_date) + 1, 1900, 2000)
{%- endmacro %}
