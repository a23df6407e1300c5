"""This module writes the draft of a survey.yml. It fills in only what the files show, and asks for the rest."""

from collections.abc import Sequence
from pathlib import Path

from sandbar.drafting import links, roles, spare_columns, yaml_text
from sandbar.drafting.catch_lines import CatchLines, catch_lines, length_lines
from sandbar.drafting.column_lines import question_line
from sandbar.drafting.effort import EffortChoices, effort_choices, has_one_value_per_set
from sandbar.drafting.samples import Column, Sample, samples_of
from sandbar.drafting.set_lines import SetLines
from sandbar.drafting.tables import DraftTable, SurveyTables, assign_tables
from sandbar.survey.fields import FIELDS, SET_COLUMNS
from sandbar.survey.loading import UNANSWERED
from sandbar.survey.schema import EFFORTS

# A draft offers only a few factors, so that it stays short enough to check.
MAX_CATEGORY_ATTRIBUTES = 8
RESERVED_NAMES = {*SET_COLUMNS, *FIELDS["sets"], *EFFORTS, "cpue", "residual"}

# A name in survey.yml has at most 64 characters, and an index's id is the survey's followed by `_index`.
MAX_ATTRIBUTE_NAME_LENGTH = 60
MAX_INDEX_PREFIX_LENGTH = 58

RULES_EXAMPLE = [
    "# A set that fails a rule is left out.",
    "# rules:",
    "#   soak: {column: soak_minutes, min: 40, max: 80}",
]


def draft_settings(survey_id: str, files: Sequence[Path]) -> str:
    """Returns the text of a first survey.yml for these files."""
    tables = assign_tables(samples_of(files))
    set_lines = SetLines(tables)
    catches = catch_lines(tables)
    efforts = effort_choices(tables, set_lines, catches)
    attributes = _choose_attributes(tables.sets, efforts, catches)

    # A section is a list of lines. A blank line stands between sections.
    sections = [
        _opening_lines(survey_id),
        [
            *_table_lines("sets", tables.sets, _part_id_lines(tables) + set_lines.in_sets),
            *_attribute_lines(attributes),
            *yaml_text.indented(_parent_event_lines(tables)),
        ],
        [
            *_table_lines("catches", tables.catches, catches.columns + set_lines.in_catches),
            *yaml_text.indented(catches.further_keys),
        ],
    ]
    if not tables.has_separate_catches:
        sections[1].insert(
            0, "# The sets are read from the catches' rows, so a set that caught nothing needs a row too."
        )
    if tables.lengths:
        sections.append(_table_lines("lengths", tables.lengths, length_lines(tables, tables.lengths)))
    if unused_names := [name for sample in tables.unused for name in sample.names]:
        names = yaml_text.names_for_comment(unused_names)
        sections.append([f"# Not used above: {names}. Strata or a grid can be the `domain`."])
    sections.append(RULES_EXAMPLE)
    sections.append(_index_lines(survey_id, tables, catches, efforts, attributes))
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"


def _opening_lines(survey_id: str) -> list[str]:
    return [
        f"# A draft, from the files' headers and values. Check each line, and replace every {UNANSWERED}.",
        f"name: {survey_id}",
    ]


def _table_lines(name: str, table: DraftTable, column_lines: list[str]) -> list[str]:
    """Returns a table's files, joins and columns."""
    body = _source_lines(name, table)
    if table.joins:
        body.append("joins:")
    for join in table.joins:
        settings = _file_settings(join.parent)
        settings["key"] = yaml_text.headers_of(join.key)
        body.append(f"  - {yaml_text.mapping(settings)}")
    body.append("columns:")
    body += yaml_text.indented([_set_id_line(table), *column_lines])
    return [f"{name}:", *yaml_text.indented(body)]


def _file_settings(sample: Sample) -> dict[str, str]:
    settings = {"files": yaml_text.scalar_or_list(sample.files)}
    if sample.sheets:
        distinct_sheets = list(dict.fromkeys(sample.sheets))
        settings["sheet"] = yaml_text.scalar_or_list(distinct_sheets)
    return settings


def _source_lines(name: str, table: DraftTable) -> list[str]:
    """Returns a table's files and sheets. It asks for them if others, with other headers, could hold the table too."""
    lines = {key: f"{key}: {value}" for key, value in _file_settings(table.sample).items()}
    if table.rivals:
        is_in_one_file = all(rival.files == table.sample.files for rival in table.rivals)
        key = "sheet" if is_in_one_file and "sheet" in lines else "files"
        own = _file_settings(table.sample)[key]
        others = [name for rival in table.rivals for name in (rival.sheets if key == "sheet" else rival.files)]
        lines[key] = (
            f"{key}: {UNANSWERED}  # {own}, whose headers are mapped below; "
            f"or a list with {yaml_text.names_for_comment(others)} too, if those are more {name}"
        )
    return list(lines.values())


def _set_id_line(table: DraftTable) -> str:
    key = table.set_key
    if key.is_certain and key.columns:
        return f"set_id: {yaml_text.headers_of(key.columns)}"
    if key.is_certain:
        return "# With no set_id, each row is a set."
    choices = [column for column in table.sample.columns if not spare_columns.is_measurement(column)]
    comment = (
        f"the header, or a list of them, that tells one set from another: {yaml_text.headers_for_comment(choices)}"
    )
    if key.columns:
        comment += f"; perhaps {yaml_text.headers_of(key.columns)}"
    return f"set_id: {UNANSWERED}  # {comment}"


def _part_id_lines(tables: SurveyTables) -> list[str]:
    """Asks about a table of sets that has several rows to a key, since their hooks may have to be added up."""
    key = tables.sets.set_key.columns
    if not tables.has_separate_catches or not key or links.tell_rows_apart(key):
        return []
    parts = [column for column in tables.sets.columns if not spare_columns.is_measurement(column)]
    parts = [column for column in parts if links.tell_rows_apart([*key, column])]
    if not parts:
        return []
    return [question_line("part_id", parts, "or delete this line, unless the rows are parts of a set, such as skates")]


def _parent_event_lines(tables: SurveyTables) -> list[str]:
    """Skips Darwin Core's parent events, such as cruises, which would otherwise be sets that caught nothing."""
    events = tables.sets.sample
    event_ids = events.column("eventID")
    parent_ids = events.column("parentEventID")
    ids_in_catches = tables.catches.sample.column("eventID")
    if not event_ids or not parent_ids or not ids_in_catches:
        return []
    only_parents = parent_ids.value_counts.keys() - ids_in_catches.value_counts.keys()
    skipped = [event_id for event_id in event_ids.value_counts if event_id in only_parents]
    if not skipped:
        return []

    column = event_ids
    # A type, unlike a list of ids, also holds for next year's events.
    if types := events.column("eventType") or events.column("type"):
        rows = list(zip(event_ids.values, types.values, strict=True))
        types_of_parents = {kind for event_id, kind in rows if event_id in only_parents}
        types_of_sets = {kind for event_id, kind in rows if event_id not in only_parents}
        if types_of_parents.isdisjoint({*types_of_sets, ""}):
            column = types
            skipped = sorted(types_of_parents)
    lines = ["skip_rows:  # these events are the parents of others, and are not sets"]
    for value in skipped:
        lines.append(
            "  - " + yaml_text.mapping({"column": yaml_text.scalar(column.header), "like": yaml_text.scalar(value)})
        )
    return lines


def _choose_attributes(sets: DraftTable, efforts: EffortChoices, catches: CatchLines) -> dict[str, Column]:
    """Returns the columns that could be an effort or a factor, by their attribute names."""
    categories = []
    for column in sets.all_columns:
        is_taken = roles.fits_any_role(column, roles.ROLE_TESTS) or column in [*efforts.columns, *catches.amounts]
        names_a_set = column in sets.set_key.columns and column.header_has(spare_columns.OPERATION_WORDS)
        if not is_taken and not names_a_set and roles.is_category(column) and has_one_value_per_set(column, sets):
            categories.append(column)

    attributes: dict[str, Column] = {}
    for column in efforts.columns + categories[:MAX_CATEGORY_ATTRIBUTES]:
        name = _attribute_name(column) or "column"
        if name in RESERVED_NAMES or name in attributes:
            name = f"{name}_{len(attributes) + 1}"
        attributes[name] = column
    return attributes


def _attribute_name(column: Column) -> str:
    # The rules of disclosure look for an attribute of this name.
    if column.header_has("vessel") and roles.is_category(column):
        return "vessel"
    name = column.header_words.replace("#", "n").replace(" ", "_")
    return name[:MAX_ATTRIBUTE_NAME_LENGTH]


def _attribute_lines(attributes: dict[str, Column]) -> list[str]:
    if not attributes:
        return []
    lines = ["  attributes:  # for rules, factors and the effort"]
    for name, column in attributes.items():
        lines.append(f"    {name}: {yaml_text.scalar(column.header)}")
    return lines


def _index_lines(
    survey_id: str, tables: SurveyTables, catches: CatchLines, efforts: EffortChoices, attributes: dict[str, Column]
) -> list[str]:
    """Returns one index, with its possible factors as comments."""
    lines = [
        "indices:",
        f"  {survey_id[:MAX_INDEX_PREFIX_LENGTH]}_index:",
        f"    species: {_species_setting(catches.species_names)}",
        "    cpue:",
        *(f"      {line}" for line in _cpue_lines(catches, efforts, attributes)),
    ]
    if unmapped := _unmapped_numeric_columns(tables, catches, attributes):
        lines.append(f"      # Columns of numbers that are not mapped: {yaml_text.headers_for_comment(unmapped)}")
    lines.append("    # factors:  # year is always in the model")
    if tables.sets.candidates("depth"):
        lines.append("    #   depth_m: continuous")
    for name, column in attributes.items():
        if roles.is_category(column) and column not in efforts.columns:
            lines.append(f"    #   {name}: category")
    return lines


def _species_setting(names: list[str]) -> str:
    """Returns the only species, or else a question that lists some of them."""
    if len(names) == 1:
        return yaml_text.scalar(names[0])
    return f"{UNANSWERED}  # such as {yaml_text.names_for_comment(names)}"


def _cpue_lines(catches: CatchLines, efforts: EffortChoices, attributes: dict[str, Column]) -> list[str]:
    lines = []
    if catches.measure == UNANSWERED:
        lines.append(f"of: {UNANSWERED}  # count or weight, as in the catches")
    else:
        lines.append(f"of: {catches.measure}")
    names = [name for name, column in attributes.items() if column in efforts.columns]

    if efforts.certain_column:
        return [*lines, f"effort: {names[0]}"]
    if efforts.is_standard_certain:
        if "hooks" in EFFORTS[efforts.standard]:
            lines.append("per: 100")
        return [*lines, f"effort: {efforts.standard}"]

    choices = dict.fromkeys([*names, efforts.standard, "sets"])
    lines.append(f"effort: {UNANSWERED}  # one of {', '.join(choices)}")
    if efforts.catch_may_be_a_rate:
        lines.append("# If the catch has been divided by the effort already, the answer is `sets`.")
    if efforts.mixed_units:
        headers = yaml_text.headers_for_comment(efforts.mixed_units)
        lines.append(f"# The unit differs between sets ({headers}). Convert the effort with a formula, and name that.")
    if efforts.columns_out_of_reach:
        headers = yaml_text.headers_for_comment(efforts.columns_out_of_reach)
        lines.append(
            f"# To be the effort, these must first be made one number for each set, as by a formula: {headers}"
        )
    return lines


def _unmapped_numeric_columns(tables: SurveyTables, catches: CatchLines, attributes: dict[str, Column]) -> list[Column]:
    """Returns the numbers of the sets and the catches that are no key, value of a set, attribute or catch."""
    unmapped = {}
    for column in spare_columns.numeric([*tables.sets.columns, *tables.catches.columns]):
        is_mapped = column in catches.amounts or column in attributes.values()
        is_named_above = roles.fits_any_role(column, [*roles.SET_ROLES, "species", "length", "sex"])
        if not is_mapped and not is_named_above and not spare_columns.may_be_key(column):
            unmapped[column.header] = column
    return list(unmapped.values())
