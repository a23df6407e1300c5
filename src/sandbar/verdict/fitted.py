"""This module gives the verdict of a fit that is not stored."""

from typing import TYPE_CHECKING

import pandas as pd

from sandbar.verdict.stored import Finding, Trend, Verdict

if TYPE_CHECKING:
    from sandbar.stats import IndexFit

FINDING_COLUMNS = ["check_name", "grade", "effect", "message", "remedy"]


def verdict_of_fit(name: str, fit: "IndexFit") -> Verdict:
    failed = fit.health[~fit.health["is_ok"]].sort_values("effect", ascending=False)
    return Verdict(
        name=name,
        concern=fit.concern,
        findings=[Finding(**row) for row in _rows(failed[FINDING_COLUMNS])],
        trends={row["measure"]: Trend(**row) for row in _rows(fit.trends)},
        is_held_back=False,
    )


def _rows(table: pd.DataFrame) -> list[dict]:
    """A missing value becomes None, as it is when read from the warehouse."""
    return table.astype(object).where(table.notna(), None).to_dict("records")
