from typing import Any

from sandbar.pipeline.ingestion.raw_tables import spelling_table


def model(dbt: Any, session: Any) -> Any:
    return spelling_table(session, dbt.ref("config_surveys"), dbt.ref("raw_files"))
