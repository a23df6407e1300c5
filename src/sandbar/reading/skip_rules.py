"""This module applies `skip_rows`, by which survey.yml names rows that are not data, such as weekly totals."""

import fnmatch
import re
from collections.abc import Sequence
from typing import Any

from sandbar.reading.grid import text_of
from sandbar.reading.header import Layout, normalized

# A layout holds the column of each rule under a field with this prefix.
SKIP_FIELD_PREFIX = "skip_rows."


def skip_field(rule_index: int) -> str:
    """Returns the field under which a layout holds a rule's column. Users count the rules from 1."""
    return f"{SKIP_FIELD_PREFIX}{rule_index + 1}"


class SkipPattern:
    """A pattern matches the whole of one column's value, in any letter case and spacing. `*` stands for any text."""

    def __init__(self, position: int, header: str, like: str) -> None:
        # quality.skipped_rows knows these rows by the first word.
        self.reason = f"skip_rows has {header} like '{like}'"
        self._position = position
        # To fnmatch, `?` and `[` are wildcards too, unless they stand in brackets.
        pattern = re.sub(r"[?[]", r"[\g<0>]", normalized(like))
        self._regex = re.compile(fnmatch.translate(pattern))

    def matches(self, row: Sequence[Any]) -> bool:
        value = row[self._position] if self._position < len(row) else ""
        return self._regex.match(normalized(text_of(value))) is not None


def skip_patterns(layout: Layout, likes: Sequence[str]) -> list[SkipPattern]:
    """Returns a pattern for each rule whose column the file has. `check_layout` reports the others."""
    patterns = []
    for rule_index, like in enumerate(likes):
        field = skip_field(rule_index)
        if field in layout.positions:
            patterns.append(SkipPattern(layout.positions[field][0], layout.header_of(field), like))
    return patterns
