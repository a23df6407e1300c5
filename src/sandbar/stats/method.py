"""These settings decide how an index is fitted. The reference page of survey.yml describes each key for users."""

from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from sandbar.errors import SettingsError, nearest
from sandbar.stats.families import FAMILIES, Family

# Raise this whenever a change to the statistics changes a result, so that every index is refitted.
METHOD_VERSION = 3

YEAR = "year"
# This is a domain's column of areas. No factor's name has a colon, and one may well be called area.
AREA = "domain:area"
# These are the terms of the random field that all years share, and of the fields of single years.
SPATIAL = "spatial"
SPATIOTEMPORAL = "spatiotemporal"

# pydantic needs the names as a Literal, which a type checker cannot follow when it is built from a table.
if TYPE_CHECKING:
    FamilyName = str
else:
    FamilyName = Literal[tuple(FAMILIES)]


def variables_of(term: str) -> list[str]:
    """Returns the variables of a term. A main effect has one, and an interaction such as `year:region` has more."""
    return term.split(":")


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    if isinstance(value, list | tuple):
        return value
    return [value]


def _normalize_term(term: Any) -> Any:
    """Spells `year * region` as `year:region`. Anything but text is left for pydantic to refuse."""
    if not isinstance(term, str):
        return term
    names = variables_of(term.replace("*", ":"))
    return ":".join(name.strip() for name in names)


Term = Annotated[str, BeforeValidator(_normalize_term)]
Terms = Annotated[list[Term], BeforeValidator(as_list)]
Breaks = Annotated[list[float], BeforeValidator(as_list), Field(min_length=1)]
FieldNames = Annotated[list[Literal["spatial", "spatiotemporal"]], BeforeValidator(as_list), Field(min_length=1)]


class Settings(BaseModel):
    """All settings extend this class, which makes an unknown key an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, populate_by_name=True)


class Factor(Settings):
    """A factor is an explanatory variable: a category, a number cut into bands, or a continuous covariate."""

    type: Literal["category", "continuous"] = "category"
    # The factor is read from this column, or else from the one with its own name.
    column: str | None = None
    # The breaks are the edges between bands, and `includes` says which of its two edges a band includes.
    breaks: Breaks | None = None
    includes: Literal["lower", "upper"] = "lower"
    # The sets without a value get this level.
    missing: str | None = None
    # A covariate is a polynomial of this degree, or a natural spline of this many columns.
    degree: int = Field(default=1, ge=1, le=6)
    spline: int | None = Field(default=None, ge=1, le=20)
    # Whether the factor says where the animals are, or how well the gear takes them. None leaves it to the default.
    role: Literal["density", "catchability"] | None = None
    description: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, value: Any) -> Any:
        """Lets a type stand for the whole factor, and takes a curved factor to be continuous unless it says not."""
        if isinstance(value, cls):
            return value
        if not isinstance(value, dict):
            return {"type": value}
        is_curved = value.get("degree", 1) != 1 or value.get("spline") is not None
        if is_curved:
            return {"type": "continuous", **value}
        return value

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        if self.type == "continuous" and (self.breaks or self.missing):
            raise ValueError("a continuous factor takes neither breaks nor missing")
        is_curved_category = self.is_curved and self.type == "category"
        has_two_curves = self.degree > 1 and self.spline is not None
        if is_curved_category or has_two_curves:
            raise ValueError("only a continuous factor takes degree or spline, and only one of them")
        if self.breaks and any(low >= high for low, high in pairwise(self.breaks)):
            raise ValueError("breaks must increase")
        return self

    @property
    def is_curved(self) -> bool:
        return self.degree > 1 or self.spline is not None

    def band_labels(self) -> list[str] | None:
        """Names the bands from lowest to highest, as in `<10`, `10 to <20` and `20+`, if the factor has breaks."""
        if not self.breaks:
            return None
        edges = [f"{edge:.12g}" for edge in self.breaks]
        if self.includes == "lower":
            inner_labels = [f"{low} to <{high}" for low, high in pairwise(edges)]
            return [f"<{edges[0]}", *inner_labels, f"{edges[-1]}+"]
        inner_labels = [f">{low} to {high}" for low, high in pairwise(edges)]
        return [f"<={edges[0]}", *inner_labels, f">{edges[-1]}"]


class TermSettings(Settings):
    """A linear predictor always has its `fixed` and `random` terms, and selection decides on its `candidates`."""

    fixed: Terms | None = None
    random: Terms = []
    candidates: Terms | None = None


class PositiveSettings(TermSettings):
    """These are the settings of the submodel of positive catches."""

    # A year's least-squares mean weights the levels of the other factors equally, or by how often they occur.
    weights: Literal["equal", "observed"] = "observed"


class PresenceSettings(PositiveSettings):
    """These are the settings of the submodel of presence."""

    weights: Literal["equal", "observed"] = "equal"
    # An observation is one set, or a cell of all the sets with the same year and factors.
    data: Literal["rows", "cells"] = "rows"
    dispersion: Literal["auto", "estimated", "fixed"] = "auto"


class MeshFiles(Settings):
    """These two CSV files hold a mesh of the user's own."""

    vertices: str
    triangles: str


class SpatialSettings(Settings):
    """These settings give a model its random fields, and the mesh on which they lie."""

    fields: FieldNames = ["spatial", "spatiotemporal"]
    cutoff_km: float | None = Field(default=None, gt=0)
    mesh: MeshFiles | None = None

    @model_validator(mode="after")
    def _check_one_mesh(self) -> Self:
        if self.cutoff_km and self.mesh:
            raise ValueError("give cutoff_km or mesh, not both")
        return self


class Method(Settings):
    """A method holds the statistical keys of an index in survey.yml."""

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
        """Gives each submodel the keys of `terms` that it does not set itself."""
        # Anything of the wrong type is left for pydantic to refuse.
        if not isinstance(value, dict) or not isinstance(value.get("terms"), dict):
            return value
        shared_keys = {key: terms for key, terms in value["terms"].items() if key in TermSettings.model_fields}
        settings = dict(value)
        for submodel in ("presence", "positive"):
            submodel_keys = value.get(submodel, {})
            if isinstance(submodel_keys, dict):
                settings[submodel] = {**shared_keys, **submodel_keys}
        return settings

    @property
    def family(self) -> Family:
        return FAMILIES[self.model]

    @property
    def is_classic(self) -> bool:
        """Says whether the index is fitted as in the working papers, from least-squares means."""
        return self.family.estimator == "classic"

    @property
    def has_likelihood(self) -> bool:
        """Says whether the index is fitted by maximum likelihood."""
        return self.family.estimator == "likelihood"

    @property
    def submodels(self) -> dict[str, TermSettings]:
        """These are the settings of each linear predictor, by its name in the tables."""
        if self.has_likelihood and not self.family.has_presence_model:
            return {"catch": self.terms}
        if self.family.models_log_cpue_plus_one:
            return {"positive": self.positive}
        return {"presence": self.presence, "positive": self.positive}

    def check_against(self, factors: Collection[str]) -> None:
        """Refuses keys that contradict each other, and terms that name anything but year and these factors."""
        self._check_keys_suit_family()
        self._check_single_predictor()
        self._check_jackknife_terms()
        variables = [YEAR, *factors]
        _check_terms("terms", self.terms, variables)
        _check_terms("presence", self.presence, variables)
        _check_terms("positive", self.positive, variables)

    def _check_keys_suit_family(self) -> None:
        if not self.family.models_log_cpue_plus_one:
            if self.min_positives == 0:
                raise SettingsError(f"min_positives: a {self.model} index needs 1 or more")
            if self.zeros == "drop":
                raise SettingsError("zeros: only a lognormal index can drop its zeros")
        if self.spatial and not self.has_likelihood:
            raise SettingsError(f"spatial: a {self.model} index has no fields; choose a model such as tweedie")
        if self.variance == "jackknife" and not self.is_classic:
            raise SettingsError(f"variance: only the classic models have a jackknife, and {self.model} is not one")

    def _check_single_predictor(self) -> None:
        """Refuses terms under `presence` or `positive` where the model has neither, and so would ignore them."""
        if "catch" not in self.submodels:
            return
        shared_terms = self.terms.model_dump()
        for section, settings in (("presence", self.presence), ("positive", self.positive)):
            if settings.model_dump(include=set(TermSettings.model_fields)) != shared_terms:
                raise SettingsError(
                    f"{section}: a {self.model} index has one linear predictor, whose terms go under `terms`"
                )

    def _check_jackknife_terms(self) -> None:
        may_have_random_terms = self.presence.random or self.positive.random or self.year_interactions != "none"
        if self.variance == "jackknife" and may_have_random_terms:
            raise SettingsError("variance: the jackknife needs a model without random terms or year_interactions")


def _check_terms(section: str, settings: TermSettings, variables: list[str]) -> None:
    """Refuses a term that repeats a variable, names an unknown one, or is both fixed and random."""
    fixed = settings.fixed or []
    terms_by_key = {"fixed": fixed, "random": settings.random, "candidates": settings.candidates or []}
    for key, terms in terms_by_key.items():
        for term in terms:
            names = variables_of(term)
            if len(set(names)) < len(names):
                raise SettingsError(f"{section}.{key}: '{term}' names a factor twice")
            if key == "random" and (term == YEAR or term in fixed):
                raise SettingsError(f"{section}.random: '{term}' is a fixed term, and cannot be both")
            for name in names:
                if name not in variables:
                    raise SettingsError(
                        f"{section}.{key}: '{name}' is not one of the index's factors; "
                        f"the nearest is {nearest(name, variables)}"
                    )
