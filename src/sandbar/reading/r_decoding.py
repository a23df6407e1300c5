"""This module decodes R's serialization format with the rdata library, and adds limits, speed and progress.

rdata makes several Python objects for each string, which takes minutes on a large table. A survey's strings are mostly
repeats, so the classes here make them once for each distinct string. They extend some of rdata's private methods, and a
test compares their results with those of the library alone.
"""

import io
import struct
import sys
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from rdata.conversion import SimpleConverter
from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from sandbar.reading import limits

# `saveRDS` and `save` begin so, unless they are told to write ASCII.
XDR_SIGNATURES = (b"X\n", b"RDX2\nX\n", b"RDX3\nX\n")

# A string is its flags, its length, and its bytes. NA has the length -1. The flags' last byte is the type of object.
STRING_HEAD = struct.Struct(">ii")
TYPE_MASK = 0xFF

STRINGS_BETWEEN_LOOKS_AT_THE_CLOCK = 100_000
SECONDS_BETWEEN_PROGRESS_LINES = 4


def decode(name: str, content: bytes, constructors: Mapping[Any, Any], encoding: str) -> Any:
    """Returns the Python form of the object in an unpacked R file. `constructors` makes it for each R class."""
    return _Converter(constructors, default_encoding=encoding).convert(_parse(name, content))


def _parse(name: str, content: bytes) -> RData:
    for signature in XDR_SIGNATURES:
        if content.startswith(signature):
            return _Parser(name, content, start=len(signature)).parse_all()
    return parse_data(content, altrep_constructor_dict=_compact_vector_constructors())


def _compact_vector_constructors() -> dict[bytes, Any]:
    """Returns rdata's constructors, with a limit on sequences such as `1:1e9`, which R saves as three numbers."""

    def limited(constructor: Any) -> Any:
        def construct(state: RObject) -> Any:
            length, _start, _step = state.value
            limits.check_table_size(n_rows=int(length))
            return constructor(state)

        return construct

    constructors: dict[bytes, Any] = dict(DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        constructors[kind] = limited(constructors[kind])
    return constructors


class _Parser(ParserXDR):
    def __init__(self, name: str, content: bytes, start: int) -> None:
        super().__init__(memoryview(b""), expand_altrep=True, altrep_constructor_dict=_compact_vector_constructors())
        # Opened on the bytes themselves, the file takes no copy of them.
        self.file = io.BytesIO(content)
        self.file.seek(start)
        self._name = name
        self._content = content
        self._last_progress_at = time.perf_counter()

    def _parse_array_values(self, dtype: Any, length: int) -> Any:
        limits.check_table_size(n_rows=length)
        return super()._parse_array_values(dtype, length)

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[RObject]:
        """Returns the elements of a list, or of a vector of strings."""
        length = self.parse_int()
        limits.check_table_size(n_rows=length)
        if length > 0 and self._is_at_a_string():
            return self._parse_strings(length)
        return [self.parse_R_object(reference_list, bytecode_rep_list) for _ in range(length)]

    def _is_at_a_string(self) -> bool:
        (flags,) = struct.unpack_from(">i", self._content, self.file.tell())
        return flags & TYPE_MASK == RObjectType.CHAR.value

    def _parse_strings(self, n_strings: int) -> list[RObject]:
        content = self._content
        start = self.file.tell()
        strings_by_bytes: dict[bytes, RObject] = {}
        strings = []
        for n_read in range(n_strings):
            _, length = STRING_HEAD.unpack_from(content, start)
            end = start + STRING_HEAD.size
            if length > 0:
                end += length
            stored_bytes = content[start:end]
            string = strings_by_bytes.get(stored_bytes)
            if string is None:
                self.file.seek(start)
                string = self.parse_R_object()
                strings_by_bytes[stored_bytes] = string
            strings.append(string)
            start = end
            if n_read % STRINGS_BETWEEN_LOOKS_AT_THE_CLOCK == 0:
                self._show_progress(start)
        self.file.seek(start)
        return strings

    def _show_progress(self, n_bytes_read: int) -> None:
        if time.perf_counter() - self._last_progress_at >= SECONDS_BETWEEN_PROGRESS_LINES:
            print(f"Decoding {self._name}: {n_bytes_read / len(self._content):.0%}", file=sys.stderr)
            self._last_progress_at = time.perf_counter()


class _Converter(SimpleConverter):
    def _convert_next(self, data: RData | RObject) -> Any:
        is_plain_strings = isinstance(data, RObject) and data.info.type == RObjectType.STR and not data.info.object
        if not is_plain_strings:
            return super()._convert_next(data)
        assert isinstance(data, RObject)
        # The parser has given all the repeats of a string the same object.
        distinct_strings = {id(string): string for string in data.value}
        texts = {key: self._convert_next(string) for key, string in distinct_strings.items()}
        return np.array([texts[id(string)] for string in data.value], dtype=object)
