"""Checks of survey.yml that span several keys. Each message starts with the key at fault."""

from collections.abc import Iterable

from sandbar.errors import Faults, SettingsError, nearest
from sandbar.survey.columns import (
    ANGLE_FORMATS,
    attribute_types,
    domain_columns,
    field_of,
    position_columns,
    set_columns,
    table_program,
    value_format,
)
from sandbar.survey.fields import FIELDS, OF_SETS, SET_COLUMNS, UNITS, is_set_field
from sandbar.survey.schema import EFFORTS, Index, Rule, Survey
from sandbar.survey.tables import Column

REQUIRED = {"catches": ["species"], "lengths": ["species", "length"], "domain": ["area"]}
RESERVED_FACTORS = {"year", "cpue", "effort", "set_id", "residual"}
RESERVED_RULES = {"one_row_per_set", "bad_row", "not_counted", "no_effort", "targeting"}
HEMISPHERES = {"latitude": ("north", "south"), "longitude": ("east", "west")}


def check_survey(survey: Survey, faults: Faults) -> None:
    for table, spec in survey.tables().items():
        for name in spec.formulas.keys() & survey.derived.keys():
            faults.errors.append(SettingsError(f"{table}.formulas.{name}: the program works this out itself"))
        with faults.collecting():
            table_program(survey, table)
    if faults.errors:  # the types of the other columns wait on the formulas
        return
    for table in survey.tables():
        _check_table(survey, table, faults)
    columns = set_columns(survey)
    for check in (_check_keys, _check_sets):
        with faults.collecting():
            check(survey)
    _check_rules("rules", survey.rules, columns, faults)
    for index_id, index in survey.indices.items():
        key = f"indices.{index_id}"
        _check_rules(f"{key}.rules", index.rules, columns, faults)
        for name, factor in index.factors.items():
            with faults.collecting():
                if name in RESERVED_FACTORS:
                    raise SettingsError(f"{key}.factors.{name}: the name is taken (year is always in the model)")
                needs_number = bool(factor.breaks) or factor.type == "continuous"
                _check_set_column(f"{key}.factors.{name}", factor.column or name, columns, needs_number)
        with faults.collecting():
            _check_effort(f"{key}.cpue.effort", index.cpue.effort, columns)
        with faults.collecting():
            _check_index(key, index, survey)
        with faults.collecting():
            _check_model(key, index, survey)


def _check_sets(survey: Survey) -> None:
    attributes = attribute_types(survey)
    if "year" not in set_columns(survey):
        raise SettingsError("sets.columns: map one of year, date and start")
    for name in survey.sets.attributes:
        if name in survey.derived or (name in SET_COLUMNS and name not in ("month", "x_km", "y_km")):
            raise SettingsError(f"sets.attributes.{name}: the name is taken by a standard column")
    if survey.confidential and "vessel" not in attributes:
        raise SettingsError("confidential: the three-vessel rule needs sets.attributes.vessel")
    if "condition" in survey.catches.columns and not survey.converts_dressed_weights:
        raise SettingsError("catches.columns.condition: this survey has no factor for dressed weights; use a formula")
    if survey.region_column:
        _check_known("region_column", survey.region_column, attributes)


def _check_keys(survey: Survey) -> None:
    sets = survey.sets
    is_keyed = any("set_id" in table.columns for table in survey.tables().values())
    for name, table in survey.tables().items():
        key, is_one_file = table.columns.get("set_id"), (table.files, table.sheet) == (sets.files, sets.sheet)
        if name in OF_SETS and (key.optional if key else is_keyed or not is_one_file):
            raise SettingsError(
                f"{name}.columns.set_id: this column is required, unless no table has it and all are one file"
            )
    if "part_id" in sets.columns and not is_keyed:
        raise SettingsError("sets.columns.part_id: parts need a set_id")
    if "part_id" in sets.columns and "hooks" in survey.catches.columns and "part_id" not in survey.catches.columns:
        raise SettingsError("catches.columns.part_id: needed here too, since the hooks are read from the catches")


def _check_known(key: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise SettingsError(f"{key}: '{name}' is not known here; the nearest is {nearest(name, known)}")


def _check_table(survey: Survey, table: str, faults: Faults) -> None:
    spec = survey.tables()[table]
    for field, column in survey.columns_of(table).items():
        is_attribute = field.startswith("attributes.")
        key = f"{table}.{field}" if is_attribute else f"{table}.columns.{field}"
        if not is_attribute and field not in FIELDS[table]:
            with faults.collecting():
                _check_known(key, field, FIELDS[table])
            continue
        with faults.collecting(key):
            _check_column(survey, table, field, column)
    with faults.collecting():
        amounts = [column for name, column in spec.columns.items() if name in ("count", "weight")]
        is_wide = any(column.by_species for column in amounts)
        if is_wide and ("species" in spec.columns or not all(column.by_species for column in amounts)):
            raise SettingsError(f"{table}.columns: with by_species, leave out species, and give every amount that way")
        for field in [] if is_wide else REQUIRED.get(table, []):
            if not survey.has(table, field) or (field in spec.columns and spec.columns[field].optional):
                hint = ", unless count or weight is given `by_species`" * (table == "catches")
                raise SettingsError(f"{table}.columns.{field}: this column is required{hint}")
        if spec.optional and table != "lengths":
            raise SettingsError(f"{table}.optional: only lengths can be optional")


def _check_column(survey: Survey, table: str, field: str, column: Column) -> None:
    resolved = field_of(survey, table, field)
    value_format(column, resolved.value_type)
    is_number, is_attribute = resolved.value_type.endswith("number"), field.startswith("attributes.")
    n_headers = max(len(headers) for headers in (column.column, *column.aliases))
    if column.unit and not (is_attribute and is_number) and UNITS[column.unit][0] != resolved.dimension:
        fitting = [unit for unit, (dimension, _) in UNITS.items() if dimension == resolved.dimension]
        raise SettingsError(f"unit '{column.unit}' does not fit; valid here: {', '.join(fitting) or 'none'}")
    is_misplaced = column.hemisphere and column.hemisphere not in HEMISPHERES.get(field, ())
    if is_misplaced or (column.format in ANGLE_FORMATS and field not in HEMISPHERES):
        raise SettingsError(
            "only a position takes that format, or a hemisphere: south for latitude, west for longitude"
        )
    if is_number and n_headers > (3 if column.format == "degrees_minutes" else 1):
        way = "add `format: degrees_minutes`" if field in HEMISPHERES else "to compute with several, use `formulas`"
        raise SettingsError(f"a number is read from one header; {way}, or for other spellings use `aliases`")
    if not is_number and (column.min is not None or column.max is not None or column.blank == "zero"):
        raise SettingsError("only a number takes min, max and blank")
    if column.by_species and (table != "catches" or field not in ("count", "weight")):
        raise SettingsError("only the count and the weight of the catches can be given by_species")
    if column.combine and ("part_id" not in survey.sets.columns or not is_set_field(table, field)):
        raise SettingsError("only a set's value takes combine, and only with sets.columns.part_id")
    if column.combine in ("sum", "mean") and not is_number:
        raise SettingsError("only numbers can be combined by sum or mean")
    if column.codes and resolved.value_type not in ("text", "choice"):
        raise SettingsError("only text takes codes")
    if column.type and not is_attribute and column.type != resolved.value_type:
        raise SettingsError("only an attribute, or a count that may be fractional, takes a type")
    if resolved.value_type == "choice":
        for meaning in column.codes.values():
            _check_known("codes", meaning, set((FIELDS[table][field].codes or {}).values()))


def _check_set_column(key: str, name: str, columns: dict[str, str], needs_number: bool) -> None:
    if name in SET_COLUMNS and name not in columns:
        ways = " or ".join(" and ".join(sorted(fields)) for fields in SET_COLUMNS[name])
        raise SettingsError(f"{key}: needs {name}, so map {ways} under sets.columns")
    _check_known(key, name, columns)
    if needs_number and columns[name] != "number":
        raise SettingsError(f"{key}: '{name}' is not a number")


def _check_rules(key: str, rules: dict[str, Rule], columns: dict[str, str], faults: Faults) -> None:
    for name, rule in rules.items():
        with faults.collecting():
            if name in RESERVED_RULES:
                raise SettingsError(f"{key}.{name}: the name is taken by an automatic exclusion")
            _check_set_column(f"{key}.{name}.column", rule.column, columns, rule.has_bounds)
            for value in (*(rule.allowed or []), *(rule.not_in or [])) if columns[rule.column] == "number" else ():
                try:
                    float(value)
                except ValueError:
                    raise SettingsError(f"{key}.{name}: '{value}' is not a number, as {rule.column} is") from None


def _check_effort(key: str, effort: str, columns: dict[str, str]) -> None:
    possible = [name for name, needs in EFFORTS.items() if all(each in columns for each in needs)]
    _check_known(
        key, effort, [*EFFORTS, *(name for name, kind in columns.items() if kind == "number" or name == effort)]
    )
    try:
        for needed in [effort] if effort in columns else EFFORTS[effort]:
            _check_set_column(key, needed, columns, needs_number=True)
    except SettingsError as error:
        raise SettingsError(
            f"{error}; or choose another effort: {', '.join(possible)}, or a numeric attribute"
        ) from None


def _check_index(key: str, index: Index, survey: Survey) -> None:
    if not (index.species or survey.species):
        raise SettingsError(f"{key}.species: this key is required")
    has_count, has_weight = survey.has("catches", "count"), survey.has("catches", "weight")
    if index.cpue.of == "weight" and (not has_weight or index.length_cm):
        raise SettingsError(f"{key}.cpue.of: weight needs catches.columns.weight, and no length_cm")
    if index.cpue.of == "count" and has_weight and not has_count and not index.length_cm:
        raise SettingsError(f"{key}.cpue.of: catches map a weight and no count; set it to weight")
    if index.length_cm and not (survey.lengths and index.length_cm.has_bounds):
        raise SettingsError(f"{key}.length_cm: needs a bound, and a lengths table")
    if index.unmeasured == "allocate" and not index.length_cm:
        raise SettingsError(f"{key}.unmeasured: only an index with length_cm has unmeasured animals")
    try:
        index.check_against(index.factors)
    except SettingsError as error:
        raise SettingsError(f"{key}.{error}") from None


def _check_model(key: str, index: Index, survey: Survey) -> None:
    if index.model == "negative_binomial" and index.cpue.of == "weight":
        raise SettingsError(f"{key}.model: negative_binomial is for counts; for weights, try tweedie")
    if index.model == "stratified":
        if not survey.domain:
            raise SettingsError(f"{key}.model: a stratified index needs a `domain`, which gives the strata's areas")
        for name, factor in index.factors.items():
            if factor.type == "continuous" or (factor.column or name) not in domain_columns(survey):
                raise SettingsError(f"{key}.factors.{name}: a stratum is made of categories that the domain has too")
    for name in index.factors.keys() & {"x_km", "y_km", "latitude", "longitude"} if index.spatial else ():
        if index.factors[name].type != "continuous" or index.factors[name].column not in (None, name):
            raise SettingsError(f"{key}.factors.{name}: in a spatial index this name is the position's; choose another")
    if index.spatial and not position_columns(survey, index):
        other = "" if index.spatial.mesh else ", or latitude and longitude,"
        raise SettingsError(
            f"{key}.spatial: map x_km and y_km{other} under sets.columns{' and domain.columns' * bool(survey.domain)}"
        )
