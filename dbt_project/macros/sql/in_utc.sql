{# A cleaned timestamp, less any offset that it carries. Null if it is a date without a time. #}
{% macro in_utc(text) -%}
    case
        when length({{ text }}) = 19 then {{ text }}::timestamp
        when length({{ text }}) > 19 then {{ text }}[:19]::timestamp
            - to_hours({{ text }}[20:22]::integer) - to_minutes(({{ text }}[20] || {{ text }}[23:])::integer)
    end
{%- endmacro %}
