from typing import Any

from sandbar.pipeline.fitting.combining import combination_table


def model(dbt: Any, session: Any) -> Any:
    return combination_table(session, dbt.ref("config_combinations"), dbt.ref("analysis_member_series"))
