from typing import Any

from sandbar.pipeline.fitting.combining import member_table


def model(dbt: Any, session: Any) -> Any:
    return member_table(session, dbt.ref("config_surveys"))
