"""The known figures of one quantity, kept as the partition that they make of the records.

Records with the same weight in every figure form a *group*, and one vessel's records in a group form a *cell*. No sum
of figures can tell two records of a cell apart. So an audit needs a column for each cell, however many records it has.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

# A record is a 64-bit number. These low bits are a hash of its content, and the others a hash of its vessel.
CONTENT_BITS = 40

# The group of the records that are in no known figure.
UNCOUNTED = 0


def vessels_of(records: np.ndarray) -> np.ndarray:
    return (records >> np.uint64(CONTENT_BITS)).astype(np.int64)


def _no_integers() -> np.ndarray:
    return np.empty(0, np.int64)


def _only_zero() -> np.ndarray:
    return np.zeros(1, np.int64)


@dataclass(frozen=True)
class Groups:
    """Each figure splits its records off from their groups. These arrays have an entry for each group."""

    # The group from which it was split, the figure that split it off, and its weight in that figure.
    parents: np.ndarray = field(default_factory=_only_zero)
    figures: np.ndarray = field(default_factory=_only_zero)
    weights: np.ndarray = field(default_factory=_only_zero)
    n_figures: int = 0

    def with_figure(self, parents: np.ndarray, weights: np.ndarray) -> "Groups":
        return Groups(
            parents=np.concatenate([self.parents, parents]),
            figures=np.concatenate([self.figures, np.full(len(parents), self.n_figures)]),
            weights=np.concatenate([self.weights, weights]),
            n_figures=self.n_figures + 1,
        )

    def matrix(self, groups: np.ndarray) -> sparse.csr_array:
        """Returns the weights of the known figures, with the shape (figures, len(groups)).

        A group is in the figure that split it off, and in each figure that split off one of its ancestors.
        """
        shape = (self.n_figures, len(groups))
        columns = np.arange(len(groups))
        found_groups = [_no_integers()]
        found_columns = [_no_integers()]
        while (is_counted := groups != UNCOUNTED).any():
            groups = groups[is_counted]
            columns = columns[is_counted]
            found_groups.append(groups)
            found_columns.append(columns)
            groups = self.parents[groups]
        found = np.concatenate(found_groups)
        places = (self.figures[found], np.concatenate(found_columns))
        matrix = sparse.csr_array((self.weights[found].astype(float), places), shape=shape)
        matrix.sort_indices()
        return matrix


@dataclass(frozen=True)
class Columns:
    """These are the cells as a new figure would divide them, in order of vessel."""

    groups: np.ndarray
    vessels: np.ndarray
    # Their weights in the new figure.
    weights: np.ndarray


@dataclass(frozen=True)
class _Parts:
    """A part holds those records of a cell that have one weight, above zero, in a new figure."""

    cells: np.ndarray
    weights: np.ndarray
    sizes: np.ndarray
    # The place of each of the figure's records among all the records, and its part.
    record_positions: np.ndarray
    record_parts: np.ndarray
    # For every cell, the number of its records that the figure leaves out.
    sizes_outside: np.ndarray


@dataclass(frozen=True)
class Partition:
    """A figure is an array of records. A record that is listed twice has twice the weight."""

    groups: Groups = field(default_factory=Groups)
    # Every record of any figure, in order, and its cell.
    records: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint64))
    record_cells: np.ndarray = field(default_factory=_no_integers)
    # These have an entry for each cell. A cell whose records have all been split off has the size 0.
    cell_groups: np.ndarray = field(default_factory=_no_integers)
    cell_vessels: np.ndarray = field(default_factory=_no_integers)
    cell_sizes: np.ndarray = field(default_factory=_no_integers)

    def with_figure(self, figure: np.ndarray) -> "Partition":
        """Returns the partition in which each part of the figure is a new cell."""
        widened = self._with_records_of(figure)
        parts = widened._parts_of(figure)
        parents, weights, part_groups = _distinct_pairs(widened.cell_groups[parts.cells], parts.weights)
        record_cells = widened.record_cells.copy()
        record_cells[parts.record_positions] = len(widened.cell_sizes) + parts.record_parts
        return Partition(
            groups=self.groups.with_figure(parents, weights),
            records=widened.records,
            record_cells=record_cells,
            cell_groups=np.concatenate([widened.cell_groups, len(self.groups.parents) + part_groups]),
            cell_vessels=np.concatenate([widened.cell_vessels, widened.cell_vessels[parts.cells]]),
            cell_sizes=np.concatenate([parts.sizes_outside, parts.sizes]),
        )

    def columns_beside(self, figure: np.ndarray) -> Columns:
        widened = self._with_records_of(figure)
        parts = widened._parts_of(figure)
        cells_outside = np.flatnonzero(parts.sizes_outside)
        cells = np.concatenate([cells_outside, parts.cells])
        weights = np.concatenate([np.zeros(len(cells_outside), np.int64), parts.weights])
        order = np.argsort(widened.cell_vessels[cells], kind="stable")
        return Columns(widened.cell_groups[cells[order]], widened.cell_vessels[cells[order]], weights[order])

    def _with_records_of(self, figure: np.ndarray) -> "Partition":
        """Adds the records that are in no known figure, in a new cell for each vessel."""
        is_new = np.searchsorted(self.records, figure) == np.searchsorted(self.records, figure, side="right")
        if not is_new.any():
            return self
        # With counts, numpy sorts, which is several times quicker here than the hashing that it does without them.
        new_records, _ = np.unique(figure[is_new], return_counts=True)
        vessels, new_cells, sizes = np.unique(vessels_of(new_records), return_inverse=True, return_counts=True)
        places = np.searchsorted(self.records, new_records)
        return replace(
            self,
            records=np.insert(self.records, places, new_records),
            record_cells=np.insert(self.record_cells, places, len(self.cell_sizes) + new_cells),
            cell_groups=np.concatenate([self.cell_groups, np.full(len(vessels), UNCOUNTED)]),
            cell_vessels=np.concatenate([self.cell_vessels, vessels]),
            cell_sizes=np.concatenate([self.cell_sizes, sizes]),
        )

    def _parts_of(self, figure: np.ndarray) -> _Parts:
        records, record_weights = np.unique(figure, return_counts=True)
        positions = np.searchsorted(self.records, records)
        record_cells = self.record_cells[positions]
        cells, weights, record_parts = _distinct_pairs(record_cells, record_weights)
        return _Parts(
            cells=cells,
            weights=weights,
            sizes=np.bincount(record_parts),
            record_positions=positions,
            record_parts=record_parts,
            sizes_outside=self.cell_sizes - np.bincount(record_cells, minlength=len(self.cell_sizes)),
        )


def _distinct_pairs(numbers: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the number and the weight of each distinct pair, and which of those each given pair is."""
    base = weights.max(initial=0) + 1
    pairs, pair_numbers = np.unique(numbers * base + weights, return_inverse=True)
    return pairs // base, pairs % base, pair_numbers
