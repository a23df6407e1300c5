{# The schema `core`, not `main_core`. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}

{# Model names must be unique, so each starts with its schema: core_sets is the table core.sets. #}
{% macro generate_alias_name(custom_alias_name, node) -%}
    {{ custom_alias_name or node.name.removeprefix(node.config.schema ~ '_') }}
{%- endmacro %}
