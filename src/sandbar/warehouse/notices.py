"""The notes and warnings that a build prints at its end."""

from duckdb import DuckDBPyConnection, DuckDBPyRelation

_NOTICES = """
    select 'Note: ' || survey_id || ': ' || message from quality.program_notices where severity = 'note'
    union all
    select 'Warning: ' || coalesce(index_id, survey_id) || ': ' || message from quality.warnings
    union all
    select 'Warning: ' || survey_id || ': ' || n_bad_values
        || if(n_bad_values = 1, ' bad value', ' bad values') || '; see quality.bad_rows'
    from quality.input_check
    order by 1
"""


def notices(connection: DuckDBPyConnection) -> list[str]:
    """Returns a line for each note and warning about the input, in alphabetical order."""
    return [line for (line,) in connection.execute(_NOTICES).fetchall()]


def unfitted(connection: DuckDBPyConnection) -> DuckDBPyRelation:
    """Returns the indices and the combinations of the last build that have no current version."""
    return connection.sql("""
        select index_id as name, severity, message from indices.status where not is_fitted
        union all
        select combination_id, severity, message from analysis.combinations where fingerprint is null
        order by name
    """)
