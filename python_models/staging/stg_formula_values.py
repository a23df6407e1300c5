from typing import Any

from sandbar.pipeline.ingestion.formulas import formula_table


def model(dbt: Any, session: Any) -> Any:
    return formula_table(
        dbt.ref("config_surveys"), dbt.ref("stg_read_sets"), dbt.ref("stg_read_rows"), dbt.ref("stg_read_domain")
    )
