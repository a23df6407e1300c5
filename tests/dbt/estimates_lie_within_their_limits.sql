select index_id, year from {{ ref('indices_current') }}
where
    (estimate is null) <> (status in ('not_sampled', 'excluded', 'too_few_positives'))
    or (estimate > 0 and (isfinite(ucl) and estimate between lcl and ucl) is not true)
