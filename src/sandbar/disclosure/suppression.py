"""Cell suppression: choosing the rows of a table of totals that may be shown.

A total from fewer than three vessels is *sensitive*, and is withheld (primary suppression). A reader could still work
it out by adding and subtracting the others, so more totals are withheld until that is impossible (complementary
suppression). The search is greedy: it withholds small totals first, and does not promise the fewest.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sandbar.disclosure.groups import MIN_VESSELS

# The matrices hold only zeros and ones, so anything under these bounds is rounding error.
SINGULAR_VALUE_CUTOFF = 1e-9
ZERO_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Total:
    """A row of the table, which is a sum over some cells. A cell is the finest group that any row tells apart."""

    factor: str
    level: Hashable
    cells: frozenset[int]
    n_sets: int


def showable_totals(
    totals: Sequence[Total], vessels_by_cell: Sequence[frozenset], public_factors: Collection[str]
) -> list[Total]:
    """Returns the totals that may be shown.

    The totals of the `public_factors` are shown elsewhere, so withholding them here would hide nothing.
    """
    table = _Table(vessels_by_cell, public_factors)
    sensitive = [total for total in totals if table.has_too_few_vessels(total.cells)]
    shown = [total for total in totals if total not in sensitive]
    shown.sort(key=lambda total: (total.n_sets, str(total.level)))

    protected = table.protectable(sensitive, shown)
    if not protected:
        return shown

    complements = []
    while True:
        revealing = table.revealing_a_remainder(shown) or table.revealing_a_total(shown, protected)
        if not revealing:
            break
        shown.remove(revealing[0])
        complements.append(revealing[0])

    # A later suppression often makes an earlier one needless, so each is tried again.
    for total in reversed(complements):
        shown.append(total)
        if table.revealing_a_total(shown, protected) or table.revealing_a_remainder(shown):
            shown.pop()
    return shown


class _Reconstruction(NamedTuple):
    """The least-squares attempt to write some totals as weighted sums of others."""

    weights: np.ndarray  # (wanted totals, available totals)
    is_exact: np.ndarray  # (wanted totals,)


class _Table:
    """What a reader of the table can work out. The grand total is always taken to be public."""

    def __init__(self, vessels_by_cell: Sequence[frozenset], public_factors: Collection[str]) -> None:
        self._vessels_by_cell = vessels_by_cell
        self._public_factors = public_factors
        self._n_cells = len(vessels_by_cell)
        self._grand_total = Total(factor="", level=None, cells=frozenset(range(self._n_cells)), n_sets=0)

    def has_too_few_vessels(self, cells: frozenset[int]) -> bool:
        vessels: set[Hashable] = set()
        for cell in cells:
            vessels.update(self._vessels_by_cell[cell])
        return len(vessels) < MIN_VESSELS

    def protectable(self, sensitive: list[Total], shown: list[Total]) -> list[Total]:
        """Returns the sensitive totals that the public ones do not give away already. Nothing can hide the others."""
        if not sensitive:
            return []
        public = [total for total in shown if total.factor in self._public_factors]
        is_given_away = self._reconstruct(sensitive, public).is_exact
        return [total for total, given_away in zip(sensitive, is_given_away, strict=True) if not given_away]

    def revealing_a_remainder(self, shown: list[Total]) -> list[Total]:
        """Finds a total that, less one factor's totals inside it, leaves a remainder from too few vessels.

        Returns the totals of that subtraction that can be withheld, or an empty list if there is no such remainder.
        """
        factors = dict.fromkeys(total.factor for total in shown)
        for outer in (self._grand_total, *shown):
            for factor in factors:
                inner = [total for total in shown if total.factor == factor and total.cells < outer.cells]
                if not inner:
                    continue
                remainder = outer.cells.difference(*(total.cells for total in inner))
                suppressible = self._suppressible([*inner, outer])
                if remainder and suppressible and self.has_too_few_vessels(remainder):
                    return suppressible
        return []

    def revealing_a_total(self, shown: list[Total], protected: list[Total]) -> list[Total]:
        """Finds a protected total that is a weighted sum of the shown ones.

        Returns the totals of that sum that can be withheld, or an empty list if there is no such sum.
        """
        reconstruction = self._reconstruct(protected, shown)
        for weights in reconstruction.weights[reconstruction.is_exact]:
            used = [total for total, weight in zip(shown, weights, strict=True) if abs(weight) > ZERO_TOLERANCE]
            suppressible = self._suppressible(used)
            if suppressible:
                return suppressible
        return []

    def _suppressible(self, totals: list[Total]) -> list[Total]:
        return [
            total for total in totals if total is not self._grand_total and total.factor not in self._public_factors
        ]

    def _reconstruct(self, wanted: list[Total], available: list[Total]) -> _Reconstruction:
        """Solves A w = b, where the columns of A mark the cells of the available totals and b those of a wanted one."""
        design = self._incidence([self._grand_total, *available])
        targets = self._incidence(wanted)
        weights, *_ = np.linalg.lstsq(design, targets, rcond=SINGULAR_VALUE_CUTOFF)
        largest_error = np.abs(design @ weights - targets).max(axis=0)
        without_grand_total = weights[1:]
        return _Reconstruction(weights=without_grand_total.T, is_exact=largest_error < ZERO_TOLERANCE)

    def _incidence(self, totals: Sequence[Total]) -> np.ndarray:
        """Returns a matrix (cells, totals) that is one where the total includes the cell."""
        matrix = np.zeros((self._n_cells, len(totals)))
        for column, total in enumerate(totals):
            matrix[list(total.cells), column] = 1
        return matrix
