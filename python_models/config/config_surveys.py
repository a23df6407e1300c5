from typing import Any

from sandbar.pipeline.ingestion.configuration import survey_table


def model(dbt: Any, session: Any) -> Any:
    return survey_table(session)
