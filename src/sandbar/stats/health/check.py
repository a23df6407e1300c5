"""What a health check is given, and what it gives back. One that does not apply gives None."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from sandbar.stats.method import Factor, Method

MAX_LISTED = 40


@dataclass(frozen=True)
class Findings:
    data: pd.DataFrame
    factors: Mapping[str, Factor]
    method: Method
    estimator: Any  # the one whose list the check is in
    estimates: pd.DataFrame
    peels: pd.DataFrame
    mohns_rho: float

    def name_of(self, row: int) -> str:
        return f"set {self.data['set_id'].iloc[row]}" if "set_id" in self.data else f"row {self.data.index[row]}"


class Result(NamedTuple):
    is_ok: bool
    value: float
    message: str
    remedy: str


def none_of(what: str, found: Iterable[object], remedy: str) -> Result:
    """Passes if nothing was found, and otherwise lists it."""
    items = list(dict.fromkeys(map(str, found)))
    more = f" and {len(items) - MAX_LISTED:,} more" * (len(items) > MAX_LISTED)
    return Result(not items, len(items), f"{what}: {', '.join(items[:MAX_LISTED]) or 'none'}{more}.", remedy)
