"""The settings that decide how an index is fitted."""

from collections.abc import Collection
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from sandbar.errors import SettingsError, nearest

# Raise this whenever a change to the statistics changes a result, so that every index is refitted.
METHOD_VERSION = 2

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


class Factor(Settings):
    type: Literal["category", "continuous"] = "category"
    column: str | None = None
    breaks: Annotated[list[float], BeforeValidator(as_list), Field(min_length=1)] | None = None
    includes: Literal["lower", "upper"] = "lower"
    missing: str | None = None
    degree: int = Field(default=1, ge=1, le=6)
    spline: int | None = Field(default=None, ge=1, le=20)

    @model_validator(mode="before")
    @classmethod
    def _from_type(cls, value: Any) -> Any:
        if isinstance(value, dict):
            is_curved = value.get("degree", 1) != 1 or value.get("spline") is not None
            return {"type": "continuous"} | value if is_curved else value
        return value if isinstance(value, cls) else {"type": value}

    @model_validator(mode="after")
    def _be_one_kind(self) -> Self:
        if self.type == "continuous" and (self.breaks or self.missing):
            raise ValueError("a continuous factor takes neither breaks nor missing")
        if self.is_curved and (self.type == "category" or (self.degree > 1 and self.spline)):
            raise ValueError("only a continuous factor takes degree or spline, and only one of them")
        if any(low >= high for low, high in pairwise(self.breaks or [])):
            raise ValueError("breaks must increase")
        return self

    @property
    def is_curved(self) -> bool:
        return self.degree > 1 or self.spline is not None

    def band_labels(self) -> list[str] | None:
        if not self.breaks:
            return None
        edges = [f"{edge:.12g}" for edge in self.breaks]
        if self.includes == "lower":
            return [f"<{edges[0]}", *(f"{low} to <{high}" for low, high in pairwise(edges)), f"{edges[-1]}+"]
        return [f"<={edges[0]}", *(f">{low} to {high}" for low, high in pairwise(edges)), f">{edges[-1]}"]


class PositiveSettings(Settings):
    fixed: Terms | None = None
    random: Terms = []
    candidates: Terms | None = None
    weights: Literal["equal", "observed"] = "observed"


class PresenceSettings(PositiveSettings):
    weights: Literal["equal", "observed"] = "equal"
    data: Literal["rows", "cells"] = "rows"
    dispersion: Literal["auto", "estimated", "fixed"] = "auto"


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
    back_transform: Literal["finney", "plain"] = "finney"
    variance: Literal["delta", "jackknife"] = "delta"
    zeros: Literal["keep", "drop"] = "keep"
    min_positives: int = Field(default=1, ge=0)
    retrospective: int = Field(default=5, ge=0, le=100)

    def check_against(self, factors: Collection[str]) -> None:
        """Refuses terms that name no factor, and keys that contradict each other."""
        if self.min_positives == 0 and self.model != "lognormal":
            raise SettingsError("min_positives: a delta-lognormal index needs 1 or more")
        if self.zeros == "drop" and self.model != "lognormal":
            raise SettingsError("zeros: only a lognormal index can drop its zeros")
        has_random = self.presence.random or self.positive.random or self.year_interactions != "none"
        if self.variance == "jackknife" and has_random:
            raise SettingsError("variance: the jackknife needs a model without random terms or year_interactions")
        known = [YEAR, *factors]
        for submodel in ("presence", "positive"):
            for key in ("fixed", "random", "candidates"):
                for term in getattr(getattr(self, submodel), key) or []:
                    names = variables_of(term)
                    if len(set(names)) < len(names):
                        raise SettingsError(f"{submodel}.{key}: '{term}' names a factor twice")
                    if key == "random" and (term == YEAR or term in (getattr(self, submodel).fixed or [])):
                        raise SettingsError(f"{submodel}.random: '{term}' is a fixed term, and cannot be both")
                    for name in set(names).difference(known):
                        raise SettingsError(
                            f"{submodel}.{key}: '{name}' is not one of the index's factors; "
                            f"the nearest is {nearest(name, known)}"
                        )
