"""This module decides whether a new figure, with those already known, gives a figure of fewer than three vessels.

A descriptive figure is a sum with a term for each of some records, such as the catches of one year's sets. A reader
can add and subtract figures, with any weights, and the result is again such a sum. A new figure is safe if no sum
that uses it is left with the records of only one or two vessels. That covers the difference of two figures, a total
less its parts, and longer chains, such as this year's total less last year's total less the new year.

This is the exact test of query auditing (Chin and Ozsoyoglu 1982, IEEE Trans. Softw. Eng. 8: 574-582), with a
vessel's records in the place of one individual's.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from sandbar.disclosure.partition import UNCOUNTED, Partition, vessels_of

# With only two vessels in a figure, each could subtract its own records and learn the other's.
MIN_VESSELS = 3

# The records without a vessel count for none, since they may all be of one that is already counted.
NO_VESSEL = 0

# The weights are small whole numbers, so a sum that is not exact misses some record by far more than this.
TOLERANCE = 1e-4
# This keeps the normal equations solvable where some known figures are sums of others.
RIDGE = 1e-7
# Up to this many entries, a dense matrix is quicker than a sparse one.
MAX_DENSE_ENTRIES = 20_000

_NONE = -1


def has_enough_vessels(records: np.ndarray) -> bool:
    vessels = np.unique(vessels_of(records))
    return len(vessels[vessels != NO_VESSEL]) >= MIN_VESSELS


@dataclass(frozen=True)
class KnownSums:
    """These are the figures of one quantity that a reader knows.

    A figure is an array of records. A record that is listed twice has twice the weight.
    """

    partition: Partition = field(default_factory=Partition)

    def with_figure(self, figure: np.ndarray) -> "KnownSums":
        return KnownSums(self.partition.with_figure(figure))

    def would_expose_a_vessel(self, figure: np.ndarray) -> bool:
        """Whether the figure would let a reader work out a new sum over the records of fewer than three vessels."""
        # From here on, one record stands for all those of its vessel that no figure tells apart from it.
        columns = self.partition.columns_beside(figure)
        weights = columns.weights
        vessels = columns.vessels
        if _is_plainly_safe(weights, columns.groups, vessels):
            return False

        known = _figures_that_could_cancel(self.partition.groups.matrix(columns.groups), weights, vessels)
        is_in_play = (known.sum(axis=0) > 0) | (weights > 0)
        search = _Search(known[:, is_in_play], weights[is_in_play], vessels[is_in_play])
        return search.finds_an_exposure()


def _is_plainly_safe(weights: np.ndarray, groups: np.ndarray, vessels: np.ndarray) -> bool:
    """This quick test passes most figures. One that it does not pass may still be safe.

    Suppose that two records have the same weight in every known figure, and the new figure has only one of them. No
    subtraction can then cancel both. Three such pairs, with no vessel in common, leave three vessels in any result.
    """
    is_inside = weights > 0
    is_unused = vessels != NO_VESSEL
    for _ in range(MIN_VESSELS):
        partner_by_group = np.full(groups.max(initial=UNCOUNTED) + 1, _NONE)
        is_partner = is_unused & ~is_inside
        partner_by_group[groups[is_partner]] = vessels[is_partner]
        # Nothing can cancel a record that is in no known figure, so it needs no partner.
        partner_by_group[UNCOUNTED] = NO_VESSEL
        partners = partner_by_group[groups]

        candidates = np.flatnonzero(is_unused & is_inside & (partners != _NONE))
        if len(candidates) == 0:
            return False
        chosen = candidates[-1]
        is_unused &= (vessels != vessels[chosen]) & (vessels != partners[chosen])
    return True


def _figures_that_could_cancel(known: sparse.csr_array, weights: np.ndarray, vessels: np.ndarray) -> sparse.csr_array:
    """Returns the rows of `known` that a subtraction could use. Leaving out the others only saves time."""
    # A figure is of no use if it has three vessels' records that no other figure has, since those would remain.
    while True:
        n_holders = np.bincount(known.indices, minlength=len(weights)) + (weights > 0)
        is_own_record = ((n_holders == 1) & (vessels != NO_VESSEL))[known.indices]
        rows = np.repeat(np.arange(known.shape[0]), np.diff(known.indptr))
        own_rows = rows[is_own_record]
        own_vessels = vessels[known.indices[is_own_record]]
        # A row's records are in order of vessel, so each of its vessels starts one run.
        starts_a_run = (np.diff(own_rows, prepend=_NONE) != 0) | (np.diff(own_vessels, prepend=_NONE) != 0)
        is_of_use = np.bincount(own_rows[starts_a_run], minlength=known.shape[0]) < MIN_VESSELS
        if is_of_use.all():
            break
        known = known[is_of_use]

    # Nor is a figure of use if no chain of shared records links it to the new one.
    is_linked = known @ weights > 0
    while True:
        is_reached = known @ (known.T @ is_linked) > 0
        if (is_reached == is_linked).all():
            return known[is_linked]
        is_linked = is_reached


class _Search:
    """This looks for one or two vessels, outside whose records the new figure is a weighted sum of the known ones."""

    def __init__(self, known: sparse.csr_array, weights: np.ndarray, vessels: np.ndarray) -> None:
        n_figures, n_records = known.shape
        self._known = known.toarray() if n_figures * n_records <= MAX_DENSE_ENTRIES else known.tocsc()
        self._weights = weights
        self._vessels, self._vessel_numbers = np.unique(vessels, return_inverse=True)

    def finds_an_exposure(self) -> bool:
        residuals = self._residuals(np.ones(len(self._weights), bool))
        is_already_known = _are_zero(residuals)
        if is_already_known:
            return False
        # The vessels with the largest residuals are usually the exposed ones, if any are. So they are tried first.
        squares_by_vessel = np.bincount(self._vessel_numbers, residuals**2)
        suspects = np.argsort(squares_by_vessel)
        suspects = suspects[self._vessels[suspects] != NO_VESSEL]
        return self._is_exposed_among(suspects[-(MIN_VESSELS - 1) :]) or self._is_exposed_among(suspects)

    def _is_exposed_among(self, suspects: np.ndarray) -> bool:
        """Whether a subtraction can leave the records of only one or two of these vessels, given by their numbers."""
        must_cancel = self._vessels != NO_VESSEL
        must_cancel[suspects] = False
        if not _are_zero(self._residuals(must_cancel[self._vessel_numbers])):
            return False
        if len(suspects) < MIN_VESSELS:
            return True
        # Two vessels cannot lie in all three thirds of the suspects, so one third can be cleared. Dealing the likeliest
        # suspects to different thirds usually ends the search at once.
        thirds = [suspects[first::MIN_VESSELS] for first in range(MIN_VESSELS)]
        return any(self._is_exposed_among(suspects[~np.isin(suspects, third)]) for third in thirds)

    def _residuals(self, is_wanted: np.ndarray) -> np.ndarray:
        """Returns what is left of the new figure on the wanted records, after least squares on the known figures."""
        known = self._known[:, is_wanted]  # (figures, wanted records)
        weights = self._weights[is_wanted]  # (wanted records,)
        products = known @ known.T + RIDGE * np.eye(known.shape[0])  # (figures, figures)
        multipliers = np.linalg.solve(products, known @ weights)  # (figures,)
        return weights - known.T @ multipliers


def _are_zero(residuals: np.ndarray) -> bool:
    return bool(np.abs(residuals).max(initial=0) < TOLERANCE)
