"""This module checks how survey.yml maps the headers of one input table."""

from sandbar.errors import Faults, SettingsError
from sandbar.survey.columns import ANGLE_FORMATS, field_definition, key_date, value_format
from sandbar.survey.fields import ATTRIBUTE_PREFIX, FIELDS, SET_TABLES, UNITS, Field, is_set_field
from sandbar.survey.problems import check_known
from sandbar.survey.schema import Survey
from sandbar.survey.tables import Column

REQUIRED_FIELDS = {
    "catches": ["species"],
    "lengths": ["species", "length"],
    "domain": ["area"],
}
# The fields that say how much was caught.
AMOUNT_FIELDS = ("count", "weight")
HEMISPHERES = {
    "latitude": ("north", "south"),
    "longitude": ("east", "west"),
}
# A position can be spread over a header each for degrees, minutes and seconds.
MAX_HEADERS_OF_AN_ANGLE = 3


def check_table(survey: Survey, table: str, faults: Faults) -> None:
    """Records the first fault of each column of a table, and the first of the table as a whole."""
    for field, column in survey.columns_of(table).items():
        if field.startswith(ATTRIBUTE_PREFIX):
            with faults.collecting(f"{table}.{field}"):
                _check_column(survey, table, field, column)
        elif field in FIELDS[table]:
            with faults.collecting(f"{table}.columns.{field}"):
                _check_column(survey, table, field, column)
        else:
            with faults.collecting():
                check_known(f"{table}.columns.{field}", field, FIELDS[table])

    with faults.collecting():
        _check_layout(survey, table)
        _check_shared_query(survey, table)


def _check_shared_query(survey: Survey, table: str) -> None:
    """With no `set_id`, a catch belongs to the set on its own row, so both must come from one query."""
    if table not in SET_TABLES or "set_id" in survey.sets.columns:
        return
    if survey.tables()[table].database != survey.sets.database:
        raise SettingsError(
            f"{table}.columns.set_id: this column is required, unless no table has it and all have one query"
        )


def _check_layout(survey: Survey, table: str) -> None:
    """Checks a table that is either wide, with a header for each species, or long, with a row for each."""
    table_settings = survey.tables()[table]
    amounts = [column for field, column in table_settings.columns.items() if field in AMOUNT_FIELDS]
    is_wide = any(column.by_species for column in amounts)
    if is_wide:
        is_wholly_wide = all(column.by_species for column in amounts)
        if "species" in table_settings.columns or not is_wholly_wide:
            raise SettingsError(f"{table}.columns: with by_species, leave out species, and give every amount that way")
    else:
        _check_required_fields(survey, table)

    if table_settings.optional and table != "lengths":
        raise SettingsError(f"{table}.optional: only lengths can be optional")


def _check_required_fields(survey: Survey, table: str) -> None:
    columns = survey.tables()[table].columns
    for field in REQUIRED_FIELDS.get(table, []):
        is_optional = field in columns and columns[field].optional
        if is_optional or not survey.has(table, field):
            message = f"{table}.columns.{field}: this column is required"
            if table == "catches":
                message += ", unless count or weight is given `by_species`"
            raise SettingsError(message)


def _check_column(survey: Survey, table: str, field: str, column: Column) -> None:
    """Checks that each key of a column suits the field that it maps."""
    definition = field_definition(survey, table, field)
    # This refuses a format that does not suit the type.
    value_format(column, definition.value_type)
    if field == "set_id" and column.format and not key_date(survey, table):
        raise SettingsError(
            "a key's format is that of a date in it; map that header as `date` too, or as an attribute of `type: date`"
        )
    _check_unit(field, column, definition)
    _check_position_keys(field, column)
    _check_number_keys(field, column, definition)
    if column.by_species and (table != "catches" or field not in AMOUNT_FIELDS):
        raise SettingsError("only the count and the weight of the catches can be given by_species")
    _check_combine(survey, table, field, column, definition)
    _check_type_and_codes(table, field, column, definition)


def _check_unit(field: str, column: Column, definition: Field) -> None:
    if not column.unit:
        return
    # An attribute has no set dimension, so a numeric one takes any unit.
    if field.startswith(ATTRIBUTE_PREFIX) and definition.is_number:
        return
    valid_units = [name for name, unit in UNITS.items() if unit.dimension == definition.dimension]
    if column.unit not in valid_units:
        choices = ", ".join(valid_units) or "none"
        raise SettingsError(f"unit '{column.unit}' does not fit; valid here: {choices}")


def _check_position_keys(field: str, column: Column) -> None:
    has_wrong_hemisphere = column.hemisphere is not None and column.hemisphere not in HEMISPHERES.get(field, ())
    has_wrong_format = column.format in ANGLE_FORMATS and field not in HEMISPHERES
    if has_wrong_hemisphere or has_wrong_format:
        raise SettingsError(
            "only a position takes that format, or a hemisphere: south for latitude, west for longitude"
        )


def _check_number_keys(field: str, column: Column, definition: Field) -> None:
    """Checks that a number is read from one header, and that no other type has the keys of a number."""
    if not definition.is_number:
        if column.has_limits or column.blank == "zero":
            raise SettingsError("only a number takes min, max and blank")
        return

    n_headers = max(len(headers) for headers in [column.column, *column.aliases])
    max_headers = MAX_HEADERS_OF_AN_ANGLE if column.format == "degrees_minutes" else 1
    if n_headers > max_headers:
        remedy = "to compute with several, use `formulas`"
        if field in HEMISPHERES:
            remedy = "add `format: degrees_minutes`"
        raise SettingsError(f"a number is read from one header; {remedy}, or for other spellings use `aliases`")


def _check_combine(survey: Survey, table: str, field: str, column: Column, definition: Field) -> None:
    """Checks `combine`, which says how the values of a set's parts make the value of the set."""
    if not column.combine:
        return
    if "part_id" not in survey.sets.columns or not is_set_field(table, field):
        raise SettingsError("only a set's value takes combine, and only with sets.columns.part_id")
    if column.combine in ("sum", "mean") and not definition.is_number:
        raise SettingsError("only numbers can be combined by sum or mean")


def _check_type_and_codes(table: str, field: str, column: Column, definition: Field) -> None:
    if column.codes and definition.value_type not in ("text", "choice"):
        raise SettingsError("only text takes codes")

    is_attribute = field.startswith(ATTRIBUTE_PREFIX)
    if column.type and not is_attribute and column.type != definition.value_type:
        raise SettingsError("only an attribute, or a count that may be fractional, takes a type")

    # The user's codes can add spellings to a choice, but no new meaning.
    if definition.value_type == "choice":
        standard_codes = FIELDS[table][field].codes or {}
        standard_meanings = set(standard_codes.values())
        for meaning in column.codes.values():
            check_known("codes", meaning, standard_meanings)
