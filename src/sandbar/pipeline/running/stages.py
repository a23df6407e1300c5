"""A build has three stages: it reads the files, chooses each index's sets, and fits.

An edit of survey.yml need only repeat the first stage that its keys reach, and those after it. This module says which
settings each stage rests on. A key that it does not name is taken to reach the reading.
"""

from collections.abc import Sequence
from enum import Enum
from typing import Any

from sandbar.stats.method import Method
from sandbar.survey.columns import position_columns, table_formulas
from sandbar.survey.combinations import FoundCombination
from sandbar.survey.discovery import FoundSurvey
from sandbar.survey.schema import Survey


class Stage(Enum):
    """The stages stand in the order in which a build runs them."""

    READING = "reading"
    CHOOSING_SETS = "choosing sets"
    FITTING = "fitting"


# A build that starts at a later stage runs config_surveys, these dbt models, and all that depends on these.
FIRST_MODELS = {
    Stage.CHOOSING_SETS: [
        "config_rules",
        "config_index_settings",
        "config_factors",
        "config_combinations",
        "analysis_targeting",
        "quality_expectation_results",
        "analysis_fits",
    ],
    Stage.FITTING: ["analysis_fits"],
}

# No model before the fits reads these keys.
_SURVEY_KEYS_OF_THE_PAPER = {"authors", "document_number", "author_texts"}
_INDEX_KEYS_OF_THE_FIT = {"title", *Method.model_fields}


def settings_by_stage(surveys: Sequence[FoundSurvey], combinations: Sequence[FoundCombination]) -> dict[Stage, Any]:
    """Returns, for each stage, the settings whose change makes it run again."""
    return {
        Stage.READING: [(found.survey_id, found.folder, _settings_of_reading(found.settings)) for found in surveys],
        Stage.CHOOSING_SETS: [combinations, *(_settings_of_choosing_sets(found.settings) for found in surveys)],
        Stage.FITTING: [found.settings.model_dump_json() for found in surveys],
    }


def _settings_of_reading(survey: Survey) -> dict[str, Any]:
    """Returns the survey's own keys, and the few things that its rules and indices decide about the reading."""
    indices = survey.indices.values()
    return {
        "keys": survey.model_dump_json(exclude={"rules", "indices", *_SURVEY_KEYS_OF_THE_PAPER}),
        # An index can name the files of a mesh.
        "tables": {name: table.model_dump_json() for name, table in survey.tables().items()},
        # An attribute is read as a number if a rule or a factor uses it as one.
        "attribute types": {name: table_formulas(survey, name).attributes for name in survey.tables()},
        # The logbook shares out its unclassified landings among the species that have an index.
        "species": sorted({name for index in indices for name in index.species or survey.species or []}),
        # The files are searched for a column of effort if an index does without one.
        "lacks effort": any(index.cpue.is_per_set for index in indices),
    }


def _settings_of_choosing_sets(survey: Survey) -> dict[str, Any]:
    excluded: dict[str, Any] = dict.fromkeys(_SURVEY_KEYS_OF_THE_PAPER, True)
    excluded["indices"] = {"__all__": _INDEX_KEYS_OF_THE_FIT}
    return {
        "keys": survey.model_dump_json(exclude=excluded),
        # A spatial index leaves out the sets that have no position.
        "positions": [position_columns(survey, index) for index in survey.indices.values()],
    }
