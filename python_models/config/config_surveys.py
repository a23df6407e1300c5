from typing import Any

from sandbar.pipeline.configuration import survey_table


def model(dbt: Any, session: Any) -> Any:
    return survey_table(session)
