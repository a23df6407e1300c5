"""What a build has to say about its input."""

from duckdb import DuckDBPyConnection

_NOTICES = """
    select 'Note: ' || survey_id || ': ' || message from quality.program_notices where severity = 'note'
    union all
    select 'Warning: ' || coalesce(index_id, survey_id) || ': ' || message from quality.warnings
    union all
    select 'Warning: ' || survey_id || ': ' || n_bad_values || ' bad values; see quality.bad_rows'
    from quality.input_check
    order by 1
"""


def notices(connection: DuckDBPyConnection) -> list[str]:
    return [line for (line,) in connection.execute(_NOTICES).fetchall()]
