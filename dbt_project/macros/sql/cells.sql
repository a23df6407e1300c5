{# The cells of some rows of raw.rows, spelt out. A joined cell's source is its parent's file and line. #}
{% macro cells_of(rows) -%}
    select
        cells.row_id,
        cells.file_id,
        cells.line,
        spellings.* exclude (file_id, n_cells),
        spellings.file_id as source_file_id,
        coalesce(cells.joined_lines[list_position(cells.joined_file_ids, spellings.file_id)], cells.line) as source_line
    from (
        select row_id, file_id, line, joined_file_ids, joined_lines, unnest([key_cell] || cells || attribute_cells) as id
        from {{ rows }}
    ) as cells
    inner join {{ ref('raw_spellings') }} as spellings on cells.id = spellings.spelling_id
{%- endmacro %}

{# The columns of `given`, with the results of the row's formulas, in `computed`, in their place. #}
{% macro with_formulas(types) -%}
    given.* replace (
        {%- for name, type in types.items() %}
            if(map_contains(computed.replaced, '{{ name }}'), computed.replaced['{{ name }}']::{{ type }}, given.{{ name }})
                as {{ name }},
        {%- endfor %}
        if(computed.row_id is null, given.attributes, map_concat(given.attributes, computed.attributes)) as attributes
    )
{%- endmacro %}

{# A standard field of a row of stg_row_values, as text. Two lists are quicker to make than a map. #}
{% macro field_value(name) -%}
    field_values[list_position(fields, '{{ name }}')]
{%- endmacro %}
