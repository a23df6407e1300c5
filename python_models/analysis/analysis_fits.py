from typing import Any

from sandbar.pipeline.fitting import fit_table


def model(dbt: Any, session: Any) -> Any:
    return fit_table(
        session,
        surveys=dbt.ref("config_surveys"),
        inputs=dbt.ref("analysis_inputs"),
        sets=dbt.ref("analysis_sets"),
        levels=dbt.ref("analysis_levels"),
        expectation_results=dbt.ref("quality_expectation_results"),
    )
