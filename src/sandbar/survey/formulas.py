"""What each formula of a table can read, and what type it gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from sandbar.errors import SettingsError, nearest
from sandbar.survey import expressions
from sandbar.survey.fields import COLUMN_NAMES, FIELDS, MESH_TABLES, OF_SETS, SET_COLUMNS, Field
from sandbar.survey.schema import Survey

_PLACE = dict.fromkeys(["latitude", "longitude", "x_km", "y_km", "depth_m"], "number")

# The standard columns that a table's formulas can replace.
REPLACEABLE = {
    "sets": {"year": "number", **_PLACE, "soak_minutes": "number", "hooks": "number"},
    "catches": {"species": "text", "count": "number", "weight_kg": "number"},
    "lengths": {"species": "text", "count": "number", "length_cm": "number", "sex": "text"},
    "domain": {"area": "number", **_PLACE},
    **{table: {} for table in MESH_TABLES},
}

# Those that they can only read, with the type of each and the fields that give it.
_READABLE = {
    "month": ("number", {"date", "start"}),
    "set_date": ("date", {"date", "start"}),
    "date": ("date", {"date", "start"}),
    "start_at": ("timestamp", {"start"}),
}

MAX_GUESSED = 6


@dataclass(frozen=True)
class Formula:
    name: str
    sql: str
    value_type: str


@dataclass(frozen=True)
class Program:
    """A table's formulas in order, with the types of the columns and attributes that they start from."""

    columns: dict[str, str]
    attributes: dict[str, str]
    formulas: list[Formula]


def limits_of(table: str, name: str) -> Field | None:
    """Of the standard column that a formula replaces, if it does."""
    field = next((field for field, column in COLUMN_NAMES.items() if column == name), name)
    return FIELDS[table][field] if name in REPLACEABLE[table] else None


def program_of(survey: Survey, table: str, declared: Mapping[str, str | None]) -> Program:
    """`declared` has each attribute's type, or None where it is for the formulas to show."""
    columns, attributes = _standard_columns(survey, table), dict(declared)
    wanted = dict(survey.tables()[table].formulas)
    borrowed = {name: sql for name, sql in survey.sets.formulas.items() if table == "domain" and name not in wanted}
    formulas: list[Formula] = []
    for name, sql in (borrowed | wanted).items():
        known = columns | attributes | {each.name: each.value_type for each in formulas}
        try:
            names = expressions.names_in(sql)
            unknown = sorted(names - {each.lower() for each in known})
            # A set's formula applies to the domain where that has its inputs, and not a value of its own.
            if name in borrowed and (unknown or (name in known and name.lower() not in names)):
                continue
            if unknown:
                raise SettingsError(f"'{unknown[0]}' is not a column here; the nearest is {nearest(unknown[0], known)}")
            inputs, value_type = _typed(sql, {each: kind for each, kind in known.items() if each.lower() in names})
            _check_name(table, name, value_type, known)
        except SettingsError as error:
            raise SettingsError(f"{table}.formulas.{name}: {error}") from None
        attributes |= {each: kind for each, kind in inputs.items() if attributes.get(each, "") is None}
        formulas.append(Formula(name, sql, value_type))
    return Program(columns, {name: kind or "text" for name, kind in attributes.items()}, formulas)


def _standard_columns(survey: Survey, table: str) -> dict[str, str]:
    fields = set(survey.tables()[table].columns)
    if table == "sets":
        fields |= set(survey.catches.columns)
        mapped = {name for name, ways in SET_COLUMNS.items() if any(way <= fields for way in ways)}
    else:
        mapped = {COLUMN_NAMES.get(name, name) for name in fields} | {"species"}
        mapped |= {"count"} if table == "lengths" or "weight" not in fields else set()
    columns = {name: kind for name, kind in REPLACEABLE[table].items() if name in mapped}
    columns |= {name: kind for name, (kind, givers) in _READABLE.items() if table == "sets" and givers & fields}
    columns |= {"set_id": "text"} if table in OF_SETS else {}
    return {name: kind for name, kind in columns.items() if name not in survey.tables()[table].attributes}


def _typed(sql: str, inputs: Mapping[str, str | None]) -> tuple[dict[str, str], str]:
    """An attribute is taken for a number unless it is used as text: a wrong guess that way is a bad row."""
    texts, first_error = expressions.names_used_as_text(sql), None
    open_names = [name for name, kind in inputs.items() if kind is None]
    likeliest = [("text", "number") if name.lower() in texts else ("number", "text") for name in open_names]
    options = [(*kinds, "date") if at < MAX_GUESSED else kinds[:1] for at, kinds in enumerate(likeliest)]
    for kinds in product(*options):
        typed = {name: kind or kinds[open_names.index(name)] for name, kind in inputs.items()}
        try:
            return typed, expressions.result_type(sql, typed)
        except SettingsError as error:
            first_error = first_error or error
    assert first_error
    raise first_error


def _check_name(table: str, name: str, value_type: str, known: Iterable[str]) -> None:
    if name in COLUMN_NAMES and name in FIELDS[table] and name not in known:
        raise SettingsError(f"to replace that column, call the formula {COLUMN_NAMES[name]}; or choose another name")
    if name == "set_id" or (table == "sets" and name in _READABLE.keys() - {"month"}):
        raise SettingsError("a formula cannot replace this column")
    if REPLACEABLE[table].get(name, value_type) != value_type:
        raise SettingsError(f"it gives {value_type}, and {name} is a {REPLACEABLE[table][name]}")
    if twins := [each for each in (*known, *REPLACEABLE[table]) if each != name and each.lower() == name.lower()]:
        raise SettingsError(f"SQL cannot tell this name from '{twins[0]}'")
