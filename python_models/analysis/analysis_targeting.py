"""This model chooses the targeted sets of each index that has `targeting`."""

from typing import Any

from sandbar.pipeline.fitting.targeting import targeting_table


def model(dbt: Any, session: Any) -> Any:
    surveys = dbt.ref("config_surveys")
    companions = dbt.ref("analysis_companions")
    return targeting_table(session, surveys, companions)
