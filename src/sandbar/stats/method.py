"""The settings that decide how an index is fitted."""

from collections.abc import Collection
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from sandbar.errors import SettingsError, nearest

# Raise this whenever a change to the statistics changes a result, so that every index is refitted.
METHOD_VERSION = 1

YEAR = "year"


def variables_of(term: str) -> list[str]:
    """The variables of a term: `year:region` has two."""
    return term.split(":")


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _tidy_term(term: Any) -> Any:
    if not isinstance(term, str):
        return term
    return ":".join(name.strip() for name in variables_of(term.replace("*", ":")))


Terms = Annotated[list[Annotated[str, BeforeValidator(_tidy_term)]], BeforeValidator(as_list)]


class Settings(BaseModel):
    """Base of all settings: an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, populate_by_name=True)


class PositiveSettings(Settings):
    fixed: Terms | None = None
    random: Terms = []
    candidates: Terms | None = None
    weights: Literal["equal", "observed"] = "observed"


class PresenceSettings(PositiveSettings):
    weights: Literal["equal", "observed"] = "equal"
    data: Literal["rows", "cells"] = "rows"
    dispersion: Literal["estimated", "fixed"] = "estimated"


class Method(Settings):
    """The statistical keys of an index in survey.yml."""

    model: Literal["delta_lognormal", "lognormal"] = "delta_lognormal"
    selection: Literal["backward", "forward", "none"] = "backward"
    alpha: float = Field(default=0.05, gt=0, lt=1)
    min_gain: float = Field(default=1, ge=0, le=100)
    year_first: bool = False
    keep_stopping_term: bool = False
    year_interactions: Literal["none", "likelihood_ratio", "deviance"] = "none"
    presence: PresenceSettings = PresenceSettings()
    positive: PositiveSettings = PositiveSettings()
    covariance: Literal["none", "pearson"] = "none"
    min_positives: int = Field(default=1, ge=0)
    retrospective: int = Field(default=5, ge=0, le=100)

    def check_against(self, factors: Collection[str]) -> None:
        """Refuses terms that name no factor, and keys that contradict each other."""
        if self.min_positives == 0 and self.model != "lognormal":
            raise SettingsError("min_positives: a delta-lognormal index needs 1 or more")
        known = [YEAR, *factors]
        for submodel in ("presence", "positive"):
            for key in ("fixed", "random", "candidates"):
                for term in getattr(getattr(self, submodel), key) or []:
                    names = variables_of(term)
                    if len(set(names)) < len(names):
                        raise SettingsError(f"{submodel}.{key}: '{term}' names a factor twice")
                    for name in set(names).difference(known):
                        raise SettingsError(
                            f"{submodel}.{key}: '{name}' is not one of the index's factors; "
                            f"the nearest is {nearest(name, known)}"
                        )
