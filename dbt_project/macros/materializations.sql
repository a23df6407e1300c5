{#
DuckDB can replace a table or a view inside a transaction. dbt's own materializations build a copy, rename
twice and look up indexes and columns instead, which over a hundred small models is a third of the build.
#}
{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set relation = begin_replacing('table') %}
    {% if model.language == 'python' %}
        {% call statement('main', language='python') -%}
{{ compiled_code }}

def materialize(table, connection):
    connection.register("model_result", table)
    connection.execute({{ replacement(relation, 'from model_result') | tojson }})
    connection.unregister("model_result")
        {%- endcall %}
        {% call statement('begin') %}select 1{% endcall %}
    {% else %}
        {% call statement('main') %}{{ replacement(relation, compiled_code) }}{% endcall %}
    {% endif %}
    {% do return(finish_replacing(relation)) %}
{% endmaterialization %}

{% materialization view, adapter='duckdb' %}
    {% set relation = begin_replacing('view') %}
    {% call statement('main') %}{{ replacement(relation, compiled_code) }}{% endcall %}
    {% do return(finish_replacing(relation)) %}
{% endmaterialization %}

{% macro begin_replacing(kind) %}
    {% set existing = load_cached_relation(this) %}
    {% if existing and existing.type != kind %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
    {% if pre_hooks or post_hooks %}
        {% do exceptions.raise_compiler_error('The table and view materializations of this project run no hooks.') %}
    {% endif %}
    {% do return(this.incorporate(type=kind)) %}
{% endmacro %}

{% macro replacement(relation, query) %}
    create or replace {{ relation.type }} {{ relation }} as (
        {{ query }}
    );
    comment on {{ relation.type }} {{ relation }} is {{ duckdb_escape_comment(model.description) }};
    {%- for name, column in model.columns.items() %}
        comment on column {{ relation }}."{{ name }}" is {{ duckdb_escape_comment(column.description) }};
    {%- endfor %}
{% endmacro %}

{% macro finish_replacing(relation) %}
    {% do adapter.commit() %}
    {% do return({'relations': [relation]}) %}
{% endmacro %}
