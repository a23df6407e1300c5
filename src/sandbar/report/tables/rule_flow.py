"""The table that follows the sets from those in the data, through each condition, to those that were used."""

from dataclasses import replace

import pandas as pd

from sandbar.report.data import SURVEY_RULE_PREFIX, ReportData
from sandbar.report.document import Table
from sandbar.report.prose.methods import conditions_in_words
from sandbar.report.tables.cells import table_of
from sandbar.report.wording import with_capital


def rule_flow_table(data: ReportData) -> Table | None:
    counts = data.table("rule_counts").set_index("rule")
    if counts.empty:
        return None
    counts = counts.loc[_in_order_of_use(data, list(counts.index))]
    conditions = conditions_in_words(data)
    rows = pd.DataFrame({"step": [f"Kept only if {conditions.get(rule, rule)}" for rule in counts.index]})
    rows["failed"] = counts["n_sets"].to_numpy()

    removed = _removed_in_turn(data, counts)
    if removed is None:
        rows["alone"] = counts["n_sets_only_this_rule"].to_numpy()
        caption = (
            f"The conditions in the order of their use, and the {data.set_plural} that fail each. "
            f"{with_capital(data.a_set)} can fail several, so the rows do not add up."
        )
        if data.applies_three_vessel_rule:
            caption += " The three-vessel rule may hold back a row or a count."
        n_used = data.version_row.get("n_sets")
        if n_used and not data.version_row.get("is_partial"):
            caption += f" After them all, {n_used:,} {data.set_plural} were used."
        return _table(rows, caption, data.set_plural)

    n_used = data.version_row["n_sets"]
    n_at_start = n_used + sum(removed)
    rows["removed"] = removed
    rows["remaining"] = n_at_start - rows["removed"].cumsum()
    start = pd.DataFrame([{"step": f"All {data.set_plural} in the data", "remaining": n_at_start}])
    end = pd.DataFrame([{"step": with_capital(f"{data.set_plural} used"), "remaining": n_used}])
    caption = f"From the {data.set_plural} in the data to those used."
    if rows["failed"].tolist() == removed:
        rows = rows.drop(columns="failed")
    else:
        caption += f" {with_capital(data.a_set)} that fails several conditions is removed by the first."
    table = _table(pd.concat([start, rows, end]).reindex(columns=rows.columns), caption, data.set_plural)
    if table is None:
        return None
    return replace(table, bold_rows=frozenset([0, len(table.rows) - 1]))


def _table(rows: pd.DataFrame, caption: str, set_plural: str) -> Table | None:
    counts = dict.fromkeys(rows.columns.drop("step"), "Int64")
    headers = {"failed": with_capital(f"{set_plural} that fail it"), "alone": "Of those, failing no other"}
    return table_of("rules", caption, rows.astype(counts), list(rows.columns), headers)


def _in_order_of_use(data: ReportData, rules: list[str]) -> list[str]:
    early_rules: list[str] = []
    late_rules: list[str] = []
    for key, rule in data.index.rules.items():
        group = late_rules if data.index.targeting and rule.after_targeting else early_rules
        group.append(key.removeprefix(SURVEY_RULE_PREFIX))
    known_order = ["bad_row", *early_rules, "targeting", *late_rules]
    # The others are of values that a set lacks.
    return [rule for rule in dict.fromkeys([*known_order, *sorted(rules)]) if rule in rules]


def _removed_in_turn(data: ReportData, counts: pd.DataFrame) -> list[int] | None:
    """Returns how many sets each condition is the first to remove, or None if that is not known or may not be shown."""
    if data.applies_three_vessel_rule and not _is_every_count_shown(data, counts):
        return None
    removed = removed_by_counts_alone(counts)
    # A running total that the counts do not already give could tell of fewer than three vessels.
    if removed is not None or data.applies_three_vessel_rule:
        return removed

    # A version stores only its counts. Which sets failed which conditions is known for the last build alone.
    if data.version.release or not data.version.is_current:
        return None
    query = "select set_id, rule from quality.exclusions where index_id = ?"
    exclusions = data.outlet.connection.sql(query, params=[data.version.index_id]).to_arrow_table().to_pandas()
    if exclusions["rule"].value_counts().to_dict() != counts.loc[counts["n_sets"] > 0, "n_sets"].to_dict():
        return None
    position_by_rule = {rule: position for position, rule in enumerate(counts.index)}
    first_failed = exclusions["rule"].map(position_by_rule).groupby(exclusions["set_id"]).min()
    return [int((first_failed == position).sum()) for position in range(len(counts))]


def _is_every_count_shown(data: ReportData, counts: pd.DataFrame) -> bool:
    if data.version_row.get("is_partial") or counts["n_sets_only_this_rule"].isna().any():
        return False
    table = data.outlet.stored_name("indices.rule_counts")
    [(n_stored,)] = data.outlet.connection.sql(
        f"select count(*) from {table} where {data.version.condition}"
    ).fetchall()
    return n_stored == len(counts)


def removed_by_counts_alone(counts: pd.DataFrame) -> list[int] | None:
    """Returns how many sets each condition is the first to remove, if at most two conditions share any sets.

    The earlier of those two removes all that fail it, and the later only those that fail no other.
    """
    n_failing = [int(count) for count in counts["n_sets"]]
    n_failing_no_other = [int(count) for count in counts["n_sets_only_this_rule"]]
    sharing = [position for position, count in enumerate(n_failing) if count != n_failing_no_other[position]]
    if len(sharing) > 2:
        return None
    removed = list(n_failing)
    if sharing:
        removed[sharing[-1]] = n_failing_no_other[sharing[-1]]
    return removed
