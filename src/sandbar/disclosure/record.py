"""This module keeps history.disclosures, the record of what stands behind each figure that has left the warehouse.

The record holds hashes alone: no name, no value and no figure. So it can outlive a purge, as the copies that people
keep of published/ do.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.disclosure.subtraction import KnownSums, has_enough_vessels
from sandbar.warehouse.arrow_types import BOOLEAN, TEXT
from sandbar.warehouse.ledgers import hash_of

_ROWS = pa.schema({"survey_hash": TEXT, "quantity_hash": TEXT, "is_checked": BOOLEAN, "records": pa.list_(pa.uint64())})

# A survey whose folder is renamed gets a new id, so the figures of every survey that has gone count against each.
_FIGURES_OF_SURVEY = """
    select quantity_hash, is_checked, records from history.disclosures
    where survey_hash = md5(?) or survey_hash not in (select md5(survey_id) from config.surveys)
"""


@dataclass(frozen=True)
class Sum:
    """This is one sum that a row of a table gives away, such as the catch of a year."""

    # Sums are compared only with those of the same quantity, since a count cannot be taken from a catch.
    quantity: str
    records: np.ndarray
    # If so, a sum of no records is refused too. A year without a catch tells of every vessel that fished it.
    needs_vessels: bool = False

    @cached_property
    def in_order(self) -> np.ndarray:
        return np.sort(self.records)

    @cached_property
    def key(self) -> tuple[str, bytes]:
        return _key(hash_of(self.quantity), self.in_order)


class Record:
    """This holds the figures of one survey that have left, and admits those that may follow them.

    A figure is *checked* if it passed the rule as it left. The others left under an earlier release, or while the
    survey was open. A new figure must be safe beside all of them. It must also be safe beside the checked ones alone,
    so that a new reader of one folder learns nothing that only the holders of old copies know.
    """

    def __init__(self, connection: DuckDBPyConnection, survey_id: str) -> None:
        self._connection = connection
        self._survey_id = survey_id
        self._everything = _Knowledge()
        self._checked = _Knowledge()
        self._new_rows: list[dict[str, object]] = []
        self._quantities_with_unchecked: set[str] = set()

        stored = connection.sql(_FIGURES_OF_SURVEY, params=[survey_id]).to_arrow_table()
        for quantity_hash, is_checked, records in zip(*stored.columns, strict=True):
            self._remember(quantity_hash.as_py(), records.values.to_numpy(), is_checked.as_py())

    def admits(self, sums: Sequence[Sum]) -> bool:
        """Returns whether these sums may all leave, and if so records them. Otherwise it records none."""
        if not all(map(_has_its_own_vessels, sums)):
            return False
        new_sums = [one for one in sums if len(one.records) > 0 and one.key not in self._checked.keys]
        beside_unchecked = [one for one in new_sums if one.key[0] in self._quantities_with_unchecked]
        if self._checked.is_exposed_by(new_sums) or self._everything.is_exposed_by(beside_unchecked):
            return False
        self._add(new_sums, is_checked=True)
        return True

    def add_unchecked(self, sums: Iterable[Sum]) -> None:
        """Records sums that have left without passing the rule."""
        self._add([one for one in sums if len(one.records) > 0], is_checked=False)

    def save(self) -> None:
        if self._new_rows:
            self._connection.from_arrow(pa.Table.from_pylist(self._new_rows, _ROWS)).insert_into("history.disclosures")
        self._new_rows = []

    def _add(self, sums: Iterable[Sum], is_checked: bool) -> None:
        already_there = self._checked.keys if is_checked else self._everything.keys
        for one in sums:
            if one.key in already_there:
                continue
            quantity_hash = hash_of(one.quantity)
            self._remember(quantity_hash, one.in_order, is_checked)
            self._new_rows.append(
                {
                    "survey_hash": hash_of(self._survey_id),
                    "quantity_hash": quantity_hash,
                    "is_checked": is_checked,
                    "records": one.in_order,
                }
            )

    def _remember(self, quantity_hash: str, records: np.ndarray, is_checked: bool) -> None:
        self._everything.add(quantity_hash, records)
        if is_checked:
            self._checked.add(quantity_hash, records)
        else:
            self._quantities_with_unchecked.add(quantity_hash)


class _Knowledge:
    """This is what one reader knows, of every quantity."""

    def __init__(self) -> None:
        self.keys: set[tuple[str, bytes]] = set()
        self._sums: dict[str, KnownSums] = defaultdict(KnownSums)
        # Figures wait here until their quantity is asked about, which most never are in a build with no new data.
        self._waiting: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, quantity_hash: str, records: np.ndarray) -> None:
        key = _key(quantity_hash, records)
        if key not in self.keys:
            self.keys.add(key)
            self._waiting[quantity_hash].append(records)

    def is_exposed_by(self, sums: Sequence[Sum]) -> bool:
        earlier_by_quantity: dict[str, list[np.ndarray]] = defaultdict(list)
        for one in sums:
            if one.key in self.keys:
                continue
            quantity_hash = hash_of(one.quantity)
            known = self._known_sums(quantity_hash)
            for earlier in earlier_by_quantity[quantity_hash]:
                known = known.with_figure(earlier)
            if known.would_expose_a_vessel(one.in_order):
                return True
            earlier_by_quantity[quantity_hash].append(one.in_order)
        return False

    def _known_sums(self, quantity_hash: str) -> KnownSums:
        for records in self._waiting.pop(quantity_hash, []):
            self._sums[quantity_hash] = self._sums[quantity_hash].with_figure(records)
        return self._sums[quantity_hash]


def _has_its_own_vessels(one: Sum) -> bool:
    if len(one.records) == 0:
        return not one.needs_vessels
    return has_enough_vessels(one.records)


def _key(quantity_hash: str, records: np.ndarray) -> tuple[str, bytes]:
    return quantity_hash, hashlib.sha256(records.tobytes()).digest()
