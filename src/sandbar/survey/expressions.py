"""This module checks that a formula is one SQL expression over one row, and always gives the same result.

DuckDB's own parser does the reading. It gives a syntax tree as JSON, in which a node is a dict with a `class`, such
as FUNCTION or COLUMN_REF.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from sandbar.errors import SettingsError
from sandbar.warehouse.relations import quoted_name

Node = dict[str, Any]

# These are far above what a formula needs. They keep the parser's time and Python's recursion in bounds.
MAX_LENGTH = 10_000
MAX_BRACKETS = 20
MAX_DEPTH = 100
TOO_LONG_A_CHAIN = f"it has more than {MAX_DEPTH} operations in a chain; split it into several formulas"

# This is the most that a formula can pad a text or a list to.
MAX_WIDTH = 1000
# The second argument of each is the length of its result.
PADDING_FUNCTIONS = {"lpad", "rpad", "list_resize", "array_resize", "bitstring"}
FORMATTING_FUNCTIONS = {"printf", "format"}

SQL_TYPES = {"text": "varchar", "number": "double", "whole_number": "bigint", "date": "date", "timestamp": "timestamp"}

# The classes of node that a formula may hold. Subqueries and windows, among others, are left out.
ALLOWED_CLASSES = {
    "BETWEEN",
    "CASE",
    "CAST",
    "COLLATE",
    "COLUMN_REF",
    "COMPARISON",
    "CONJUNCTION",
    "CONSTANT",
    "FUNCTION",
    "OPERATOR",
    "TYPE",
}

# DuckDB counts these functions as consistent, but they depend on the day, the release or the database, or can fill
# the memory.
FORBIDDEN_FUNCTIONS = re.compile(
    r"age|version|alias|hash|range|generate_series|repeat|(pg|has|inet|current|json)_.*|(session_)?user"
)

_QUOTED_TEXT = re.compile(r"'[^']*'|\"[^\"]*\"")
_JINJA_OPENING = re.compile(r"\{[{%#]")
# `case` and `end` nest as brackets do.
_BRACKET = re.compile(r"[(\[{]|\bcase\b|[)\]}]|\bend\b")
_OPENING_BRACKETS = ("(", "[", "{", "case")
# The parser gives these keys to a `select` that has no further clause, such as `where` or `order by`.
_KEYS_OF_A_BARE_SELECT = {"type", "cte_map", "select_list", "from_table", "aggregate_handling"}
_NUMERIC_SQL_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(.*\)")
# These are placeholders, such as `%05d` in printf and `{:>5}` in format.
_PLACEHOLDER = re.compile(r"%[^a-zA-Z%]*|\{[^}]*")


def sandbox() -> DuckDBPyConnection:
    """Opens a database that holds nothing and can reach no file."""
    connection = duckdb.connect(
        config={
            "enable_external_access": "false",
            "autoload_known_extensions": "false",
            "memory_limit": "2GB",
        }
    )
    connection.execute("set TimeZone = 'UTC'; set lock_configuration = true")
    return connection


@cache
def _parser() -> DuckDBPyConnection:
    """Returns the one sandbox in which all formulas are parsed."""
    return sandbox()


def names_in(sql: str) -> set[str]:
    """Returns the columns that a formula reads, in lower case."""
    tree = parse_formula(sql)
    return column_names(_walk(tree))


def names_used_as_text(sql: str) -> set[str]:
    """Returns the columns that a formula joins as text, or uses beside a string as in `gear = 'J'`, in lower case."""
    names = set()
    for node in _walk(parse_formula(sql)):
        operands = list(children(node))
        has_string_operand = any(_is_string(operand) for operand in operands)
        joins_text = node.get("function_name") in ("||", "concat")
        if has_string_operand or joins_text:
            names.update(column_names(operands))
    return names


def result_type(sql: str, input_types: Mapping[str, str]) -> str:
    """Returns the type that a formula gives, `text`, `number` or `date`, from the types of the columns it reads."""
    duckdb_type = sql_type(sql, input_types)
    if _NUMERIC_SQL_TYPE.fullmatch(duckdb_type):
        return "number"
    if duckdb_type in ("VARCHAR", "BOOLEAN"):
        return "text"
    if duckdb_type == "DATE":
        return "date"
    raise SettingsError(f"it gives {duckdb_type}, and a formula must give a number, text, a date, or true and false")


def sql_type(sql: str, input_types: Mapping[str, str]) -> str:
    """Returns DuckDB's name for the type of an expression, such as `DOUBLE`."""
    # A dict cannot be the key of a cache, and a tuple can.
    return _sql_type(sql, tuple(input_types.items()))


@cache
def _sql_type(sql: str, input_types: tuple[tuple[str, str], ...]) -> str:
    typed_nulls = [f"null::{SQL_TYPES[value_type]} as {quoted_name(name)}" for name, value_type in input_types]
    # A formula may read no column, but a select must have one.
    input_row = ", ".join(typed_nulls) or "1"
    try:
        # The line break keeps a comment at the end of the formula from hiding the bracket.
        relation = _parser().sql(f"select (\n{sql}\n) from (select {input_row})")
        (column_type,) = relation.types
    except duckdb.Error as error:
        first_line = str(error).splitlines()[0]
        message = re.sub(r"^[\w ]+Error: ", "", first_line)
        raise SettingsError(message) from None
    return str(column_type)


def sql_of(tree: Node) -> str:
    """Returns the SQL of an expression's syntax tree."""
    parsed = json.loads(_serialized("null"))
    parsed["statements"][0]["node"]["select_list"] = [{key: value for key, value in tree.items() if key != "alias"}]
    [(statement,)] = _parser().execute("select json_deserialize_sql(?)", [json.dumps(parsed)]).fetchall()
    return statement.removeprefix("SELECT ")


def _serialized(sql: str) -> str:
    """Returns the syntax tree of `select <sql>` as JSON. DuckDB parses only whole statements."""
    query = "select json_serialize_sql(?, skip_empty := true, skip_null := true)"
    [(serialized,)] = _parser().execute(query, [f"select {sql}"]).fetchall()
    return serialized


@cache
def parse_formula(sql: str) -> Node:
    """Returns the syntax tree of a formula, and refuses one that holds anything that is not allowed."""
    _check_text(sql)
    tree = parse_expression(sql)
    for node in _walk(tree):
        _check_node(node)
    return tree


def _check_text(sql: str) -> None:
    """Refuses Jinja, and a formula too deep or too long to be handed to the parser."""
    outside_quotes = _QUOTED_TEXT.sub("", sql)
    if _JINJA_OPENING.search(outside_quotes):
        raise SettingsError("a formula is plain SQL, and takes no Jinja")

    depth = 0
    for bracket in _BRACKET.findall(outside_quotes.lower()):
        if bracket in _OPENING_BRACKETS:
            depth += 1
        else:
            depth -= 1
        if depth > MAX_BRACKETS:
            raise SettingsError(f"it is nested more than {MAX_BRACKETS} deep; split it into several formulas")

    if len(sql) > MAX_LENGTH:
        raise SettingsError(f"it is over the limit of {MAX_LENGTH:,} characters; split it into several formulas")


def _check_node(node: Node) -> None:
    if node["class"] not in ALLOWED_CLASSES:
        raise SettingsError(f"a formula is an expression over one row, and takes no {node['class'].lower()}")
    if node["class"] == "FUNCTION":
        function = node["function_name"]
        is_in_main_schema = node.get("schema", "main") == "main"
        if not is_in_main_schema or not _is_allowed_function(function):
            raise SettingsError(f"{function}() is not a function of one row's values that always gives the same result")
        _check_width(function.lower(), list(children(node)))


def _check_width(function: str, arguments: list[Node]) -> None:
    """Refuses a call that could make a value of any length, as `rpad(area, 1000000000, 'x')` would in every row."""
    if function in PADDING_FUNCTIONS and len(arguments) > 1:
        widths = [_literal_text(arguments[1])]
    elif function in FORMATTING_FUNCTIONS and arguments:
        if not _is_string(arguments[0]):
            raise SettingsError(f"{function}() needs its format written out, in quotes")
        placeholders = " ".join(_PLACEHOLDER.findall(_literal_text(arguments[0])))
        # A `*`, or a second brace, takes the width from an argument.
        widths = re.findall(r"\d+|(?<=[%.0 +-])\*|(?<=\S)\{", placeholders)
    else:
        return
    if not all(width.isdecimal() and float(width) <= MAX_WIDTH for width in widths):
        raise SettingsError(f"{function}() needs its width written as a number, within the limit of {MAX_WIDTH:,}")


def _literal_text(node: Node) -> str:
    """Returns a constant as it was written, or empty text for any other node."""
    return node.get("literal", {}).get("text", "")


def parse_expression(sql: str) -> Node:
    """Returns the syntax tree of one expression."""
    try:
        parsed = json.loads(_serialized(sql))
    except (RecursionError, duckdb.Error):
        raise SettingsError(TOO_LONG_A_CHAIN) from None
    if "depth limit" in parsed.get("error_message", ""):
        raise SettingsError(TOO_LONG_A_CHAIN)
    if parsed["error"]:
        raise SettingsError(f"this is not one SQL expression: {parsed['error_message']}")

    statements = [statement["node"] for statement in parsed["statements"]]
    if len(statements) > 1 or not _selects_one_expression(statements[0]):
        raise SettingsError("a formula is one expression, with no select, from, alias or second statement")
    return statements[0]["select_list"][0]


def _selects_one_expression(statement: Node) -> bool:
    """Says whether a statement is `select <expression>`, with no alias, `from` or other clause."""
    if not statement.keys() <= _KEYS_OF_A_BARE_SELECT:
        return False
    expressions = statement.get("select_list", [])
    if len(expressions) != 1 or "alias" in expressions[0]:
        return False
    return statement["from_table"]["type"] == "EMPTY"


@cache
def _is_allowed_function(function: str) -> bool:
    """Says whether a function depends on its arguments alone.

    Some of DuckDB's functions are macros, which are written in SQL. One is allowed if all that it uses is allowed.
    """
    query = """
        select macro_definition from duckdb_functions()
        where function_name = ? and (function_type = 'macro' or (function_type = 'scalar' and stability = 'CONSISTENT'))
    """
    overloads = _parser().execute(query, [function.lower()]).fetchall()
    macro_nodes: list[Node] = []
    for (macro_definition,) in overloads:
        if macro_definition:
            macro_nodes.extend(_walk(parse_expression(macro_definition)))

    if not overloads or FORBIDDEN_FUNCTIONS.fullmatch(function.lower()):
        return False
    if any(node["class"] == "SUBQUERY" for node in macro_nodes):
        return False
    # A function that needs no brackets, such as current_date, is parsed as a column.
    if any(FORBIDDEN_FUNCTIONS.fullmatch(name) for name in column_names(macro_nodes)):
        return False
    called_functions = [node["function_name"] for node in macro_nodes if node["class"] == "FUNCTION"]
    return all(_is_allowed_function(called) for called in called_functions)


def _walk(node: Node, depth: int = 0) -> Iterator[Node]:
    """Yields a node and all the nodes below it."""
    if depth > MAX_DEPTH:
        raise SettingsError(TOO_LONG_A_CHAIN)
    yield node
    for child in children(node):
        yield from _walk(child, depth + 1)


def children(parent: Any) -> Iterator[Node]:
    """Yields the nodes directly below a node, looking through any lists and dicts that are not nodes themselves."""
    if isinstance(parent, dict):
        values = list(parent.values())
    elif isinstance(parent, list):
        values = parent
    else:
        return
    for value in values:
        if isinstance(value, dict) and "class" in value:
            yield value
        else:
            yield from children(value)


def column_names(nodes: Iterable[Node]) -> set[str]:
    """Returns the names of those nodes that are columns, in lower case."""
    names = set()
    for node in nodes:
        if node["class"] == "COLUMN_REF":
            name = ".".join(node["column_names"])
            if name:
                names.add(name.lower())
    return names


def _is_string(node: Node) -> bool:
    literal = node.get("literal", {})
    return literal.get("kind") == "STRING"
