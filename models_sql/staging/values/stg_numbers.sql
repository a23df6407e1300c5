{{ config(materialized='lean_view') }}

with spellings as (
    select
        spellings.spelling_id,
        spellings.file_id,
        spellings.field,
        spellings.value,
        fields.* exclude (field),
        files.separator,
        regexp_replace(replace(spellings.tidy_value, '−', '-'), '[ ''’](\d{3})\b', '\1', 'g') as digits
    from {{ ref('stg_spellings') }} as spellings
    inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field, value_type)
    where fields.value_type in ('number', 'whole_number') and spellings.tidy_value is not null
),

-- 1,234 and 1.234 can each be read two ways. Every other spelling shows its own decimal mark.
shapes as (
    select
        *,
        regexp_full_match(digits, '[+-]?[1-9]\d{0,2}[.,]\d{3}') as looks_grouped,
        try_cast(regexp_replace(digits, '[.,+-]', '', 'g') as double) as ungrouped,
        case
            when not regexp_matches(digits, '[.,]') then null
            when looks_grouped and ungrouped * unit_factor > max_value then regexp_extract(digits, '[.,]')
            when looks_grouped then null
            when regexp_full_match(digits, '[+-]?(\d*\.\d*([eE][+-]?\d+)?|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)') then '.'
            when regexp_full_match(digits, '[+-]?(\d*,\d*([eE][+-]?\d+)?|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)') then ','
        end as own_mark
    from spellings
),

marks as (
    select
        file_id,
        field,
        if(min(own_mark) = max(own_mark), min(own_mark), null) as column_mark,
        if(
            min(min(own_mark)) over whole_file = max(max(own_mark)) over whole_file,
            min(min(own_mark)) over whole_file,
            null
        ) as file_mark
    from shapes
    group by file_id, field
    window whole_file as (partition by file_id)
),

decided as (
    select
        shapes.*,
        coalesce(
            shapes.own_mark,
            case when shapes.looks_grouped then coalesce(
                marks.column_mark,
                case shapes.value_format when 'decimal_point' then '.' when 'decimal_comma' then ',' end,
                marks.file_mark,
                case
                    when shapes.separator = ',' then '.'
                    when shapes.field in ('count', 'hooks') then null
                    when shapes.separator = ';' then if(contains(shapes.digits, ','), ',', null)
                    when contains(shapes.digits, '.') then '.'
                end
            ) end
        ) as mark
    from shapes
    inner join marks using (file_id, field)
),

numbers as (
    select
        *,
        case
            when mark = '.' then try_cast(replace(digits, ',', '') as double)
            when mark = ',' then try_cast(replace(replace(digits, '.', ''), ',', '.') as double)
            when regexp_full_match(digits, '[+-]?\d+([eE][+-]?\d+)?') then try_cast(digits as double)
        end as written,
        -- Rounding keeps 636 mm exactly on an edge of 63.6 cm. Adding zero turns -0 into 0.
        round(if(is_negated, -abs(written), written) * unit_factor, 10) + 0 as number,
        looks_grouped and mark is null as is_ambiguous,
        list_contains(list_transform(missing_codes, lambda code: try_cast(code as double)), written) as is_missing
    from decided
)

select
    spelling_id,
    file_id,
    field,
    value,
    case
        when is_missing then null
        when is_ambiguous
            then 'may have a decimal mark or a thousands separator; set `format` to decimal_point or decimal_comma'
        when number is null or abs(number) > 1e15 then 'is not a number; if it means missing, list it under `missing`'
        when number < min_value then printf('is impossible: the least is %g', min_value / unit_factor)
        when number > max_value then printf('is impossible: the most is %g', max_value / unit_factor)
        when value_type = 'whole_number' and number <> floor(number)
            then 'is not a whole number' || if(field = 'count', '; for raised counts set `type: number`', '')
    end as reason,
    case when reason is null and is_missing is not true then number::varchar end as clean_value,
    is_ambiguous
from numbers
