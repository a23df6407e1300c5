from typing import Any

from sandbar.pipeline.ingestion.raw_tables import file_table


def model(dbt: Any, session: Any) -> Any:
    return file_table(session, dbt.ref("config_surveys"))
