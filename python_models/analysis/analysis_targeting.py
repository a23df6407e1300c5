from typing import Any

from sandbar.pipeline.fitting.targeting import targeting_table


def model(dbt: Any, session: Any) -> Any:
    return targeting_table(session, dbt.ref("config_surveys"), dbt.ref("analysis_companions"))
