from typing import Any

from sandbar.pipeline.ingestion import cell_table


def model(dbt: Any, session: Any) -> Any:
    return cell_table(session, dbt.ref("config_surveys"), dbt.ref("raw_files"))
