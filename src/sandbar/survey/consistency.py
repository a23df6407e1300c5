"""This module runs the checks of survey.yml that span several keys, once pydantic has checked each key alone.

Every message starts with the key at fault. `loading` relies on that to set the key aside and check the rest.
"""

from sandbar.errors import Faults, SettingsError
from sandbar.survey.columns import attribute_types, set_columns, table_formulas
from sandbar.survey.fields import SET_COLUMNS, SET_TABLES
from sandbar.survey.index_checks import check_index, check_rules
from sandbar.survey.problems import check_known
from sandbar.survey.schema import Survey
from sandbar.survey.table_checks import check_table

# An attribute may have the name of these standard columns, and of no other.
_STANDARD_NAMES_OPEN_TO_ATTRIBUTES = ("month", "x_km", "y_km")


def check_survey(survey: Survey, faults: Faults) -> None:
    """Records in `faults` each key that contradicts another, or that needs one which is absent."""
    _check_formulas(survey, faults)
    if faults.errors:
        # The other checks need the types of the columns, which depend on the formulas.
        return

    for table in survey.tables():
        check_table(survey, table, faults)
    with faults.collecting():
        _check_set_ids(survey)
        _check_part_ids(survey)
    with faults.collecting():
        _check_sets(survey)

    column_types = set_columns(survey)
    check_rules("rules", survey.rules, column_types, faults)
    for index_id, index in survey.indices.items():
        check_index(f"indices.{index_id}", index, survey, column_types, faults)


def _check_formulas(survey: Survey, faults: Faults) -> None:
    for table, table_settings in survey.tables().items():
        for name in table_settings.formulas:
            if name in survey.derived:
                faults.errors.append(SettingsError(f"{table}.formulas.{name}: the program works this out itself"))
        with faults.collecting():
            # Working out the formulas' types raises an error at the first unsound one.
            table_formulas(survey, table)


def _maps_a_set_id(survey: Survey) -> bool:
    return any("set_id" in table_settings.columns for table_settings in survey.tables().values())


def _check_set_ids(survey: Survey) -> None:
    """Checks that catches and lengths can be matched to their sets: by a set_id, or by being the same row of a file."""
    is_matched_by_id = _maps_a_set_id(survey)
    for table, table_settings in survey.tables().items():
        if table not in SET_TABLES:
            continue
        if is_matched_by_id:
            set_id = table_settings.columns.get("set_id")
            can_be_matched = set_id is not None and not set_id.optional
        else:
            can_be_matched = table_settings.files == survey.sets.files and table_settings.sheet == survey.sets.sheet
        if not can_be_matched:
            raise SettingsError(
                f"{table}.columns.set_id: this column is required, unless no table has it and all are one file"
            )


def _check_part_ids(survey: Survey) -> None:
    """Checks the keys of a survey whose sets are recorded in parts, with a row for each part."""
    if "part_id" not in survey.sets.columns:
        return
    if not _maps_a_set_id(survey):
        raise SettingsError("sets.columns.part_id: parts need a set_id")
    if "hooks" in survey.catches.columns and "part_id" not in survey.catches.columns:
        raise SettingsError("catches.columns.part_id: needed here too, since the hooks are read from the catches")


def _check_sets(survey: Survey) -> None:
    """Checks that the sets have a year and whatever the survey's other keys need, and that no name is used twice."""
    if "year" not in set_columns(survey):
        raise SettingsError("sets.columns: map one of year, date and start")

    for name in survey.sets.attributes:
        is_standard_name = name in SET_COLUMNS and name not in _STANDARD_NAMES_OPEN_TO_ATTRIBUTES
        if is_standard_name or name in survey.derived:
            raise SettingsError(f"sets.attributes.{name}: the name is taken by a standard column")

    attributes = attribute_types(survey)
    if survey.confidential and "vessel" not in attributes:
        raise SettingsError("confidential: the three-vessel rule needs sets.attributes.vessel")
    if "condition" in survey.catches.columns and not survey.converts_dressed_weights:
        raise SettingsError("catches.columns.condition: this survey has no factor for dressed weights; use a formula")
    if survey.region_column:
        check_known("region_column", survey.region_column, attributes)
