"""The settings that decide how an index is fitted."""

from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from sandbar.errors import SettingsError, nearest
from sandbar.stats.families import FAMILIES, Family

# Raise this whenever a change to the statistics changes a result, so that every index is refitted.
METHOD_VERSION = 2

YEAR = "year"
# A domain's column of areas. No factor's name has a colon, and one may well be called area.
AREA = "domain:area"
SPATIAL, SPATIOTEMPORAL = "spatial", "spatiotemporal"

# pydantic needs the names as a Literal, which a type checker cannot follow when it is built from a table.
if TYPE_CHECKING:
    FamilyName = str
else:
    FamilyName = Literal[tuple(FAMILIES)]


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
    description: str | None = None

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


class TermSettings(Settings):
    fixed: Terms | None = None
    random: Terms = []
    candidates: Terms | None = None


class PositiveSettings(TermSettings):
    weights: Literal["equal", "observed"] = "observed"


class PresenceSettings(PositiveSettings):
    weights: Literal["equal", "observed"] = "equal"
    data: Literal["rows", "cells"] = "rows"
    dispersion: Literal["auto", "estimated", "fixed"] = "auto"


class MeshFiles(Settings):
    vertices: str
    triangles: str


class SpatialSettings(Settings):
    fields: Annotated[list[Literal["spatial", "spatiotemporal"]], BeforeValidator(as_list), Field(min_length=1)] = [
        "spatial",
        "spatiotemporal",
    ]
    cutoff_km: float | None = Field(default=None, gt=0)
    mesh: MeshFiles | None = None

    @model_validator(mode="after")
    def _have_one_mesh(self) -> Self:
        if self.cutoff_km and self.mesh:
            raise ValueError("give cutoff_km or mesh, not both")
        return self


class Method(Settings):
    """The statistical keys of an index in survey.yml."""

    model: FamilyName = "delta_lognormal"
    selection: Literal["backward", "forward", "none"] = "backward"
    alpha: float = Field(default=0.05, gt=0, lt=1)
    min_gain: float = Field(default=1, ge=0, le=100)
    year_first: bool = False
    keep_stopping_term: bool = False
    year_interactions: Literal["none", "likelihood_ratio", "deviance"] = "none"
    terms: TermSettings = TermSettings()
    presence: PresenceSettings = PresenceSettings()
    positive: PositiveSettings = PositiveSettings()
    covariance: Literal["none", "pearson"] = "none"
    back_transform: Literal["finney", "plain"] = "finney"
    variance: Literal["delta", "jackknife"] = "delta"
    zeros: Literal["keep", "drop"] = "keep"
    min_positives: int = Field(default=1, ge=0)
    retrospective: int = Field(default=5, ge=0, le=100)
    spatial: SpatialSettings | None = None

    @model_validator(mode="before")
    @classmethod
    def _share_terms(cls, value: Any) -> Any:
        """Each submodel takes the keys of `terms` that it does not give itself."""
        if not isinstance(value, dict) or not isinstance(terms := value.get("terms"), dict):
            return value
        shared = {key: each for key, each in terms.items() if key in TermSettings.model_fields}
        own = {name: value.get(name, {}) for name in ("presence", "positive")}
        return value | {name: shared | each for name, each in own.items() if isinstance(each, dict)}

    @property
    def family(self) -> Family:
        return FAMILIES[self.model]

    @property
    def is_classic(self) -> bool:
        return self.family.estimator == "classic"

    @property
    def has_likelihood(self) -> bool:
        return self.family.estimator == "likelihood"

    @property
    def submodels(self) -> dict[str, TermSettings]:
        """The settings of each linear predictor."""
        if self.has_likelihood and not self.family.has_presence_model:
            return {"catch": self.terms}
        return (
            {"positive": self.positive}
            if self.model == "lognormal"
            else {"presence": self.presence, "positive": self.positive}
        )

    def check_against(self, factors: Collection[str]) -> None:
        """Refuses terms that name no factor, and keys that contradict each other."""
        if self.min_positives == 0 and self.model != "lognormal":
            raise SettingsError(f"min_positives: a {self.model} index needs 1 or more")
        if self.zeros == "drop" and self.model != "lognormal":
            raise SettingsError("zeros: only a lognormal index can drop its zeros")
        if self.spatial and not self.has_likelihood:
            raise SettingsError(f"spatial: a {self.model} index has no fields; choose a model such as tweedie")
        if self.variance == "jackknife" and not self.is_classic:
            raise SettingsError(f"variance: only the classic models have a jackknife, and {self.model} is not one")
        for name in ("presence", "positive") if "catch" in self.submodels else ():
            if getattr(self, name).model_dump(include=set(TermSettings.model_fields)) != self.terms.model_dump():
                raise SettingsError(
                    f"{name}: a {self.model} index has one linear predictor, whose terms go under `terms`"
                )
        has_random = self.presence.random or self.positive.random or self.year_interactions != "none"
        if self.variance == "jackknife" and has_random:
            raise SettingsError("variance: the jackknife needs a model without random terms or year_interactions")
        known = [YEAR, *factors]
        for submodel in ("terms", "presence", "positive"):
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
