"""A formula's SQL, judged by DuckDB's own parser: one scalar expression that always gives the same result."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from sandbar.errors import SettingsError
from sandbar.warehouse.relations import quoted_name

Node = dict[str, Any]

MAX_LENGTH = 10_000
MAX_BRACKETS = 20
MAX_DEPTH = 100
TOO_LONG_A_CHAIN = f"it has more than {MAX_DEPTH} operations in a chain; split it into several formulas"

SQL_TYPES = {"text": "varchar", "number": "double", "date": "date", "timestamp": "timestamp"}
PLAIN_CLASSES = {"COLUMN_REF", "CONSTANT", "FUNCTION", "CASE", "CAST", "TYPE", "COMPARISON", "CONJUNCTION"}
PLAIN_CLASSES |= {"OPERATOR", "BETWEEN", "COLLATE"}

# DuckDB counts these as consistent, but they tell of the day, the release or the database, or fill the memory.
UNSOUND = re.compile(
    r"age|version|alias|hash|range|generate_series|repeat|(pg|has|inet|current|json)_.*|(session_)?user"
)


def sandbox() -> DuckDBPyConnection:
    """A database that holds nothing, and reaches no file."""
    limits = {"enable_external_access": "false", "autoload_known_extensions": "false", "memory_limit": "2GB"}
    connection = duckdb.connect(config=dict(limits))
    connection.execute("set TimeZone = 'UTC'; set lock_configuration = true")
    return connection


_parser = cache(sandbox)


@cache
def parsed(sql: str) -> Node:
    unquoted = re.sub(r"'[^']*'|\"[^\"]*\"", "", sql)
    if re.search(r"\{[{%#]", unquoted):
        raise SettingsError("a formula is plain SQL, and takes no Jinja")
    depth = 0
    for bracket in re.findall(r"[(\[{]|\bcase\b|[)\]}]|\bend\b", unquoted.lower()):
        depth += 1 if bracket in ("(", "[", "{", "case") else -1
        if depth > MAX_BRACKETS:
            raise SettingsError(f"it is nested more than {MAX_BRACKETS} deep; split it into several formulas")
    if len(sql) > MAX_LENGTH:
        raise SettingsError(f"it is over the limit of {MAX_LENGTH:,} characters; split it into several formulas")
    expression = _expression(sql)
    for node in nodes_of(expression):
        if node["class"] not in PLAIN_CLASSES:
            raise SettingsError(f"a formula is an expression over one row, and takes no {node['class'].lower()}")
        if node["class"] == "FUNCTION" and (
            node.get("schema", "main") != "main" or not _is_sound(node["function_name"])
        ):
            raise SettingsError(
                f"{node['function_name']}() is not a function of one row's values that always gives the same result"
            )
    return expression


def _expression(sql: str) -> Node:
    query = "select json_serialize_sql(?, skip_empty := true, skip_null := true)"
    try:
        tree = json.loads(_parser().execute(query, [f"select {sql}"]).fetchall()[0][0])
    except (RecursionError, duckdb.Error):
        raise SettingsError(TOO_LONG_A_CHAIN) from None
    if "depth limit" in tree.get("error_message", ""):
        raise SettingsError(TOO_LONG_A_CHAIN)
    if tree["error"]:
        raise SettingsError(f"this is not one SQL expression: {tree['error_message']}")
    node, *others = (statement["node"] for statement in tree["statements"])
    columns = node.get("select_list", [])
    is_bare = node.keys() <= {"type", "cte_map", "select_list", "from_table", "aggregate_handling"}
    if others or not is_bare or len(columns) != 1 or "alias" in columns[0] or node["from_table"]["type"] != "EMPTY":
        raise SettingsError("a formula is one expression, with no select, from, alias or second statement")
    return columns[0]


def children_of(node: Any) -> Iterator[Node]:
    for value in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from [value] if isinstance(value, dict) and "class" in value else children_of(value)


def nodes_of(node: Node, depth: int = 0) -> Iterator[Node]:
    if depth > MAX_DEPTH:
        raise SettingsError(TOO_LONG_A_CHAIN)
    yield node
    for child in children_of(node):
        yield from nodes_of(child, depth + 1)


def name_of(node: Node) -> str | None:
    """In lower case, if the node is a column."""
    return ".".join(node["column_names"]).lower() if node["class"] == "COLUMN_REF" else None


def names_in(sql: str) -> set[str]:
    return {name for node in nodes_of(parsed(sql)) if (name := name_of(node))}


def names_used_as_text(sql: str) -> set[str]:
    """Those that stand beside a string, or are joined as text."""
    found = set()
    for node in nodes_of(parsed(sql)):
        children = list(children_of(node))
        has_string = any(child.get("literal", {}).get("kind") == "STRING" for child in children)
        if has_string or node.get("function_name") in ("||", "concat"):
            found |= {name for child in children if (name := name_of(child))}
    return found


@cache
def _is_sound(function: str) -> bool:
    query = """
        select macro_definition from duckdb_functions()
        where function_name = ? and (function_type = 'macro' or (function_type = 'scalar' and stability = 'CONSISTENT'))
    """
    overloads = [definition for (definition,) in _parser().execute(query, [function.lower()]).fetchall()]
    inner = [node for definition in overloads if definition for node in nodes_of(_expression(definition))]
    return (
        bool(overloads)
        and not UNSOUND.fullmatch(function.lower())
        and not any(node["class"] == "SUBQUERY" or UNSOUND.fullmatch(name_of(node) or "") for node in inner)
        and all(_is_sound(node["function_name"]) for node in inner if node["class"] == "FUNCTION")
    )


def result_type(sql: str, inputs: Mapping[str, str]) -> str:
    """text, number or date, given the types of the columns."""
    return _result_type(sql, tuple(inputs.items()))


@cache
def _result_type(sql: str, inputs: tuple[tuple[str, str], ...]) -> str:
    columns = ", ".join(f"null::{SQL_TYPES[kind]} as {quoted_name(name)}" for name, kind in inputs) or "1"
    try:
        (kind,) = map(str, _parser().sql(f"select (\n{sql}\n) from (select {columns})").types)
    except duckdb.Error as error:
        raise SettingsError(re.sub(r"^[\w ]+Error: ", "", str(error).splitlines()[0])) from None
    if re.fullmatch(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(.*\)", kind):
        return "number"
    if kind in ("VARCHAR", "BOOLEAN", "DATE"):
        return "date" if kind == "DATE" else "text"
    raise SettingsError(f"it gives {kind}, and a formula must give a number, text, a date, or true and false")
