{# East of Greenwich is positive, and 200 is -160. #}
{% macro within_180(longitude) -%}
    if({{ longitude }} > 180, round({{ longitude }} - 360, 10), {{ longitude }})
{%- endmacro %}
