{# The three-vessel rule. Sets without a vessel count for none, so doubt withholds. #}
{% macro too_few_vessels(n_vessels) -%}
    (is_confidential and coalesce({{ n_vessels }}, 0) < 3)
{%- endmacro %}
