"""This module runs queries through SQLAlchemy, and gives their rows as a grid.

A URL holds a password, and a driver's error may quote any part of it. So no exception of SQLAlchemy or of a driver
leaves this module, even as the cause of another. Only its text does, with the parts of the URL taken out.
"""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote, unquote_plus

from sandbar.errors import InputError
from sandbar.reading import limits
from sandbar.reading.grid import Grid, NumberedRows, text_of

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection

EXAMPLE_URL = "postgresql+psycopg://USER:PASSWORD@HOST/NAME"
ROWS_PER_FETCH = 10_000
MAX_ERROR_LENGTH = 400
HIDDEN = "***"

# These statements make all the queries of a transaction see the database at one moment. Where the database allows
# it, they also forbid writing. No transaction is ever committed.
_MYSQL_OPENING = ["set transaction isolation level repeatable read", "start transaction read only"]
OPENING_STATEMENTS = {
    "postgresql": ["set transaction isolation level repeatable read, read only"],
    "sqlite": ["pragma query_only = on", "begin"],
    "mysql": _MYSQL_OPENING,
    "mariadb": _MYSQL_OPENING,
    "oracle": ["set transaction read only"],
    "mssql": ["set transaction isolation level serializable"],
}

# What to install for a driver whose package has another name than its module.
DRIVER_PACKAGES = {
    "psycopg": '"psycopg[binary]"',
    "psycopg2": "psycopg2-binary",
    "MySQLdb": "mysqlclient",
    "mysql": "mysql-connector-python",
}

# A value of any other type, such as an array or a large object, is kept as its text.
PLAIN_TYPES = (str, int, float, Decimal, date, time, type(None))


@dataclass(frozen=True)
class QueryResult:
    """A result has its rows in a fixed order, since a database may give the same rows in any."""

    column_names: list[str]
    rows: list[tuple[Any, ...]]
    sha256: str

    def grid(self) -> Grid:
        def numbered_rows() -> NumberedRows:
            yield 0, self.column_names
            yield from enumerate(self.rows, start=1)

        return Grid("database", numbered_rows)


def located(url_text: str, folder: Path | None) -> str:
    """Checks a URL, and returns it with the path of an SQLite file made absolute, from the survey's folder.

    An error's message is to follow the name of the variable that holds the URL.
    """
    url = _parsed(url_text)
    if url is None:
        raise InputError(f"does not hold an SQLAlchemy URL, such as {EXAMPLE_URL}.")
    # The rest of such a password would be taken for the host, and sent to a name server.
    if "@" in (url.host or "") or (url.password and "@" in (url.database or "")):
        raise InputError("holds a URL with more than one @. In a password, write @ as %40.")

    is_sqlite_path = url.get_backend_name() == "sqlite" and "uri" not in url.query
    if not is_sqlite_path:
        return url_text
    path = (folder or Path()) / (url.database or "")
    # SQLite would make an empty database in its place.
    if not path.is_file():
        raise InputError("names an SQLite file that does not exist. A relative path starts from the survey's folder.")
    return url.set(database=str(path.resolve())).render_as_string(hide_password=False)


def _parsed(url_text: str) -> "URL | None":
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        return make_url(url_text)
    except (ArgumentError, ValueError):
        return None


def run_queries(url_text: str, queries: Sequence[str]) -> dict[str, QueryResult | InputError]:
    """Runs the queries in one transaction, and returns the result or the error of each."""
    from sqlalchemy import NullPool, create_engine

    outcomes: dict[str, QueryResult | InputError] = {}
    try:
        with create_engine(url_text, poolclass=NullPool).connect() as connection:
            # Without this, some drivers take the % of `like 'a%'` for a parameter.
            connection.execution_options(no_parameters=True)
            _begin(connection)
            for query in dict.fromkeys(queries):
                outcomes[query] = _outcome_of(connection, query, url_text)
    except Exception as error:
        failure = InputError(_why_not_connected(error, url_text))
        return {query: outcomes.get(query, failure) for query in queries}
    return outcomes


def _begin(connection: "Connection") -> None:
    for statement in OPENING_STATEMENTS.get(connection.dialect.name, []):
        connection.exec_driver_sql(statement)


def _outcome_of(connection: "Connection", query: str, url_text: str) -> QueryResult | InputError:
    try:
        return _fetch(connection, query)
    except InputError as error:
        message = str(error)
    except Exception as error:
        message = f"the query failed ({_safe_text(error, url_text)}). Correct it, and try again."
    # The build will stop. The other queries still run, so that all their faults are reported at once.
    connection.rollback()
    _begin(connection)
    return InputError(message)


def _fetch(connection: "Connection", query: str) -> QueryResult:
    # Oracle refuses a closing semicolon. Streaming keeps the driver from holding a second copy of the rows.
    statement = query.strip().removesuffix(";")
    result = connection.exec_driver_sql(statement, execution_options={"stream_results": True})
    if not result.returns_rows:
        raise InputError("the query is not one that gives rows. Write a `select`.")
    column_names = list(result.keys())
    rows: list[tuple[Any, ...]] = []
    for batch in result.partitions(ROWS_PER_FETCH):
        rows += [tuple(map(_plain_value, row)) for row in batch]
        limits.check_query_size(len(rows), len(column_names))

    rows.sort(key=repr)
    digest = hashlib.sha256(repr(column_names).encode())
    for row in rows:
        digest.update(repr(row).encode())
    return QueryResult(column_names, rows, digest.hexdigest())


def _plain_value(value: Any) -> Any:
    if isinstance(value, PLAIN_TYPES):
        return value
    if isinstance(value, memoryview | bytearray):
        return text_of(bytes(value))
    return text_of(value)


def _why_not_connected(error: Exception, url_text: str) -> str:
    from sqlalchemy.exc import NoSuchModuleError

    if isinstance(error, ModuleNotFoundError) and error.name:
        module = error.name.partition(".")[0]
        package = DRIVER_PACKAGES.get(module, module)
        return f"the database's driver is not installed. Install it with `pip install {package}`."
    if isinstance(error, NoSuchModuleError):
        return (
            "SQLAlchemy does not know the kind of database that begins the URL. It knows postgresql, sqlite, mysql, "
            "mariadb, oracle and mssql; for another, install its SQLAlchemy dialect."
        )
    return f"cannot connect to the database ({_safe_text(error, url_text)}). Check the URL, and that the server is up."


def _safe_text(error: Exception, url_text: str) -> str:
    """Returns the driver's own words on one line, without the URL or any part of it that could be secret."""
    text = str(getattr(error, "orig", None) or error)
    for secret in sorted(_secrets_in(url_text), key=len, reverse=True):
        text = text.replace(secret, HIDDEN)
    return " ".join(text.split())[:MAX_ERROR_LENGTH]


def _secrets_in(url_text: str) -> set[str]:
    """Returns the URL, its password and its options' values, both as written and as a driver would quote them."""
    url = _parsed(url_text)
    assert url is not None
    secrets = {url_text, url.password or ""}
    for values in url.normalized_query.values():
        for value in values:
            secrets.add(value)
            # One option can hold a whole ODBC connection string, such as `UID=ann;PWD={secret}`.
            secrets.update(re.findall(r"(?i)(?:pwd|password) *= *\{?([^;}]+)", value))
    for secret in list(secrets):
        secrets.update([quote(secret, safe=""), unquote(secret), unquote_plus(secret), repr(secret)[1:-1]])
    return secrets - {""}
