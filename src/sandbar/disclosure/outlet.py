"""The one way out of the warehouse: its tables as policy.yml lets them leave."""

import itertools
from collections.abc import Collection, Mapping
from functools import cache, cached_property
from importlib import resources
from typing import Any

import pyarrow as pa
import yaml
from duckdb import DuckDBPyConnection

from sandbar.disclosure import choices, facts
from sandbar.disclosure.clearance import Clearance, Clearances
from sandbar.errors import SandbarError
from sandbar.warehouse.relations import Relation, Row, quoted, quoted_name
from sandbar.warehouse.releases import Frozen

# One table's entry in policy.yml.
Rule = Mapping[str, Any]

# The columns by which a table's rows are matched with those that a function of choices.py gives.
KEY_COLUMNS = [
    *("survey_id", "index_id", "version", "factor", "level", "submodel", "value", "peel", "rule", "check_name"),
    *("species", "year", "region", "sex", "length_bin_cm"),
]

_WITHOUT_FLAG = "columns(lambda name: name <> 'is_withheld')"

_CONFIDENTIAL_OWNERS = """
    select null from config.surveys where is_confidential
    union select index_id from indices.versions where is_confidential
    union select index_id from indices.status where is_confidential
"""

# Several outlets can share a connection, and each names its scratch tables with the next of these numbers.
_SCRATCH_NUMBERS = itertools.count()


@cache
def policy() -> dict[str, Rule]:
    return yaml.safe_load((resources.files("sandbar.disclosure") / "policy.yml").read_text(encoding="utf-8"))


class Outlet:
    """Reads tables under the three-vessel rule. Naming the only `indices` that will be read saves work."""

    def __init__(
        self,
        connection: DuckDBPyConnection,
        include_withheld: bool = False,
        indices: Collection[str] | None = None,
        release: str | None = None,
    ) -> None:
        self.connection = connection
        self.include_withheld = include_withheld
        self._indices = indices
        self._frozen = Frozen(connection, release) if release else None
        self._outlets_by_release = {release: self}
        self._joins: dict[str, str] = {}

    def at(self, release: str | None) -> "Outlet":
        """Returns an outlet for the tables as a release froze them or, with None, as they are now."""
        if release not in self._outlets_by_release:
            self._outlets_by_release[release] = Outlet(self.connection, self.include_withheld, self._indices, release)
        return self._outlets_by_release[release]

    @property
    def has_confidential_data(self) -> bool:
        return bool(self._confidential_owners)

    def stored_name(self, name: str) -> str:
        """Returns the name under which SQL finds a table whole, before the rule."""
        return self._frozen.name_of(name) if self._frozen else name

    def has_table(self, name: str) -> bool:
        """A release lacks the tables that Sandbar gained after it was made."""
        return self._frozen is None or self._frozen.has_table(name)

    def clearance_of(self, index_id: str, version: int) -> Clearance:
        """Returns the clearance of a confidential version."""
        return next(found for row, found in self._versions if (row["index_id"], row["version"]) == (index_id, version))

    def table(self, name: str, index_id: str | None = None, survey_ids: Collection[str] | None = None) -> Relation:
        """Returns what may leave of a table. `index_id` or `survey_ids` owns one that has no column to say so."""
        table = self.connection.sql(f"from {self.stored_name(name)}")
        if "set_id" in table.columns:
            raise SandbarError(f"{name} has a row for each set, and such a table never leaves the warehouse.")
        if self.include_withheld:
            return table

        rule = policy().get(name)
        open_columns = f"{_WITHOUT_FLAG}, false as is_partial" if rule and "partial" in rule else _WITHOUT_FLAG
        if not self.has_confidential_data:
            return table.select(open_columns)
        if self._indices and self._confidential_owners.isdisjoint(self._indices) and _is_of_indices(table.columns):
            wanted_ids = ", ".join(map(quoted, self._indices))
            return table.filter(f"index_id in ({wanted_ids})").select(open_columns)

        # A table that the policy does not list lets out no confidential row.
        if rule is None:
            return self._with_facts(name, table.columns, index_id, survey_ids, _open_rows_only(table.columns))
        return self._with_facts(name, table.columns, index_id, survey_ids, self._query_by_rule(name, rule, table))

    def _with_facts(
        self, name: str, columns: list[str], index_id: str | None, survey_ids: Collection[str] | None, query: str
    ) -> Relation:
        """Runs a query of `owned`, which is the table with the facts about each row's owner."""
        if index_id or "index_id" in columns or "combination_id" in columns:
            facts_of_owner = facts.facts_of_version(self._fact_table, columns, index_id)
        else:
            facts_of_owner = facts.facts_of_survey(columns, survey_ids)
        return self.connection.sql(f"""
            with owned as (
                select *
                from (select *, row_number() over () as row_in_table from {self.stored_name(name)}) as own
                cross join lateral ({facts_of_owner}) as ownership
            )
            {query}
            order by row_in_table
        """)

    def _query_by_rule(self, name: str, rule: Rule, table: Relation) -> str:
        conditions = [f"({rule.get('rows', 'is_shown')})"]
        if "chosen_by" in rule:
            conditions.append("is_chosen")
        if "is_withheld" in table.columns:
            conditions.append("not is_withheld")
        if "year" in table.columns:
            conditions.append("not is_of_hidden_year")

        columns = []
        for column, sql_type in zip(table.columns, table.types, strict=True):
            if column != "is_withheld":
                stored = quoted_name(column)
                columns.append(f"if(is_secret, ({_value_that_leaves(column, rule)})::{sql_type}, {stored}) as {stored}")
        if "partial" in rule:
            columns.append(f"(is_secret and ({rule['partial']})) is true as is_partial")
        return f"""
            select {", ".join(columns)}
            from (select *, {facts.facts_of_row(table.columns)} from owned as own) as own
            {self._join_to_choice(name, rule, table.columns)}
            where not is_secret or ({" and ".join(conditions)})
        """

    @cached_property
    def _confidential_owners(self) -> set[str | None]:
        """These are the ids of the confidential indices, with None if there is a confidential survey."""
        return {owner for (owner,) in self.connection.execute(_CONFIDENTIAL_OWNERS).fetchall()}

    @cached_property
    def _versions(self) -> list[tuple[Row, Clearance]]:
        return facts.confidential_versions(self.connection, self._frozen.context_numbers if self._frozen else {})

    @cached_property
    def _fact_table(self) -> str:
        return self._register(facts.fact_table(self.connection, self._versions))

    @cached_property
    def _cleared(self) -> choices.Cleared:
        wanted = [
            (version, clearance)
            for version, clearance in self._versions
            if not version["is_withheld"] and (self._indices is None or version["index_id"] in self._indices)
        ]
        return choices.Cleared(self.connection, wanted, Clearances(self.connection).of_surveys())

    def _join_to_choice(self, name: str, rule: Rule, columns: list[str]) -> str:
        """Returns the SQL that gives each row `is_chosen`, and the figures of the rule's function in choices.py."""
        function_name = rule.get("chosen_by") or rule.get("figures_from")
        if not function_name:
            return ""
        if name not in self._joins:
            rows = list(getattr(choices, function_name)(self._cleared))
            if "version" not in columns:
                rows = [row for row in rows if row.get("is_current", True)]
            keys = [key for key in KEY_COLUMNS if key in columns and rows and key in rows[0]]
            matches = [f"own.{key} is not distinct from chosen_{key}" for key in keys]
            # The policy's SQL can name these figures, so they must be there even if no row was chosen.
            names = dict.fromkeys([*choices.FIGURES, *keys])
            chosen = {f"chosen_{name}": [row.get(name) for row in rows] for name in names}
            scratch_name = self._register(pa.table({**chosen, "is_chosen": pa.array([True] * len(rows), pa.bool_())}))
            self._joins[name] = f"left join {scratch_name} on {' and '.join(matches) or 'false'}"
        return self._joins[name]

    def _register(self, content: pa.Table) -> str:
        name = f"outlet_scratch_{next(_SCRATCH_NUMBERS)}"
        self.connection.register(name, content)
        return name


def _is_of_indices(columns: list[str]) -> bool:
    """Whether an index owns each row. In a combination's table, `index_id` is only a member."""
    return "index_id" in columns and "combination_id" not in columns and "is_combination" not in columns


def _open_rows_only(columns: list[str]) -> str:
    kept = ", ".join(quoted_name(column) for column in columns if column != "is_withheld")
    return f"select {kept} from owned where not is_secret"


def _value_that_leaves(column: str, rule: Rule) -> str:
    """Returns the SQL for what leaves in the place of a confidential value."""
    if column in rule.get("always", {}):
        value = rule["always"][column]
    elif column in rule["shown"]:
        value = quoted_name(column)
    else:
        return "null"

    for condition, replacements in rule.get("replaced", {}).items():
        if column in replacements:
            value = f"if({condition}, {replacements[column]}, {value})"
    for condition, columns in rule.get("rounded", {}).items():
        if column in columns:
            value = f"if({condition}, printf('%.3g', ({value})::double)::double, {value})"
    for condition, columns in rule.get("blank", {}).items():
        if column in columns:
            value = f"if({condition}, null, {value})"
    return value
