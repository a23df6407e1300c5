"""Runs the project's SQL models through plain Jinja, for commands that must leave the warehouse alone.

It starts in a fraction of dbt's time, and knows `ref`, `source`, `var`, `env_var`, `config`, the macros of
dbt_project/macros/sql, and a user's own macros.
"""

import os
from collections.abc import Callable, Collection
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import duckdb
import jinja2
import yaml
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sandbar.errors import SandbarError, nearest
from sandbar.projects import current_project
from sandbar.warehouse.opening import connect
from sandbar.warehouse.relations import has_table, quoted, quoted_name

_JINJA_EXTENSIONS = ["jinja2.ext.do", "jinja2.ext.loopcontrols"]


def built_in_files(folder: str, pattern: str) -> dict[str, Path]:
    """Returns the files of some of Sandbar's models or seeds, by the model's name."""
    return {path.stem: path for path in current_project().built_in_folder(folder).rglob(pattern)}


def sql_models() -> dict[str, Path]:
    return built_in_files("models_sql", "*.sql")


def table_of(model: str) -> str:
    """Returns the table of one of Sandbar's models, as macros/naming.sql and dbt_project.yml name it."""
    schema, _, name = model.partition("_")
    if schema == "stg":
        return f"staging.{model}"
    return f'{schema}."{name}"'


class Renderer:
    """Builds a model, and first those that it refers to.

    `given` names the models that the database already holds. A source that it lacks is copied from `sources_in`.
    """

    def __init__(
        self, connection: DuckDBPyConnection, given: Collection[str] = (), sources_in: Path | None = None
    ) -> None:
        self.connection = connection
        # What each Python model returns, by the model's name.
        self.python_models: dict[str, Callable[[], Any]] = {}
        self._built = set(given)
        self._sources_in = sources_in
        self._project = current_project()
        user_files = [
            *self._project.user_files("model-paths", "*.sql"),
            *self._project.user_files("seed-paths", "*.csv"),
        ]
        self._user_files = {path.stem: path for path in user_files}
        self._files = sql_models() | built_in_files("dbt_project/seeds", "*.csv") | self._user_files
        self._jinja = self._jinja_environment()

    def table(self, model: str) -> DuckDBPyRelation:
        return self.connection.sql(f"from {self.build(model)}")

    def build(self, model: str) -> str:
        """Builds a model unless that has been done, and returns the name of its table."""
        table = f"main.{quoted_name(model)}" if model in self._user_files else table_of(model)
        if model in self._built:
            return table
        self._built.add(model)
        if model in self.python_models:
            self.connection.register("model_result", self.python_models[model]())
            self._replace(table, "table", "from model_result")
        elif model in self._user_files:
            self._build_user_model(table, self._user_files[model])
        elif model in self._files:
            self._build_from_file(table, self._files[model])
        else:
            raise SandbarError(f"there is no SQL model or seed '{model}'; the nearest is {nearest(model, self._files)}")
        return table

    def _build_from_file(self, table: str, file: Path) -> None:
        if file.suffix == ".csv":
            self._replace(table, "table", f"from read_csv({quoted(str(file))})")
            return
        template = file.read_text(encoding="utf-8-sig")
        kind = "view" if "lean_view" in template else "table"
        self._replace(table, kind, self._jinja.from_string(template).render())

    def _build_user_model(self, table: str, file: Path) -> None:
        try:
            self._build_from_file(table, file)
        except jinja2.TemplateError as error:
            raise SandbarError(
                f"{file}: {error}. This command runs a model without dbt, and knows only ref, source, var, env_var, "
                "config, and the macros of this project and of Sandbar. `dbt build` knows the rest."
            ) from None
        except duckdb.Error as error:
            raise SandbarError(f"{file}: {error}") from None

    def _replace(self, table: str, kind: str, query: str) -> None:
        schema, name = table.replace('"', "").split(".")
        if (schema, name) in self._earlier_kinds:
            self.connection.execute(f"drop {self._earlier_kinds[schema, name]} {table}")
        # The line end keeps a last comment in the query from swallowing the bracket.
        self.connection.execute(f"create schema if not exists {schema}; create {kind} {table} as ({query}\n)")

    @cached_property
    def _earlier_kinds(self) -> dict[tuple[str, str], str]:
        """Says of each relation that the database had before any model was built whether it is a table or a view."""
        relations = self.connection.sql("select table_schema, table_name, table_type from information_schema.tables")
        return {(schema, name): kind.removeprefix("BASE ") for schema, name, kind in relations.fetchall()}

    def _jinja_environment(self) -> jinja2.Environment:
        jinja = jinja2.Environment(undefined=jinja2.StrictUndefined, extensions=_JINJA_EXTENSIONS)
        jinja.globals["ref"] = self._ref
        jinja.globals["source"] = self._source
        jinja.globals["var"] = self._project.variables().get
        jinja.globals["env_var"] = os.environ.get
        jinja.globals["config"] = lambda **_: ""

        # Sandbar's other macros need dbt itself.
        macro_files = sorted(self._project.built_in_folder("dbt_project/macros/sql").glob("*.sql"))
        text = "".join(path.read_text(encoding="utf-8") for path in macro_files)
        built_in_macros = vars(jinja.from_string(text).module)
        jinja.globals.update(built_in_macros)
        jinja.globals["sandbar"] = SimpleNamespace(**built_in_macros)

        for path in self._project.user_files("macro-paths", "*.sql"):
            try:
                user_macros = vars(jinja.from_string(path.read_text(encoding="utf-8-sig")).module)
            except jinja2.TemplateError:
                # It has dbt's own tags, such as `test`. A model that needs it is told so when it is built.
                continue
            # As in dbt, Sandbar's models keep Sandbar's macros.
            jinja.globals.update({name: macro for name, macro in user_macros.items() if name not in built_in_macros})
        return jinja

    def _ref(self, *package_and_model: str) -> str:
        return self.build(package_and_model[-1])

    def _source(self, source_name: str, table_name: str) -> str:
        source, table = self._declared_source(source_name, table_name)
        location = _external_location(table) or _external_location(source)
        if location:
            return self._external_source(location.format(name=table_name, identifier=table_name))
        schema = source.get("schema", source_name)
        name = table.get("identifier", table_name)
        qualified_name = f"{quoted_name(schema)}.{quoted_name(name)}"
        if not has_table(self.connection, schema, name):
            self._copy_source(schema, name, qualified_name)
        return qualified_name

    def _declared_source(self, source_name: str, table_name: str) -> tuple[dict[str, Any], dict[str, Any]]:
        """Returns the YAML of a source and of its table."""
        files = [*self._project.user_files("model-paths", "*.y*ml"), *built_in_files("models_sql", "*.yml").values()]
        for file in files:
            text = file.read_text(encoding="utf-8-sig")
            # Most files declare no source, and parsing them all would take a second.
            sources = yaml.safe_load(text).get("sources", []) if "sources:" in text else []
            for source in sources:
                for table in source.get("tables", []):
                    if source["name"] == source_name and table["name"] == table_name:
                        return source, table
        raise SandbarError(f"no YAML file of the project declares the source {source_name}.{table_name}")

    def _external_source(self, location: str) -> str:
        """dbt-duckdb takes either a file's path or a call such as read_csv(...), from the project's root."""
        self.connection.execute(f"set file_search_path = {quoted(str(self._project.root))}")
        is_sql = "(" in location or location.startswith("'")
        return location if is_sql else quoted(location)

    def _copy_source(self, schema: str, name: str, qualified_name: str) -> None:
        if self._sources_in:
            with connect(self._sources_in) as warehouse:
                if has_table(warehouse, schema, name):
                    self.connection.register("source_rows", warehouse.sql(f"from {qualified_name}").to_arrow_table())
                    self.connection.execute(f"create schema if not exists {quoted_name(schema)}")
                    self.connection.execute(f"create table {qualified_name} as from source_rows")
                    return
        raise SandbarError(f"the source {schema}.{name} is not in the warehouse; load it there first")


def _external_location(declaration: dict[str, Any]) -> str | None:
    config = declaration.get("config", {})
    places = (declaration.get("meta", {}), config.get("meta", {}), config)
    return next((place["external_location"] for place in places if "external_location" in place), None)
