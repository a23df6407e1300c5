"""This model works out the trends of every stored version of an index or a combination."""

from typing import Any

from sandbar.warehouse.trends import trend_table


def model(dbt: Any, session: Any) -> Any:
    return trend_table(session, dbt.ref("indices_shown_years"))
