"""This model lists the unmapped columns that look like an effort, a catch or a record of absences."""

from typing import Any

from sandbar.pipeline.quality.unmapped_columns import unmapped_column_table


def model(dbt: Any, session: Any) -> Any:
    return unmapped_column_table(dbt.ref("config_surveys"), dbt.ref("raw_files"), dbt.ref("core_catches"))
