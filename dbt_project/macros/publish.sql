{# Only a hook can see that every test of the run passed. The plugin's `store` does the work. #}
{% macro publish(results) %}
    {% if execute and flags.WHICH in ('build', 'run', 'seed', 'retry') %}
        {% do adapter.store_relation('sandbar', this, [], '', '', {'nodes': graph.nodes.values(), 'results': results}) %}
        select error(problem) from meta.last_build where starts_with(problem, 'Nothing was published')
    {% endif %}
{% endmacro %}
