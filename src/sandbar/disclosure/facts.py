"""This module works out the facts about each confidential version that the conditions of policy.yml can use."""

from collections.abc import Collection

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.disclosure.clearance import Clearance, Clearances
from sandbar.disclosure.index_figures import INTERCEPT, is_stratified
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT, TEXTS
from sandbar.warehouse.relations import Row, quoted, rows_of

_FACTS = pa.schema(
    {
        "index_id": TEXT,
        "version": INTEGER,
        "is_combination": BOOLEAN,
        "is_current": BOOLEAN,
        "is_shown": BOOLEAN,
        "hides_estimates": BOOLEAN,
        "hides_counts": BOOLEAN,
        "has_separated_level": BOOLEAN,
        "hidden_years": pa.list_(INTEGER),
        "uncounted_years": pa.list_(INTEGER),
        "hidden_variables": TEXTS,
        "thin_factor_years": TEXTS,
    }
)

_COMBINATIONS = """
    select
        combination_id, version, combinations.is_current, combinations.is_withheld,
        list(struct_pack(index_id, member_version)) as members
    from indices.combinations inner join indices.combined_members using (combination_id, version)
    group by all
"""


def confidential_versions(
    connection: DuckDBPyConnection, context_numbers: dict[tuple[str, int], int]
) -> list[tuple[Row, Clearance]]:
    """Returns each confidential version's row of indices.versions, with its clearance.

    `context_numbers` has the contexts that a release froze, by index and version. Any other version has its latest.
    """
    clearances = Clearances(connection)
    versions = []
    for row in rows_of(connection.sql("from indices.versions where is_confidential")):
        row["context_number"] = context_numbers.get((row["index_id"], row["version"]), row["context_number"])
        versions.append((row, clearances.of_version(row) or _nothing_cleared(connection, row)))
    return versions


def _nothing_cleared(connection: DuckDBPyConnection, version: Row) -> Clearance:
    """A version that only a failed build has had was never compared with the record, so it can show no count."""
    query = "select factor, level from indices.factors where index_id = ? and version = ?"
    levels = connection.execute(query, [version["index_id"], version["version"]]).fetchall()
    years = sorted(int(level) for factor, level in levels if factor == "year")
    hidden_variables = [INTERCEPT, *(factor for factor, _ in levels)]
    if is_stratified(version):
        return Clearance(withheld_years=years, hidden_variables=hidden_variables)
    return Clearance(version["withheld_years"], uncounted_years=years, hidden_variables=hidden_variables)


def fact_table(connection: DuckDBPyConnection, versions: list[tuple[Row, Clearance]]) -> pa.Table:
    """Returns a row for each confidential version, and for each combination from which something is held back."""
    facts_by_version = {}
    for version, clearance in versions:
        has_a_year = bool(clearance.totals or set(clearance.uncounted_years) - set(clearance.withheld_years))
        facts_by_version[version["index_id"], version["version"]] = {
            **version,
            "is_combination": False,
            "is_shown": has_a_year,
            "hides_estimates": set(clearance.withheld_years) != set(version["withheld_years"]),
            "hides_counts": bool(clearance.uncounted_years),
            "has_separated_level": clearance.has_separated_level,
            "hidden_years": clearance.withheld_years,
            "uncounted_years": clearance.uncounted_years,
            "hidden_variables": clearance.hidden_variables,
            "thin_factor_years": clearance.thin_factor_years,
        }

    rows = list(facts_by_version.values())
    for combination in rows_of(connection.sql(_COMBINATIONS)):
        keys = [(member["index_id"], member["member_version"]) for member in combination["members"]]
        members = [facts_by_version[key] for key in keys if key in facts_by_version]
        hides_estimates = any(member["hides_estimates"] for member in members)
        if combination["is_withheld"] or hides_estimates or any(member["hides_counts"] for member in members):
            rows.append(
                {
                    **combination,
                    "index_id": combination["combination_id"],
                    "is_combination": True,
                    "is_shown": not combination["is_withheld"],
                    "hides_estimates": hides_estimates,
                    "hides_counts": True,
                    "hidden_years": [],
                    "uncounted_years": [],
                    "hidden_variables": [],
                }
            )
    return pa.Table.from_pylist(rows, _FACTS)


def facts_of_version(fact_table_name: str, columns: list[str], index_id: str | None) -> str:
    """Returns SQL for one row of facts about the version that owns a row of the table `own`, which has these columns.

    `index_id` is the owner if no column says. A row about two versions has the stricter facts of both.
    """
    if "combination_id" in columns:
        owner = "own.combination_id"
        is_combination = "true"
    else:
        owner = quoted(index_id) if index_id else "own.index_id"
        is_combination = "(own.is_combination is true)" if "is_combination" in columns else "false"

    version_columns = [f"own.{name}" for name in ("version", "from_version", "to_version") if name in columns]
    is_its_version = f"facts.version in ({', '.join(version_columns)})" if version_columns else "facts.is_current"
    return f"""
        select
            count(*) > 0 or {owner} in (select index_id from indices.status where is_confidential) as is_secret,
            bool_and(facts.is_shown) is true as is_shown,
            coalesce(flatten(list(facts.hidden_years)), []) as hidden_years,
            coalesce(flatten(list(facts.uncounted_years)), []) as uncounted_years,
            coalesce(flatten(list(facts.hidden_variables)), []) as hidden_variables,
            coalesce(flatten(list(facts.thin_factor_years)), []) as thin_factor_years,
            bool_or(len(facts.hidden_years) > 0) is not false as hides_years,
            bool_or(facts.hides_estimates) is not false as hides_estimates,
            bool_or(facts.hides_counts) is not false as hides_counts,
            bool_or(facts.has_separated_level) is true as has_separated_level
        from {fact_table_name} as facts
        where facts.index_id = {owner} and facts.is_combination = {is_combination} and {is_its_version}
    """


def facts_of_survey(columns: list[str], survey_ids: Collection[str] | None) -> str:
    """Returns the same for a row that no index owns. A table that names no owner belongs to every survey."""
    if "survey_id" in columns:
        is_an_owner = "surveys.survey_id = own.survey_id"
    elif survey_ids is not None:
        is_an_owner = f"list_contains([{', '.join(map(quoted, survey_ids))}], surveys.survey_id)"
    else:
        is_an_owner = "true"
    return f"""
        select
            count(*) > 0 as is_secret,
            true as is_shown,
            []::integer[] as hidden_years,
            []::integer[] as uncounted_years,
            []::varchar[] as hidden_variables,
            []::varchar[] as thin_factor_years,
            true as hides_years,
            true as hides_estimates,
            true as hides_counts,
            true as has_separated_level
        from config.surveys where surveys.is_confidential and {is_an_owner}
    """


def facts_of_row(columns: list[str]) -> str:
    """Returns SQL for the facts that follow from those above and from the row's own columns."""
    facts = ["hides_years or hides_counts as hides_sets", "hides_sets or has_separated_level as hides_df"]
    if "year" in columns:
        facts.append("list_contains(hidden_years, own.year) is true as is_of_hidden_year")
        facts.append("list_contains(uncounted_years, own.year) is true as is_uncounted")
    if "check_name" in columns and "message" in columns:
        first_sentence = "split_part(own.message, '.', 1)"
        facts.append(rf"regexp_extract_all({first_sentence}, '(\w+) \(\d+%\)', 1) as listed_factors")
    if "term" in columns:
        variables = r"regexp_split_to_array(own.term, ' \+ |:')"
        facts.append(f"list_has_any({variables}, hidden_variables) as has_hidden_term")
        if "year" in columns:
            factor_years = f"[variable || ' in ' || own.year for variable in {variables}]"
            facts.append(f"list_has_any({factor_years}, thin_factor_years) as has_thin_level")
    return ", ".join(facts)
