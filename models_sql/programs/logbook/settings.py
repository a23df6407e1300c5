"""The keys of survey.yml that only the logbook has."""

import re
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from sandbar.stats.method import Settings, as_list
from sandbar.survey.schema import Survey
from sandbar.survey.tables import Texts


class ClosedSeason(Settings):
    start: str
    end: str
    first_year: int
    last_year: int = 9999

    @field_validator("start", "end")
    @classmethod
    def _month_and_day(cls, value: str) -> str:
        if not re.fullmatch(r"(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])", value):
            raise ValueError(f"'{value}' is not a month and day such as 04-01")
        return value

    @model_validator(mode="after")
    def _run_forward(self) -> Self:
        if self.start > self.end or self.first_year > self.last_year:
            raise ValueError("a season must end after it starts; split one that spans the new year")
        return self


class Unclassified(Settings):
    assign: bool
    species: str
    years: Annotated[list[int], BeforeValidator(as_list)]
    observer_ignore: Texts = []


class Landings(Settings):
    dressed_to_whole: float = Field(ge=1)
    closed_seasons: list[ClosedSeason] = []
    unclassified: Unclassified


class Program(Survey):
    converts_dressed_weights: ClassVar[bool] = True

    landings: Landings

    @staticmethod
    def own_methods(inherited: dict[str, Any]) -> list[str]:
        landings = inherited["landings"]
        sentences = [f"Dressed weights were multiplied by {landings['dressed_to_whole']:g} to give whole weights."]
        if landings["unclassified"]["assign"]:
            years = ", ".join(map(str, landings["unclassified"]["years"]))
            sentences.append(f"Unclassified sharks of {years} were shared out by the observers' species ratios.")
        return sentences
