"""A health check is given `Findings`. It returns a `Result`, or None if it does not apply to the index."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from sandbar.stats.method import Factor, Method, variables_of
from sandbar.stats.refit import Changes

# A message names this many faults, and only counts the rest.
MAX_LISTED = 40

Grade = Literal["note", "caution", "serious"]


class Sensitivity(NamedTuple):
    """A sensitivity is the index as it would be with a check's remedy. It is fitted only if the check fails."""

    # The remedy as the subject of a sentence, such as "a curve for depth".
    words: str
    # This returns the series, with the columns `year`, `estimate` and `cv`, or raises a SandbarError.
    series: Callable[[], pd.DataFrame]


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
    # The cells that the user gave, if any.
    domain: pd.DataFrame | None
    # This returns the series of the same index with some changes.
    refit: Callable[[Changes], pd.DataFrame]
    # The sets that `fit_index` left out of a spatial index for their position. A build leaves them out in SQL.
    stray_sets: pd.DataFrame | None = None

    @property
    def model_factors(self) -> list[str]:
        """These factors are in some term of the final model."""
        variables = {name for term in self.estimator.terms["term"] for name in variables_of(term)}
        return [name for name in self.factors if name in variables]

    def was_passed_over(self, term: str) -> bool:
        """Says whether some submodel could not try a term."""
        return any(term in obstacles for obstacles in self.estimator.passed_over.values())

    def sensitivity(self, words: str, changes: Changes) -> Sensitivity:
        """Returns the sensitivity that a refit with these changes gives."""
        return Sensitivity(words, lambda: self.refit(changes))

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
    # A failed check is graded by what this does to the index.
    sensitivity: Sensitivity | None = None
    # It gets at least this grade, whatever the sensitivity shows. Some faults need no refit.
    least_grade: Grade = "note"


def passes_if_none(what: str, faults: Iterable[object], remedy: str) -> Result:
    """Returns a result that passes if there are no faults. Its message lists them, once each, after `what`."""
    names = list(dict.fromkeys(str(fault) for fault in faults))
    listing = ", ".join(names[:MAX_LISTED]) or "none"
    if len(names) > MAX_LISTED:
        listing += f" and {len(names) - MAX_LISTED:,} more"
    return Result(is_ok=not names, value=len(names), message=f"{what}: {listing}.", remedy=remedy)
