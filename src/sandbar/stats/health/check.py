"""A health check is given `Findings`. It returns a `Result`, or None if it does not apply to the index."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from sandbar.stats.method import Factor, Method

# A message names this many faults, and only counts the rest.
MAX_LISTED = 40


@dataclass(frozen=True)
class Findings:
    """These are the inputs and the results of a fit, for the checks to look at."""

    data: pd.DataFrame
    factors: Mapping[str, Factor]
    method: Method
    # A check in the list of one kind of estimator may use the attributes of that kind.
    estimator: Any
    estimates: pd.DataFrame
    peels: pd.DataFrame
    mohns_rho: float

    def name_of(self, row: int) -> str:
        """Names the set at a position in the data, so that the user can find it."""
        if "set_id" in self.data:
            return f"set {self.data['set_id'].iloc[row]}"
        return f"row {self.data.index[row]}"


class Result(NamedTuple):
    """A result is one row of the health table."""

    is_ok: bool
    # This is the figure that the check judged, such as a ratio or a number of faults.
    value: float
    # The message says what was found, and the remedy what to do if the check failed.
    message: str
    remedy: str


def passes_if_none(what: str, faults: Iterable[object], remedy: str) -> Result:
    """Returns a result that passes if there are no faults. Its message lists them, once each, after `what`."""
    names = list(dict.fromkeys(str(fault) for fault in faults))
    listing = ", ".join(names[:MAX_LISTED]) or "none"
    if len(names) > MAX_LISTED:
        listing += f" and {len(names) - MAX_LISTED:,} more"
    return Result(is_ok=not names, value=len(names), message=f"{what}: {listing}.", remedy=remedy)
