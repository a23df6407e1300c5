"""Runs models of the project without dbt, on a scratch database, for commands that must leave the warehouse alone."""

from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sandbar import paths
from sandbar.warehouse.relations import quoted

# The other macros need dbt itself.
_MACROS = paths.PROJECT / "dbt_project" / "macros" / "sql"


@cache
def sql_models() -> dict[str, Path]:
    return {path.stem: path for path in paths.MODELS.rglob("*.sql")}


def table_of(model: str) -> str:
    """As macros/naming.sql and dbt_project.yml name it."""
    schema, _, name = model.partition("_")
    return f"staging.{model}" if schema == "stg" else f'{schema}."{name}"'


class Renderer:
    """Builds a model and those that it needs. `given` names the ones that the database already holds."""

    def __init__(self, connection: DuckDBPyConnection, given: Collection[str] = ()) -> None:
        self.connection, self._built = connection, set(given)
        self.python_models: dict[str, Callable[[], Any]] = {}
        self._jinja = jinja2.Environment(undefined=jinja2.StrictUndefined)
        self._jinja.globals |= {"ref": self.build, "config": lambda **_: ""}
        macros = "".join(path.read_text(encoding="utf-8") for path in sorted(_MACROS.glob("*.sql")))
        self._jinja.globals |= vars(self._jinja.from_string(macros).module)

    def table(self, model: str) -> DuckDBPyRelation:
        return self.connection.sql(f"from {self.build(model)}")

    def build(self, model: str) -> str:
        """Returns its table's name."""
        table = table_of(model)
        if model not in self._built:
            self._built.add(model)
            if model in self.python_models:
                self.connection.register("model_result", self.python_models[model]())
                kind, query = "table", "from model_result"
            elif (seed := paths.SEEDS / f"{model}.csv").is_file():
                kind, query = "table", f"from read_csv({quoted(str(seed))})"
            else:
                source = sql_models()[model].read_text(encoding="utf-8")
                kind, query = "view" if "lean_view" in source else "table", self._jinja.from_string(source).render()
            self._replace(table, kind, query)
        return table

    def _replace(self, table: str, kind: str, query: str) -> None:
        schema, name = table.replace('"', "").split(".")
        existing = "select table_type from information_schema.tables where table_schema = ? and table_name = ?"
        for (found,) in self.connection.execute(existing, [schema, name]).fetchall():
            self.connection.execute(f"drop {found.removeprefix('BASE ')} {table}")
        self.connection.execute(f"create schema if not exists {schema}; create {kind} {table} as ({query}\n)")
