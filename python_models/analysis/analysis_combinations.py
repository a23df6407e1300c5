"""This model fits each combination of indices that has changed, and has a row for every combination."""

from typing import Any

from sandbar.pipeline.fitting.combining import combination_table


def model(dbt: Any, session: Any) -> Any:
    members = dbt.ref("config_combinations")
    series = dbt.ref("analysis_member_series")
    return combination_table(session, members, series)
