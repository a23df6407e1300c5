{# One Unicode form, single spaces, and none at the ends. #}
{% macro tidy(text) -%}
    trim(regexp_replace(nfc_normalize({{ text }}), '[\s\p{Z}\x{FEFF}\x{200B}\x00]+', ' ', 'g'))
{%- endmacro %}

{# A spreadsheet turns the key 17 into 17.0. Three zeros stay, since 17,000 may be seventeen thousand. #}
{% macro without_point_zero(text) -%}
    regexp_replace({{ text }}, '^(-?\d+)[.,](0|00|0{4,})$', '\1')
{%- endmacro %}

{# Two codes are the same if this is: letter case, spacing and leading zeros do not count. #}
{% macro match_key(text) -%}
    regexp_replace(lower({{ without_point_zero(tidy(text)) }}), '^0+(\d+)$', '\1')
{%- endmacro %}

{% macro match_keys(texts) -%}
    list_transform({{ texts }}, lambda item: {{ match_key('item') }})
{%- endmacro %}
