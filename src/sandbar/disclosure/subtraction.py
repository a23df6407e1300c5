"""Which rows of a table of totals may be shown, so that no withheld one can be had by adding and subtracting."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from sandbar.disclosure.groups import MIN_VESSELS


@dataclass(frozen=True)
class Total:
    """A row of the table: the sum over some atoms, which are the finest groups that any row tells apart."""

    factor: str
    level: Hashable
    atoms: frozenset[int]
    size: int


def showable(totals: Sequence[Total], vessels: Sequence[frozenset], known: Collection[str]) -> list[Total]:
    """`vessels` are each atom's. The totals of the `known` factors are shown elsewhere, and cannot be withheld."""

    def is_too_few(atoms: frozenset[int]) -> bool:
        return len(reduce(or_, (vessels[atom] for atom in atoms), frozenset())) < MIN_VESSELS

    whole = Total("", None, frozenset(range(len(vessels))), 0)
    thin = [total for total in totals if is_too_few(total.atoms)]
    shown = sorted((total for total in totals if total not in thin), key=lambda total: (total.size, str(total.level)))

    def weights_giving(wanted: list[Total], given: list[Total]) -> tuple[np.ndarray, np.ndarray]:
        """A row for each that is wanted, and whether it gives that total exactly."""
        rows, sums = _indicators([whole, *given], len(vessels)), _indicators(wanted, len(vessels))
        weights = np.linalg.lstsq(rows, sums, rcond=1e-9)[0]
        return weights.T[:, 1:], np.abs(rows @ weights - sums).max(axis=0) < 1e-6

    # Withholding other rows cannot hide what the known totals give by themselves.
    is_lost = list(weights_giving(thin, [total for total in shown if total.factor in known])[1]) if thin else []
    secret = [total for total, lost in zip(thin, is_lost, strict=True) if not lost]

    def exposing_a_remainder() -> list[Total]:
        for outer in (whole, *shown):
            for factor in dict.fromkeys(total.factor for total in shown):
                inner = [total for total in shown if total.factor == factor and total.atoms < outer.atoms]
                rest = outer.atoms.difference(*(total.atoms for total in inner))
                culprits = [total for total in (*inner, outer) if total.factor not in (*known, whole.factor)]
                if inner and rest and culprits and is_too_few(rest):
                    return culprits
        return []

    def adding_up_to_a_secret() -> list[Total]:
        weights, is_exact = weights_giving(secret, shown)
        for own in weights[is_exact]:
            used = [total for total, weight in zip(shown, own, strict=True) if abs(weight) > 1e-6]
            if culprits := [total for total in used if total.factor not in known]:
                return culprits
        return []

    removed = []
    while secret and (culprits := exposing_a_remainder() or adding_up_to_a_secret()):
        shown.remove(culprits[0])
        removed.append(culprits[0])
    # Most of those that went on the way are needless in the end.
    for total in reversed(removed):
        shown.append(total)
        if adding_up_to_a_secret() or exposing_a_remainder():
            shown.pop()
    return shown


def _indicators(totals: Sequence[Total], n_atoms: int) -> np.ndarray:
    matrix = np.zeros((n_atoms, len(totals)))
    for column, total in enumerate(totals):
        matrix[list(total.atoms), column] = 1
    return matrix
