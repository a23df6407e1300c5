"""This module chooses a draft's effort, or finds what to ask about it."""

from dataclasses import dataclass

from sandbar.drafting import links, roles, spare_columns
from sandbar.drafting.catch_lines import CatchLines
from sandbar.drafting.samples import Column
from sandbar.drafting.set_lines import SetLines
from sandbar.drafting.tables import DraftTable, SurveyTables

DURATION_WORDS = r"soak|duration|^(tow|fishing|bottom) time$|time fished"


@dataclass
class EffortChoices:
    """These are the measures that could be the effort."""

    # This is the fullest of hook_hours, hooks, hours and sets that the mapped columns give.
    standard: str
    # These columns of the sets could be the effort instead. Each becomes an attribute.
    columns: list[Column]
    # These could be too, but cannot be attributes: they are text, are in another table, or differ within a set.
    columns_out_of_reach: list[Column]
    # A catch that is already a rate must not be divided again.
    catch_may_be_a_rate: bool
    # A column of units has several values, so the effort's numbers may not be comparable.
    mixed_units: list[Column]

    @property
    def is_standard_certain(self) -> bool:
        has_rivals = bool(self.columns or self.columns_out_of_reach or self.mixed_units)
        return not has_rivals and (self.standard == "sets" or not self.catch_may_be_a_rate)

    @property
    def certain_column(self) -> Column | None:
        """This is the column that calls itself the effort, if nothing else could be."""
        has_rivals = self.standard != "sets" or len(self.columns) != 1 or bool(self.columns_out_of_reach)
        if has_rivals or self.catch_may_be_a_rate or self.mixed_units:
            return None
        [column] = self.columns
        return column if spare_columns.is_plainly_effort(column) else None


def effort_choices(tables: SurveyTables, set_lines: SetLines, catches: CatchLines) -> EffortChoices:
    standard = _standard_effort(set_lines)
    columns = []
    out_of_reach = []
    for column in tables.sets.columns:
        is_named = _is_named_like_effort(column, standard)
        if column.numbers and has_one_value_per_set(column, tables.sets):
            if is_named or _could_be_effort_by_its_values(column, standard, catches):
                columns.append(column)
        elif is_named:
            out_of_reach.append(column)

    out_of_reach += _efforts_in_other_tables(tables, standard, catches)
    columns.sort(key=lambda column: not spare_columns.may_be_effort(column))
    mixed_units = [
        column
        for column in tables.sets.columns
        if column.header_has(r"(effort|size|duration|soak) units?$|^units?$") and len(set(column.codes) - {""}) > 1
    ]
    catch_may_be_a_rate = any(roles.is_rate(column) for column in catches.amounts)
    return EffortChoices(standard, columns, out_of_reach, catch_may_be_a_rate, mixed_units)


def has_one_value_per_set(column: Column, sets: DraftTable) -> bool:
    key = sets.set_key.columns
    is_from_parent = column not in sets.sample.columns
    return not key or is_from_parent or links.count_distinct([*key, column]) == links.count_distinct(key)


def _efforts_in_other_tables(tables: SurveyTables, standard: str, catches: CatchLines) -> list[Column]:
    """Returns the columns that could be the effort, in the catches and in the tables that nothing ties to the sets."""
    columns = []
    for sample in tables.unused:
        for column in sample.columns:
            if _is_named_like_effort(column, standard) or roles.fits_any_role(column, ["hooks", "soak"]):
                columns.append(column)
    if tables.has_separate_catches:
        columns += [
            column for column in tables.catches.columns if _is_effort_in_catches(column, tables, standard, catches)
        ]
    return [column for column in columns if not tables.sets.sample.column(column.header)]


def _is_effort_in_catches(column: Column, tables: SurveyTables, standard: str, catches: CatchLines) -> bool:
    if _is_named_like_effort(column, standard):
        return True
    if column in catches.amounts or not _could_be_effort_by_its_values(column, standard, catches):
        return False
    return tables.catches.set_key.is_certain and has_one_value_per_set(column, tables.catches)


def _standard_effort(set_lines: SetLines) -> str:
    if set_lines.has_hooks:
        return "hook_hours" if set_lines.has_soak else "hooks"
    return "hours" if set_lines.has_soak else "sets"


def _is_named_like_effort(column: Column, standard: str) -> bool:
    # An effort can be text, such as "2 hours" in Darwin Core's `samplingEffort`, or "1:30" under `Soak`.
    if not column.numbers:
        names_a_duration = standard in ("sets", "hooks") and column.header_has(DURATION_WORDS)
        names_hooks = standard in ("sets", "hours") and column.header_has(r"^hooks$")
        names_effort = column.header_has(r"^(sampling )?effort$") or (
            column.is_partly_numbers and column.header_has(spare_columns.EFFORT_WORDS)
        )
        return column.n_distinct > 1 and (names_a_duration or names_hooks or names_effort)
    if roles.fits_any_role(column, roles.SET_ROLES):
        return False
    # Hooks and hours are a longline's whole effort, and its skates or its length only say the same again.
    if standard == "hook_hours":
        return spare_columns.is_plainly_effort(column)
    return spare_columns.may_be_effort(column)


def _could_be_effort_by_its_values(column: Column, standard: str, catches: CatchLines) -> bool:
    """Tells whether a column that we cannot name varies as an effort would. One that is constant moves no index."""
    if standard == "hook_hours" or column.n_distinct < 2:
        return False
    if column in catches.measurements or not column.numbers:
        return False
    if column in catches.amounts:
        # It was taken for a catch. But a catch is sometimes zero, and an effort is not.
        is_never_zero = min(column.numbers) > 0 and not column.has_missing_values
        return is_never_zero and len(catches.amounts) > 1 and spare_columns.is_unexplained(column)
    # A time such as 0630 could be the start or the end of the fishing.
    is_a_time = standard in ("sets", "hooks") and column.header_has(r"\btime\b")
    # A number under `Area` can be a region's code or the area fished.
    is_an_area = standard == "sets" and column.header_has(r"^area( (k?m2?|ha))?$")
    # In a table of sets, `N` or `Length` is not the catch, and so may be that of the gear.
    is_of_gear = roles.fits_any_role(column, ["count", "length"]) and not column.header_has(
        "catch|caught|total|species"
    )
    # A factor or a fraction that belongs to the set may scale its effort.
    is_a_factor = spare_columns.may_be_raising_factor(column) and column not in catches.raising_factors
    return spare_columns.is_unexplained(column) or is_a_factor or is_a_time or is_an_area or is_of_gear
