"""Tables of the warehouse as they may leave it, by policy.yml."""

from collections.abc import Collection, Mapping
from functools import cache, cached_property
from importlib import resources
from typing import Any

import pandas as pd
import pyarrow as pa
import yaml
from duckdb import DuckDBPyConnection

from sandbar.disclosure import choices
from sandbar.disclosure.secrecy import FIGURES, Secrecy
from sandbar.errors import SandbarError
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.relations import Relation, quoted, quoted_name, rows_of

Rule = Mapping[str, Any]

FACTS = pa.schema(
    {"index_id": TEXT, "version": INTEGER}
    | dict.fromkeys(["is_current", "is_shown", "is_whole", "hides_years"], BOOLEAN)
)
KEYS = ["survey_id", "index_id", "version", "factor", "level", "submodel", "term", "peel"]
KEYS += ["species", "year", "region", "sex", "length_bin_cm"]


@cache
def policy() -> dict[str, Rule]:
    return yaml.safe_load((resources.files("sandbar.disclosure") / "policy.yml").read_text(encoding="utf-8"))


class Outlet:
    """`indices` are the only ones that will be read, if that is known."""

    def __init__(
        self, connection: DuckDBPyConnection, include_withheld: bool = False, indices: Collection[str] | None = None
    ) -> None:
        self.connection, self.include_withheld, self._indices = connection, include_withheld, indices
        self._chosen: dict[str, list[str]] = {}

    @property
    def has_confidential_data(self) -> bool:
        return bool(self._secret_owners)

    def table(self, name: str, index_id: str | None = None, survey_ids: Collection[str] | None = None) -> Relation:
        """Returns what may leave of a table. `index_id` or `survey_ids` owns one that has no column to say so."""
        table = self.connection.sql(f"from {name}")
        if "set_id" in table.columns:
            raise SandbarError(f"{name} has a row for each set, and such a table never leaves the warehouse.")
        if self.include_withheld:
            return table
        without_flag = "columns(lambda name: name <> 'is_withheld')"
        if not self._secret_owners:
            return table.select(without_flag)
        if self._indices and self._secret_owners.isdisjoint(self._indices) and _has_owner(table.columns):
            return table.filter(f"index_id in ({', '.join(map(quoted, self._indices))})").select(without_flag)
        rule, types = policy().get(name, {"rows": "false"}), dict(zip(table.columns, table.types, strict=True))
        join, is_chosen = self._choice(name, rule, table.columns)
        conditions = [rule.get("rows", "is_shown"), is_chosen, *["not is_withheld"] * ("is_withheld" in types)]
        columns = [
            f"if(is_secret, ({_value(column, rule)})::{kind}, {quoted_name(column)}) as {quoted_name(column)}"
            for column, kind in types.items()
            if column != "is_withheld"
        ]
        return self.connection.sql(f"""
            select {", ".join(columns)}
            from (select *, row_number() over () as row_in_table from {name}) as own
            cross join lateral ({self._ownership(table.columns, index_id, survey_ids)}) as ownership
            {join}
            where not is_secret or ({" and ".join(conditions)})
            order by row_in_table
        """)

    @cached_property
    def _secret_owners(self) -> set[str | None]:
        """The confidential indices, and None if there is a confidential survey."""
        owners = ["null from config.surveys", "index_id from indices.versions", "index_id from indices.status"]
        query = " union ".join(f"select {each} where is_confidential" for each in owners)
        return {owner for (owner,) in self.connection.execute(query).fetchall()}

    @cached_property
    def _versions(self) -> list[Secrecy]:
        """The confidential ones, which SQL can then read as `secret_versions`."""
        rows = rows_of(self.connection.sql("from indices.versions where is_confidential"))
        versions = [Secrecy(self.connection, row) for row in rows]
        wanted = [each for each in versions if self._indices is None or each.version["index_id"] in self._indices]
        facts = [
            each.version
            | {"is_shown": each in wanted and not each.version["is_withheld"], "hides_years": bool(each.withheld_years)}
            | {"is_whole": each in wanted and each.is_whole}
            for each in versions
        ]
        self.connection.register("secret_versions", pa.Table.from_pylist(facts, FACTS))
        return [each for each in wanted if not each.version["is_withheld"]]

    def _ownership(self, columns: list[str], index_id: str | None, survey_ids: Collection[str] | None) -> str:
        """One row on the owner of a row of `own`. A table that names none belongs to every survey."""
        _ = self._versions
        if index_id is None and not _has_owner(columns):
            if "survey_id" in columns:
                is_own = "surveys.survey_id = own.survey_id"
            elif survey_ids is not None:
                is_own = f"list_contains([{', '.join(map(quoted, survey_ids))}], surveys.survey_id)"
            else:
                is_own = "true"
            return f"""
                select count(*) > 0 as is_secret, true as is_shown, false as is_whole, true as hides_years
                from config.surveys where surveys.is_confidential and {is_own}
            """
        owner = quoted(index_id) if index_id else "own.index_id"
        numbers = ", ".join(f"own.{name}" for name in ("version", "from_version", "to_version") if name in columns)
        return f"""
            select
                count(*) > 0 or {owner} in (select index_id from indices.status where is_confidential) as is_secret,
                bool_and(facts.is_shown) is true as is_shown,
                bool_and(facts.is_whole) is true as is_whole,
                bool_or(facts.hides_years) is not false as hides_years
            from secret_versions as facts
            where facts.index_id = {owner} and {f"facts.version in ({numbers})" if numbers else "facts.is_current"}
        """

    def _choice(self, table: str, rule: Rule, columns: list[str]) -> tuple[str, str]:
        """The join with the rows that the rule's `chosen_by` gives, and the condition of being among them."""
        if "chosen_by" not in rule:
            return "", "true"
        name = f"chosen_of_{table.replace('.', '_')}"
        if name not in self._chosen:
            frames = getattr(choices, rule["chosen_by"])(self.connection, table, self._versions)
            chosen = pd.concat([frame for frame in frames if len(frame)] or [pd.DataFrame()], ignore_index=True)
            if "version" in chosen and "version" not in columns:
                chosen = chosen[chosen["is_current"]]
            self._chosen[name] = [key for key in KEYS if key in chosen and key in columns]
            chosen = chosen.assign(**{key: None for key in (*FIGURES, "n_sets", "version", "row") if key not in chosen})
            self.connection.register(name, pa.Table.from_pandas(chosen.assign(row=True).add_prefix("chosen_")))
        matches = [f"own.{key} is not distinct from chosen_{key}" for key in self._chosen[name]]
        return f"left join {name} on {' and '.join(matches) or 'false'}", "chosen_row is not null"


def _has_owner(columns: list[str]) -> bool:
    """A combination's `index_id` is only a member."""
    return "index_id" in columns and "combination_id" not in columns


def _value(column: str, rule: Rule) -> str:
    """The SQL for what leaves in the place of a confidential value."""
    conditions = {"if_years": "hides_years", "if_partial": "not is_whole"}
    is_listed = any(column in rule.get(key, ()) for key in ("shown", *conditions))
    value = rule.get("always", {}).get(column, quoted_name(column) if is_listed else "null")
    for key, condition in conditions.items():
        if column in (changes := rule.get(key, ())):
            value = f"if({condition}, {changes[column] if isinstance(changes, dict) else 'null'}, {value})"
    if column in rule.get("rounded", ()):
        value = f"if(hides_years, printf('%.3g', {value})::double, {value})"
    return value
