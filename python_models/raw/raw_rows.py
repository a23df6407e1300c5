from typing import Any

from sandbar.pipeline.ingestion.raw_tables import row_table


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("raw_spellings")  # which reads the files for both
    return row_table(session, dbt.ref("config_surveys"), dbt.ref("raw_files"))
