"""This module rewrites a formula so that its result does not depend on how a value is stored or spelt.

Every number reaches a formula as a double, for which DuckDB's `7 // 2` is 3.5 and `7 || 'x'` is `7.0x`. And a code
reaches it in its commonest spelling, which a new year's file can change from `North` to `NORTH`. So each operation
that could tell the difference is replaced by one that cannot. In the templates below, `_1`, `_2` and so on stand for
the operation's operands.
"""

import copy
import re
from collections.abc import Mapping
from typing import Any

from sandbar.survey import expressions
from sandbar.survey.expressions import Node

NUMBER_AS_TEXT = r"regexp_replace(_1::varchar, '\.0$', '')"
WHOLE_QUOTIENT = "trunc(_1 // _2)"
LOWER_CASE = "lower(_1)"
PATTERN_IN_ANY_CASE = "'(?i)' || _1"
# This is the macro `match_key` of the SQL: neither letter case, spacing, leading zeros nor a trailing `.0` counts.
CODE_KEY = r"""
    regexp_replace(
        regexp_replace(
            lower(trim(regexp_replace(nfc_normalize(_1), '\s+', ' ', 'g'))), '^(-?\d+)[.,](0|00|0{4,})$', '\1'
        ),
        '^0+(\d+)$', '\1'
    )
"""

EQUALITY_TESTS = {
    "COMPARE_EQUAL",
    "COMPARE_NOTEQUAL",
    "COMPARE_IN",
    "COMPARE_NOT_IN",
    "COMPARE_DISTINCT_FROM",
    "COMPARE_NOT_DISTINCT_FROM",
}
JOINING_FUNCTIONS = {"||", "concat", "concat_ws"}
# The parser writes `like` as ~~, `not like` as !~~ and `glob` as ~~~.
SEARCHING_FUNCTIONS = {
    *("~~", "!~~", "~~~", "like_escape", "not_like_escape"),
    *("contains", "instr", "strpos", "position", "starts_with", "ends_with", "prefix", "suffix", "^@"),
}
# The second argument of each is a regular expression.
REGEX_FUNCTIONS = {"regexp_matches", "regexp_full_match", "regexp_extract", "regexp_replace", "regexp_split_to_array"}

_POSITION_IN_LIST = "list_position(list_transform(_1, lambda _item: lower(_item)), lower(_2))"
_IS_IN_LIST = "list_contains(list_transform(_1, lambda _item: lower(_item)), lower(_2))"
_PARTS = "regexp_split_to_array(_1, '(?i)' || regexp_escape(_2))"
# These are keyed by the function and the type of its first argument. Each names `_1` once, or a chain of calls would
# double in length with every link. The pattern `$.` matches nothing, as an empty text does in `replace`.
REPLACEMENTS = {
    ("nullif", "VARCHAR"): "list_filter([_1], lambda _item: lower(_item) is distinct from lower(_2))[1]",
    (
        "replace",
        "VARCHAR",
    ): r"regexp_replace(_1, '(?i)' || if(_2 = '', '$.', regexp_escape(_2)), replace(_3, '\', '\\'), 'g')",
    (
        "split_part",
        "VARCHAR",
    ): f"list_transform([{_PARTS}], lambda _item: if(_item is null, null, coalesce(_item[_3], '')))[1]",
    ("string_split", "VARCHAR"): _PARTS,
    ("list_position", "VARCHAR[]"): _POSITION_IN_LIST,
    ("list_contains", "VARCHAR[]"): _IS_IN_LIST,
    ("contains", "VARCHAR[]"): _IS_IN_LIST,
}
MAP_LOOK_UP = "map_values(_1)[list_position(list_transform(map_keys(_1), lambda _item: lower(_item)), lower(_2))]"

_OPERAND_NAME = re.compile(r"_(\d)")


def rewritten(sql: str, input_types: Mapping[str, str]) -> str:
    """Returns the SQL that is run for a formula. `input_types` has the type of each column that it reads."""
    tree = copy.deepcopy(expressions.parse_formula(sql))
    _Rewriter(input_types).rewrite(tree)
    return expressions.sql_of(tree)


class _Rewriter:
    """A rewriter changes the nodes of a syntax tree in place, from the leaves up."""

    def __init__(self, input_types: Mapping[str, str]) -> None:
        self._input_types = input_types

    def rewrite(self, node: Node) -> None:
        if node["class"] == "TYPE":
            return
        operands = list(expressions.children(node))
        for operand in operands:
            self.rewrite(operand)

        if node["class"] == "FUNCTION":
            self._rewrite_function(node, operands)
        elif node["class"] == "CAST":
            if self._type_of(node) == "VARCHAR":
                self._write_as_text(node["child"])
        elif node["class"] in ("COMPARISON", "BETWEEN") or node["type"] in EQUALITY_TESTS:
            self._rewrite_comparison(node, operands)
        elif node["type"] == "ARRAY_EXTRACT" and self._type_of(operands[0]).startswith("MAP(VARCHAR"):
            _replace(node, MAP_LOOK_UP, operands)

    def _rewrite_function(self, node: Node, operands: list[Node]) -> None:
        function = node["function_name"].lower()
        if not operands:
            return
        if function == "//":
            _replace(node, WHOLE_QUOTIENT, operands)
        elif function in JOINING_FUNCTIONS:
            for operand in operands:
                self._write_as_text(operand)
        elif function in REGEX_FUNCTIONS:
            _wrap(operands[1], PATTERN_IN_ANY_CASE)
        elif function in SEARCHING_FUNCTIONS and self._are_text(operands):
            for operand in operands:
                _wrap(operand, LOWER_CASE)
        else:
            template = REPLACEMENTS.get((function, self._type_of(operands[0])))
            if template and self._type_of(operands[1]) == "VARCHAR":
                _replace(node, template, operands)

    def _rewrite_comparison(self, node: Node, operands: list[Node]) -> None:
        if not self._are_text(operands):
            return
        # A part of a code keeps its leading zeros. So does a set's key, since 007 and 7 can be two sets.
        columns = expressions.column_names(operands)
        compares_a_code = node["type"] in EQUALITY_TESTS and bool(columns - {"set_id"})
        for operand in operands:
            _wrap(operand, CODE_KEY if compares_a_code else LOWER_CASE)

    def _write_as_text(self, node: Node) -> None:
        if self._type_of(node) == "DOUBLE":
            _wrap(node, NUMBER_AS_TEXT)

    def _are_text(self, nodes: list[Node]) -> bool:
        return all(self._type_of(node) == "VARCHAR" for node in nodes)

    def _type_of(self, node: Node) -> str:
        return expressions.sql_type(expressions.sql_of(node), self._input_types)


def _wrap(node: Node, template: str) -> None:
    _replace(node, template, [dict(node)])


def _replace(node: Node, template: str, operands: list[Node]) -> None:
    """Turns a node into the template's expression over these operands."""
    replacement = _filled(expressions.parse_expression(template), operands)
    # A named argument is known by its alias.
    if "alias" in node:
        replacement["alias"] = node["alias"]
    node.clear()
    node.update(replacement)


def _filled(part: Any, operands: list[Node]) -> Any:
    """Returns a part of a template's syntax tree, with the operands in the places of `_1`, `_2` and so on."""
    if isinstance(part, list):
        return [_filled(item, operands) for item in part]
    if not isinstance(part, dict):
        return part
    if part.get("class") == "COLUMN_REF":
        match = _OPERAND_NAME.fullmatch(part["column_names"][0])
        if match:
            operand = operands[int(match[1]) - 1]
            return {key: value for key, value in operand.items() if key != "alias"}
    return {key: _filled(value, operands) for key, value in part.items()}
