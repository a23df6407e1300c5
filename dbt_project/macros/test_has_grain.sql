{# Fails on each combination of the columns that stands in more than one row. #}
{% test has_grain(model, columns) %}
    select {{ columns | join(', ') }}
    from {{ model }}
    group by all
    having count(*) > 1
{% endtest %}

{# dbt's own `relationships` test, for a key of several columns. #}
{% test belongs_to(model, to, columns) %}
    select {{ columns | join(', ') }}
    from {{ model }}
    anti join {{ to }} as parent using ({{ columns | join(', ') }})
{% endtest %}
