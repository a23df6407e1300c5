{#
DuckDB can replace a table or a view inside a transaction. dbt's own materializations build a copy, rename
twice and look up indexes and columns instead, which over a hundred small models is a third of the build.
These two only replace and describe, and hand a model with any further config over to dbt's own.
#}
{% materialization lean_table, adapter='duckdb' %}
    {% do return(materialization_table_duckdb() if sandbar.needs_dbts_own() else sandbar.replace_in_place('table')) %}
{% endmaterialization %}

{% materialization lean_view, adapter='duckdb' %}
    {% do return(materialization_view_duckdb() if sandbar.needs_dbts_own() else sandbar.replace_in_place('view')) %}
{% endmaterialization %}

{% macro needs_dbts_own() %}
    {% set honoured = ['materialized', 'schema', 'alias', 'tags', 'meta', 'enabled', 'group', 'access', 'docs'] %}
    {% set given = model.unrendered_config.keys() | reject('in', honoured + ['persist_docs']) | list %}
    {% do return(
        given or pre_hooks or post_hooks or config.get('contract').enforced
        or not (config.persist_relation_docs() and config.persist_column_docs())
    ) %}
{% endmacro %}

{% macro replace_in_place(kind) %}
    {% set existing = load_cached_relation(this) %}
    {% set relation = this.incorporate(type=kind) %}
    {% if existing and existing.type != kind %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
    {% call statement('main') %}{{ sandbar.replacement(relation, compiled_code) }}{% endcall %}
    {% do adapter.commit() %}
    {% do return({'relations': [relation]}) %}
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
