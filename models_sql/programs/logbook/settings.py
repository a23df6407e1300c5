"""This module declares the keys of survey.yml that only the logbook has."""

import re
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from sandbar.stats.method import Settings, as_list
from sandbar.survey.schema import Survey
from sandbar.survey.tables import Texts

MONTH_AND_DAY = re.compile(r"(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])")


class ClosedSeason(Settings):
    """The fishery was closed from `start` to `end`, each a month and day, in every year of a range."""

    start: str
    end: str
    first_year: int
    # By default, the closure is still in force.
    last_year: int = 9999

    @field_validator("start", "end")
    @classmethod
    def _check_month_and_day(cls, value: str) -> str:
        if not MONTH_AND_DAY.fullmatch(value):
            raise ValueError(f"'{value}' is not a month and day such as 04-01")
        return value

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        # With the month first and two digits for each, the order of the texts is that of the dates.
        if self.start > self.end or self.first_year > self.last_year:
            raise ValueError("a season must end after it starts; split one that spans the new year")
        return self


class Unclassified(Settings):
    """These keys say whether unidentified sharks are shared out by the observers' species ratios, and when."""

    assign: bool
    species: str
    years: Annotated[list[int], BeforeValidator(as_list)]
    observer_ignore: Texts = []


class Landings(Settings):
    """These keys say how the reported landings become catches of the species, in whole weight."""

    dressed_to_whole: float = Field(ge=1)
    closed_seasons: list[ClosedSeason] = []
    unclassified: Unclassified


class Program(Survey):
    """The logbook has the keys of any survey, and `landings`. The loader finds this class by its name."""

    converts_dressed_weights: ClassVar[bool] = True

    landings: Landings

    def reads_other_surveys(self) -> bool:
        """Unclassified sharks are shared out by the catches of the observer program."""
        return self.landings.unclassified.assign

    @staticmethod
    def method_sentences(inherited: dict[str, Any]) -> list[str]:
        """Returns sentences for the report's methods on how the landings were converted and shared out."""
        landings = inherited["landings"]
        unclassified = landings["unclassified"]
        sentences = [f"Dressed weights were multiplied by {landings['dressed_to_whole']:g} to give whole weights."]
        if unclassified["assign"]:
            years = ", ".join(str(year) for year in unclassified["years"])
            sentences.append(f"Unclassified sharks of {years} were shared out by the observers' species ratios.")
        return sentences
