from typing import Any

from sandbar.pipeline.quality.gate import expectation_table


def model(dbt: Any, session: Any) -> Any:
    return expectation_table(session, dbt.ref("config_surveys"), dbt.ref("core_sets"), dbt.ref("analysis_sets"))
