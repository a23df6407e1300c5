"""This module checks that the rules and the indices of survey.yml ask only for what the survey's tables hold.

Throughout, `key` is the path in survey.yml of what is being checked, such as `indices.adults`, and `column_types`
has the type of each column of the sets.
"""

from sandbar.errors import Faults, SettingsError
from sandbar.stats.method import Factor
from sandbar.survey.columns import domain_columns, position_columns
from sandbar.survey.fields import SET_COLUMNS
from sandbar.survey.problems import check_known
from sandbar.survey.schema import EFFORTS, Index, Rule, Survey

# The data that a model is fitted to already has columns of these names.
RESERVED_FACTORS = {"year", "cpue", "effort", "set_id", "residual"}
# These are the reasons for which Sandbar excludes a set without a rule.
RESERVED_RULES = {"one_row_per_set", "bad_row", "not_counted", "no_effort", "targeting"}
POSITION_COLUMNS = {"x_km", "y_km", "latitude", "longitude"}


def check_rules(key: str, rules: dict[str, Rule], column_types: dict[str, str], faults: Faults) -> None:
    """Records the first fault of each rule."""
    for name, rule in rules.items():
        with faults.collecting():
            _check_rule(f"{key}.{name}", name, rule, column_types)


def check_index(key: str, index: Index, survey: Survey, column_types: dict[str, str], faults: Faults) -> None:
    """Records the faults of an index's rules, factors, effort, catch and model."""
    check_rules(f"{key}.rules", index.rules, column_types, faults)
    for name, factor in index.factors.items():
        with faults.collecting():
            _check_factor(f"{key}.factors.{name}", name, factor, column_types)
    with faults.collecting():
        _check_effort(f"{key}.cpue.effort", index.cpue.effort, column_types)
    with faults.collecting():
        _check_catch(key, index, survey)
        _check_method(key, index)
    with faults.collecting():
        _check_family(key, index, survey)
        _check_positions(key, index, survey)


def _check_set_column(key: str, name: str, column_types: dict[str, str], needs_number: bool) -> None:
    """Checks that the sets have a column. If a standard one is absent, the message says how to map it."""
    if name in SET_COLUMNS and name not in column_types:
        alternatives = [" and ".join(sorted(fields)) for fields in SET_COLUMNS[name]]
        raise SettingsError(f"{key}: needs {name}, so map {' or '.join(alternatives)} under sets.columns")
    check_known(key, name, column_types)
    if needs_number and column_types[name] != "number":
        raise SettingsError(f"{key}: '{name}' is not a number")


def _check_rule(key: str, name: str, rule: Rule, column_types: dict[str, str]) -> None:
    if name in RESERVED_RULES:
        raise SettingsError(f"{key}: the name is taken by an automatic exclusion")
    _check_set_column(f"{key}.column", rule.column, column_types, needs_number=rule.has_bounds)
    if column_types[rule.column] != "number":
        return

    listed_values = (rule.allowed or []) + (rule.not_in or [])
    for value in listed_values:
        try:
            float(value)
        except ValueError:
            raise SettingsError(f"{key}: '{value}' is not a number, as {rule.column} is") from None


def _check_factor(key: str, name: str, factor: Factor, column_types: dict[str, str]) -> None:
    if name in RESERVED_FACTORS:
        raise SettingsError(f"{key}: the name is taken (year is always in the model)")
    needs_number = bool(factor.breaks) or factor.type == "continuous"
    _check_set_column(key, factor.column or name, column_types, needs_number)


def _check_effort(key: str, effort: str, column_types: dict[str, str]) -> None:
    """Checks that the effort is a numeric column of the sets, or a standard effort whose columns they have."""
    if effort in column_types:
        needed_columns = [effort]
    else:
        numeric_columns = [name for name, value_type in column_types.items() if value_type == "number"]
        check_known(key, effort, [*EFFORTS, *numeric_columns])
        needed_columns = EFFORTS[effort]

    try:
        for name in needed_columns:
            _check_set_column(key, name, column_types, needs_number=True)
    except SettingsError as error:
        possible_efforts = [name for name, columns in EFFORTS.items() if set(columns) <= column_types.keys()]
        raise SettingsError(
            f"{error}; or choose another effort: {', '.join(possible_efforts)}, or a numeric attribute"
        ) from None


def _check_catch(key: str, index: Index, survey: Survey) -> None:
    """Checks that the survey records what the index measures: its species, by count or weight, and their lengths."""
    if not (index.species or survey.species):
        raise SettingsError(f"{key}.species: this key is required")

    has_count = survey.has("catches", "count")
    has_weight = survey.has("catches", "weight")
    if index.cpue.of == "weight" and (not has_weight or index.length_cm):
        raise SettingsError(f"{key}.cpue.of: weight needs catches.columns.weight, and no length_cm")
    if index.cpue.of == "count" and has_weight and not has_count and not index.length_cm:
        raise SettingsError(f"{key}.cpue.of: catches map a weight and no count; set it to weight")

    if index.length_cm and not (survey.lengths and index.length_cm.has_bounds):
        raise SettingsError(f"{key}.length_cm: needs a bound, and a lengths table")
    if index.unmeasured == "allocate" and not index.length_cm:
        raise SettingsError(f"{key}.unmeasured: only an index with length_cm has unmeasured animals")


def _check_method(key: str, index: Index) -> None:
    """Runs the checks of the statistical keys, and puts the index's path in front of their message."""
    try:
        index.check_against(index.factors)
    except SettingsError as error:
        raise SettingsError(f"{key}.{error}") from None


def _check_family(key: str, index: Index, survey: Survey) -> None:
    if index.family.is_count and index.cpue.of == "weight":
        raise SettingsError(f"{key}.model: {index.model} is for counts; for weights, try tweedie")
    if index.family.estimator == "stratified":
        _check_strata(key, index, survey)


def _check_strata(key: str, index: Index, survey: Survey) -> None:
    """Checks that the domain can be divided into the strata that the index's factors define."""
    if not survey.domain:
        raise SettingsError(f"{key}.model: a stratified index needs a `domain`, which gives the strata's areas")
    columns_of_domain = domain_columns(survey)
    for name, factor in index.factors.items():
        column = factor.column or name
        if factor.type == "continuous" or column not in columns_of_domain:
            raise SettingsError(f"{key}.factors.{name}: a stratum is made of categories that the domain has too")


def _check_positions(key: str, index: Index, survey: Survey) -> None:
    """Checks that a spatial index has positions, and that no factor would overwrite them."""
    if not index.spatial:
        return
    for name, factor in index.factors.items():
        is_the_column_itself = factor.type == "continuous" and factor.column in (None, name)
        if name in POSITION_COLUMNS and not is_the_column_itself:
            raise SettingsError(f"{key}.factors.{name}: in a spatial index this name is the position's; choose another")

    if not position_columns(survey, index):
        fields = "x_km and y_km"
        if not index.spatial.mesh:
            fields += ", or latitude and longitude,"
        sections = "sets.columns"
        if survey.domain:
            sections += " and domain.columns"
        raise SettingsError(f"{key}.spatial: map {fields} under {sections}")
