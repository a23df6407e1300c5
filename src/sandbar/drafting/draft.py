"""This module writes the draft of a survey.yml. It fills in only what the files show, and asks for the rest."""

from collections.abc import Sequence
from pathlib import Path

from sandbar.drafting import links, roles, yaml_text
from sandbar.drafting.column_lines import ColumnMapper, columns_of_single_species
from sandbar.drafting.samples import Column, Sample, samples_of
from sandbar.drafting.tables import DraftTable, SurveyTables, assign_tables
from sandbar.survey.fields import FIELDS, SET_COLUMNS
from sandbar.survey.loading import UNANSWERED

# A draft offers only a few attributes, so that it stays short enough to check.
MAX_EFFORT_ATTRIBUTES = 3
MAX_CATEGORY_ATTRIBUTES = 8
RESERVED_NAMES = {*SET_COLUMNS, *FIELDS["sets"], "cpue", "effort", "residual"}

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
    samples = samples_of(files)
    tables = assign_tables(samples)
    attributes = _choose_attributes(tables.sets)
    mapper = ColumnMapper(tables)

    # A section is a list of lines. A blank line stands between sections.
    sections = [_opening_lines(survey_id)]

    set_lines = _table_lines("sets", tables.sets, mapper.set_lines(), tables)
    sections.append(set_lines + _attribute_lines(attributes))

    catch_lines = _table_lines("catches", tables.catches, mapper.catch_lines(), tables)
    sections.append(catch_lines + _raising_hints(tables.catches))

    if tables.lengths:
        sections.append(_table_lines("lengths", tables.lengths, mapper.length_lines(tables.lengths), tables))

    used_samples = tables.used_samples()
    for sample in samples:
        if sample not in used_samples:
            names = yaml_text.names_for_comment(sample.sheets or sample.files)
            sections.append([f"# No key was found that ties {names} to the tables above."])

    sections.append(RULES_EXAMPLE)
    sections.append(_index_lines(survey_id, tables.catches, attributes, mapper.mapped_roles))
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"


def _opening_lines(survey_id: str) -> list[str]:
    return [
        f"# A draft, from the files' headers and values. Check each line, and replace every {UNANSWERED}.",
        f"name: {survey_id}",
    ]


def _table_lines(name: str, table: DraftTable, column_lines: list[str], tables: SurveyTables) -> list[str]:
    """Returns a table's files, joins and columns."""
    body = [f"{key}: {value}" for key, value in _file_settings(table.sample).items()]
    if table.joins:
        body.append("joins:")
    for join in table.joins:
        settings = _file_settings(join.parent)
        settings["key"] = yaml_text.headers_of(join.key)
        body.append(f"  - {yaml_text.mapping(settings)}")
    body.append("columns:")
    body += yaml_text.indented([_set_id_line(table, tables), *column_lines])
    return [f"{name}:", *yaml_text.indented(body)]


def _file_settings(sample: Sample) -> dict[str, str]:
    settings = {"files": yaml_text.scalar_or_list(sample.files)}
    if sample.sheets:
        distinct_sheets = list(dict.fromkeys(sample.sheets))
        settings["sheet"] = yaml_text.scalar_or_list(distinct_sheets)
    return settings


def _set_id_line(table: DraftTable, tables: SurveyTables) -> str:
    if table.set_key:
        return f"set_id: {yaml_text.headers_of(table.set_key)}"
    if _needs_set_id(table, tables):
        return f"set_id: {UNANSWERED}  # the header, or a list of them, that tells one set from another"
    return "# With no set_id, each row is a set."


def _needs_set_id(table: DraftTable, tables: SurveyTables) -> bool:
    """Tells whether a table must be tied to another file, or may have several rows to a set, one for each species."""
    if table.sample is not tables.sets.sample:
        return True
    if tables.lengths and tables.lengths.sample is not table.sample:
        return True
    species_column = tables.catches.likeliest("species")
    return species_column is not None and species_column.n_distinct > 1


def _choose_attributes(sets: DraftTable) -> dict[str, Column]:
    """Returns the columns with no standard role that could be an effort or a factor, by their attribute names."""
    spare_columns = [column for column in sets.columns if not roles.fits_any_role(column, roles.ROLE_TESTS)]
    efforts = [column for column in spare_columns if roles.may_be_effort(column)]
    efforts = efforts[:MAX_EFFORT_ATTRIBUTES]
    categories = [column for column in spare_columns if roles.is_category(column) and column not in efforts]
    categories = categories[:MAX_CATEGORY_ATTRIBUTES]

    attributes = {}
    for column in efforts + categories:
        name = _attribute_name(column)
        is_name_free = name != "" and name not in RESERVED_NAMES and name not in attributes
        if is_name_free and _has_one_value_per_set(column, sets):
            attributes[name] = column
    return attributes


def _attribute_name(column: Column) -> str:
    # The rules of disclosure look for an attribute of this name.
    if column.header_has("vessel"):
        return "vessel"
    name = column.header_words.replace("#", "n").replace(" ", "_")
    return name[:MAX_ATTRIBUTE_NAME_LENGTH]


def _has_one_value_per_set(column: Column, sets: DraftTable) -> bool:
    is_each_row_a_set = not sets.set_key
    is_from_parent = column not in sets.sample.columns
    return is_each_row_a_set or is_from_parent or links.are_constant_within([column], sets.set_key)


def _attribute_lines(attributes: dict[str, Column]) -> list[str]:
    if not attributes:
        return []
    lines = ["  attributes:  # for rules and factors"]
    for name, column in attributes.items():
        lines.append(f"    {name}: {yaml_text.scalar(column.header)}")
    return lines


def _raising_hints(catches: DraftTable) -> list[str]:
    """Returns comments that show how to raise a subsample's counts, for each column that could be the factor."""
    lines = []
    for column in catches.columns:
        if roles.may_be_raising_factor(column):
            attribute = yaml_text.mapping({"factor": yaml_text.scalar(column.header)})
            lines.append(f"  # attributes: {attribute}  # if the counts are of a subsample")
            lines.append("  # formulas: {count: count * factor}")
    return lines


def _index_lines(
    survey_id: str, catches: DraftTable, attributes: dict[str, Column], mapped_roles: set[str]
) -> list[str]:
    """Returns one index, with its possible factors as comments."""
    lines = [
        "indices:",
        f"  {survey_id[:MAX_INDEX_PREFIX_LENGTH]}_index:",
        f"    species: {_species_setting(catches)}",
        f"    cpue: {_cpue_setting(attributes, mapped_roles)}",
        "    # factors:  # year is always in the model",
    ]
    if "depth" in mapped_roles:
        lines.append("    #   depth_m: continuous")
    for name, column in attributes.items():
        if roles.is_category(column):
            lines.append(f"    #   {name}: category")
    return lines


def _species_setting(catches: DraftTable) -> str:
    """Returns the only species, or else a question that lists some of them."""
    species_column = catches.likeliest("species")
    if species_column:
        names = [name for name, _ in species_column.value_counts.most_common()]
    else:
        names = [column.header for column in columns_of_single_species(catches)]
    if len(names) == 1:
        return yaml_text.scalar(names[0])
    return f"{UNANSWERED}  # such as {yaml_text.names_for_comment(names)}"


def _cpue_setting(attributes: dict[str, Column], mapped_roles: set[str]) -> str:
    """Returns a CPUE by hooks where there are any. It asks if some other column could be the effort."""
    settings = {}
    if "weight" in mapped_roles and "count" not in mapped_roles:
        settings["of"] = "weight"
    has_soak = "soak" in mapped_roles

    if "hooks" in mapped_roles:
        settings["per"] = "100"
        settings["effort"] = "hook_hours" if has_soak else "hooks"
        return yaml_text.mapping(settings)

    standard_effort = "hours" if has_soak else "sets"
    other_efforts = [name for name, column in attributes.items() if roles.may_be_effort(column)]
    if not other_efforts:
        settings["effort"] = standard_effort
        return yaml_text.mapping(settings)

    settings["effort"] = UNANSWERED
    choices = ", ".join([*other_efforts, standard_effort])
    return f"{yaml_text.mapping(settings)}  # one of {choices}"
