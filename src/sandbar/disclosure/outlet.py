"""The one way out of the warehouse: its tables as policy.yml lets them leave."""

from collections.abc import Collection, Mapping
from functools import cache, cached_property
from importlib import resources
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import yaml
from duckdb import DuckDBPyConnection

from sandbar.disclosure import choices
from sandbar.disclosure.secrecy import FIGURES, Secrecy
from sandbar.errors import SandbarError
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.relations import Relation, quoted, quoted_name, rows_of

# One table's entry in policy.yml.
Rule = Mapping[str, Any]

# A table that the policy does not list lets out no confidential row.
NOTHING_LEAVES: Rule = {"rows": "false"}

# What the policy's conditions can ask of each confidential version.
VERSION_FACTS = pa.schema(
    {
        "index_id": TEXT,
        "version": INTEGER,
        "is_current": BOOLEAN,
        "is_shown": BOOLEAN,
        "is_whole": BOOLEAN,
        "hides_years": BOOLEAN,
    }
)

# The columns by which a table's rows are matched with those that a function of choices.py gives.
KEY_COLUMNS = [
    *("survey_id", "index_id", "version", "factor", "level", "submodel", "term", "peel"),
    *("species", "year", "region", "sex", "length_bin_cm"),
]

_WITHOUT_FLAG = "columns(lambda name: name <> 'is_withheld')"

_CONFIDENTIAL_OWNERS = """
    select null from config.surveys where is_confidential
    union select index_id from indices.versions where is_confidential
    union select index_id from indices.status where is_confidential
"""


class _Choice(NamedTuple):
    """The SQL that joins a table to its chosen rows, and the condition of being one of them."""

    join: str
    is_chosen: str


@cache
def policy() -> dict[str, Rule]:
    return yaml.safe_load((resources.files("sandbar.disclosure") / "policy.yml").read_text(encoding="utf-8"))


class Outlet:
    """Reads tables under the three-vessel rule. Naming the only `indices` that will be read saves work."""

    def __init__(
        self, connection: DuckDBPyConnection, include_withheld: bool = False, indices: Collection[str] | None = None
    ) -> None:
        self.connection = connection
        self.include_withheld = include_withheld
        self._indices = indices
        self._keys_of_chosen_rows: dict[str, list[str]] = {}

    @property
    def has_confidential_data(self) -> bool:
        return bool(self._confidential_owners)

    def table(self, name: str, index_id: str | None = None, survey_ids: Collection[str] | None = None) -> Relation:
        """Returns what may leave of a table. `index_id` or `survey_ids` owns one that has no column to say so."""
        table = self.connection.sql(f"from {name}")
        if "set_id" in table.columns:
            raise SandbarError(f"{name} has a row for each set, and such a table never leaves the warehouse.")
        if self.include_withheld:
            return table
        if not self.has_confidential_data:
            return table.select(_WITHOUT_FLAG)
        if self._indices and self._confidential_owners.isdisjoint(self._indices) and _names_its_index(table.columns):
            wanted_ids = ", ".join(map(quoted, self._indices))
            return table.filter(f"index_id in ({wanted_ids})").select(_WITHOUT_FLAG)

        rule = policy().get(name, NOTHING_LEAVES)
        choice = self._choice(name, rule, table.columns)
        conditions = [rule.get("rows", "is_shown"), choice.is_chosen]
        if "is_withheld" in table.columns:
            conditions.append("not is_withheld")
        columns = []
        for column, sql_type in zip(table.columns, table.types, strict=True):
            if column != "is_withheld":
                stored = quoted_name(column)
                columns.append(f"if(is_secret, ({_value_that_leaves(column, rule)})::{sql_type}, {stored}) as {stored}")
        return self.connection.sql(f"""
            select {", ".join(columns)}
            from (select *, row_number() over () as row_in_table from {name}) as own
            cross join lateral ({self._facts_of_owner(table.columns, index_id, survey_ids)}) as ownership
            {choice.join}
            where not is_secret or ({" and ".join(conditions)})
            order by row_in_table
        """)

    @cached_property
    def _confidential_owners(self) -> set[str | None]:
        """These are the ids of the confidential indices, with None if there is a confidential survey."""
        return {owner for (owner,) in self.connection.execute(_CONFIDENTIAL_OWNERS).fetchall()}

    @cached_property
    def _shown_versions(self) -> list[Secrecy]:
        """These confidential versions are wanted and not wholly withheld.

        Working them out also gives SQL the facts of every confidential version, as the table `secret_versions`.
        """
        shown = []
        facts = []
        for row in rows_of(self.connection.sql("from indices.versions where is_confidential")):
            secrecy = Secrecy(self.connection, row)
            is_wanted = self._indices is None or row["index_id"] in self._indices
            is_shown = is_wanted and not row["is_withheld"]
            if is_shown:
                shown.append(secrecy)
            facts.append(
                {
                    **row,
                    "is_shown": is_shown,
                    "is_whole": is_wanted and secrecy.is_whole,
                    "hides_years": bool(secrecy.withheld_years),
                }
            )
        self.connection.register("secret_versions", pa.Table.from_pylist(facts, VERSION_FACTS))
        return shown

    def _facts_of_owner(self, columns: list[str], index_id: str | None, survey_ids: Collection[str] | None) -> str:
        """Returns SQL for one row of facts about the index or survey that owns a row of the table `own`."""
        _ = self._shown_versions
        if index_id is None and not _names_its_index(columns):
            return _facts_of_owning_survey(columns, survey_ids)
        owner = quoted(index_id) if index_id else "own.index_id"
        version_columns = [f"own.{name}" for name in ("version", "from_version", "to_version") if name in columns]
        if version_columns:
            is_its_version = f"facts.version in ({', '.join(version_columns)})"
        else:
            is_its_version = "facts.is_current"
        return f"""
            select
                count(*) > 0 or {owner} in (select index_id from indices.status where is_confidential) as is_secret,
                bool_and(facts.is_shown) is true as is_shown,
                bool_and(facts.is_whole) is true as is_whole,
                bool_or(facts.hides_years) is not false as hides_years
            from secret_versions as facts
            where facts.index_id = {owner} and {is_its_version}
        """

    def _choice(self, table: str, rule: Rule, columns: list[str]) -> _Choice:
        """Returns how to keep only the rows that the rule's `chosen_by` gives."""
        if "chosen_by" not in rule:
            return _Choice(join="", is_chosen="true")
        name = f"chosen_of_{table.replace('.', '_')}"
        if name not in self._keys_of_chosen_rows:
            chosen = self._chosen_rows(table, rule, columns)
            self._keys_of_chosen_rows[name] = [key for key in KEY_COLUMNS if key in chosen and key in columns]
            # The policy's SQL can name these columns, so they must be there even if no row was chosen.
            missing = {key: None for key in (*FIGURES, "n_sets", "version") if key not in chosen}
            chosen = chosen.assign(**missing, row=True)
            self.connection.register(name, pa.Table.from_pandas(chosen.add_prefix("chosen_")))
        matches = [f"own.{key} is not distinct from chosen_{key}" for key in self._keys_of_chosen_rows[name]]
        is_a_match = " and ".join(matches) if matches else "false"
        return _Choice(join=f"left join {name} on {is_a_match}", is_chosen="chosen_row is not null")

    def _chosen_rows(self, table: str, rule: Rule, columns: list[str]) -> pd.DataFrame:
        choose = getattr(choices, rule["chosen_by"])
        frames = [frame for frame in choose(self.connection, table, self._shown_versions) if len(frame)]
        if not frames:
            return pd.DataFrame()
        chosen = pd.concat(frames, ignore_index=True)
        if "version" in chosen and "version" not in columns:
            return chosen[chosen["is_current"]]
        return chosen


def _names_its_index(columns: list[str]) -> bool:
    """Whether a table's `index_id` is the owner of each row. In a combination's table it is only a member."""
    return "index_id" in columns and "combination_id" not in columns


def _facts_of_owning_survey(columns: list[str], survey_ids: Collection[str] | None) -> str:
    """A table that names no owner belongs to every survey."""
    if "survey_id" in columns:
        is_an_owner = "surveys.survey_id = own.survey_id"
    elif survey_ids is not None:
        is_an_owner = f"list_contains([{', '.join(map(quoted, survey_ids))}], surveys.survey_id)"
    else:
        is_an_owner = "true"
    return f"""
        select count(*) > 0 as is_secret, true as is_shown, false as is_whole, true as hides_years
        from config.surveys where surveys.is_confidential and {is_an_owner}
    """


def _value_that_leaves(column: str, rule: Rule) -> str:
    """Returns the SQL for what leaves in the place of a confidential value."""
    if column in rule.get("always", {}):
        value = rule["always"][column]
    elif any(column in rule.get(key, ()) for key in ("shown", "if_years", "if_partial")):
        value = quoted_name(column)
    else:
        value = "null"

    for key, condition in (("if_years", "hides_years"), ("if_partial", "not is_whole")):
        changes = rule.get(key, ())
        if column in changes:
            # A list of columns makes them blank, and a mapping gives their SQL.
            replacement = changes[column] if isinstance(changes, dict) else "null"
            value = f"if({condition}, {replacement}, {value})"
    if column in rule.get("rounded", ()):
        value = f"if(hides_years, printf('%.3g', {value})::double, {value})"
    return value
