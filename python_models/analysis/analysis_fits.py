"""This model fits each index that has changed, and has a row for every index."""

from typing import Any

from sandbar.pipeline.fitting.fits import UpstreamTables, fit_table


def model(dbt: Any, session: Any) -> Any:
    tables = UpstreamTables(
        surveys=dbt.ref("config_surveys"),
        inputs=dbt.ref("analysis_inputs"),
        sets=dbt.ref("analysis_sets"),
        levels=dbt.ref("analysis_levels"),
        domain=dbt.ref("core_domain"),
        domain_levels=dbt.ref("analysis_domain_levels"),
        meshes=dbt.ref("stg_meshes"),
        expectation_results=dbt.ref("quality_expectation_results"),
    )
    return fit_table(session, tables)
