from typing import Any

from sandbar.pipeline.ingestion.survey_views import create_survey_views


def model(dbt: Any, session: Any) -> Any:
    return create_survey_views(session, dbt.ref("config_surveys"), dbt.ref("core_sets"))
