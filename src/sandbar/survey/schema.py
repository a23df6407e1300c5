"""The keys of survey.yml."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from sandbar.stats.method import Factor, Method, Settings, as_list
from sandbar.survey.fields import COLUMN_NAMES, FIELDS, MESH_TABLES
from sandbar.survey.tables import Column, Name, SomeTexts, Table, Texts

# The columns that each needs. Any numeric column of the sets can be the effort too.
EFFORTS = {"hook_hours": ["hooks", "soak_minutes"], "hooks": ["hooks"], "hours": ["soak_minutes"], "sets": []}


def checked_id(name: str) -> str:
    """Ids become file names, so they are kept plain."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise ValueError(f"'{name}' cannot be an id: use up to 64 letters, digits, '_' and '-'")
    return name


Id = Annotated[str, AfterValidator(checked_id)]


class Bounds(Settings):
    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None

    @property
    def lower(self) -> float | None:
        return self.above if self.min is None else self.min

    @property
    def upper(self) -> float | None:
        return self.below if self.max is None else self.max

    @property
    def has_bounds(self) -> bool:
        return self.lower is not None or self.upper is not None

    @model_validator(mode="after")
    def _leave_room(self) -> Self:
        if None not in (self.min, self.above) or None not in (self.max, self.below):
            raise ValueError("give one lower bound (min or above) and one upper bound (max or below)")
        if self.lower is not None and self.upper is not None:
            is_open = self.above is not None or self.below is not None
            if self.lower > self.upper or (is_open and self.lower == self.upper):
                raise ValueError("no value lies between these bounds")
        return self


class Rule(Bounds):
    column: str
    allowed: SomeTexts | None = Field(default=None, alias="in")
    not_in: Texts | None = None
    after_targeting: bool = False
    description: str | None = None

    @model_validator(mode="after")
    def _test_something(self) -> Self:
        if not self.has_bounds and self.allowed is None and self.not_in is None:
            raise ValueError("a rule needs one of min, max, above, below, in and not_in")
        return self


class Cpue(Settings):
    of: Literal["count", "weight"] = "count"
    per: float = Field(default=1, gt=0)
    effort: str = "hook_hours"
    effort_label: str | None = None
    unit: Literal["g", "kg", "t", "lb"] = "kg"

    @property
    def effort_unit(self) -> str:
        return self.effort_label or self.effort.replace("_", " ")

    def label(self) -> str:
        one = self.effort_unit.removesuffix("s" * (self.effort in EFFORTS and not self.effort_label))
        per = one if self.per == 1 else f"{self.per:,.12g} {self.effort_unit}"
        return f"{'number' if self.of == 'count' else self.unit} per {per}"


class TargetingSettings(Settings):
    method: Literal["stephens_maccall"] = "stephens_maccall"
    min_share: float = Field(default=0.01, ge=0, lt=1)
    ignore: Texts = []


class Index(Method):
    title: str | None = None
    like: str | None = None
    species: SomeTexts | None = None
    length_cm: Bounds | None = None
    unmeasured: Literal["ignore", "allocate"] = "ignore"
    age_0: bool = False
    cpue: Cpue = Cpue()
    rules: dict[Name, Rule] = {}
    factors: dict[Name, Factor] = Field(default={}, max_length=30)
    targeting: TargetingSettings | None = None


class Survey(Settings):
    """A program with keys of its own extends this, in the settings.py of its folder."""

    converts_dressed_weights: ClassVar[bool] = False

    name: str | None = None
    set_noun: str = "set"
    origin: Literal["observed", "synthetic"] = "observed"
    confidential: bool = False
    species: SomeTexts | None = None
    sets: Table
    catches: Table
    lengths: Table | None = None
    domain: Table | None = None
    derived: dict[str, Literal["text", "number"]] = {}
    region_column: str | None = None
    missing: Texts = []
    on_bad_rows: Literal["stop", "exclude"] = "stop"
    rules: dict[Name, Rule] = {}
    indices: dict[Id, Index] = {}

    @field_validator("missing", mode="before")
    @classmethod
    def _without_nulls(cls, value: Any) -> Any:
        return [code for code in as_list(value) if code is not None]

    def inherited(self, **options: Any) -> dict[str, Any]:
        """What is part of each index's settings. `options` are those of `model_dump`."""
        keys = {"origin", "confidential", "rules", *(type(self).model_fields.keys() - Survey.model_fields.keys())}
        formulas = {name: table.formulas for name, table in self.tables().items() if table.formulas}
        return self.model_dump(include=keys, **options) | ({"formulas": formulas} if formulas else {})

    @staticmethod
    def own_methods(inherited: dict[str, Any]) -> list[str]:
        """Sentences for the report on what a program's own keys did."""
        return []

    def tables(self) -> dict[str, Table]:
        tables = {"sets": self.sets, "catches": self.catches, "lengths": self.lengths, "domain": self.domain}
        meshes = [index.spatial.mesh for index in self.indices.values() if index.spatial and index.spatial.mesh]
        for name, part in MESH_TABLES.items() if meshes else ():
            columns = {field: Column(column=[field]) for field in FIELDS[name]}
            tables[name] = Table(files=[getattr(mesh, part) for mesh in meshes], columns=columns)
        return {name: table for name, table in tables.items() if table}

    def file_patterns(self) -> list[str]:
        return [pattern for table in self.tables().values() for each in (table, *table.joins) for pattern in each.files]

    def columns_of(self, table: str) -> dict[str, Column]:
        """What is read from one input table, by field. An attribute's field is `attributes.<name>`."""
        spec = self.tables()[table]
        # Where both map a set's field, the catches' column is the one that counts.
        elsewhere = self.catches.columns.keys() - {"set_id", "part_id"} if table == "sets" else set()
        own = {name: column for name, column in spec.columns.items() if name not in elsewhere}
        return own | {f"attributes.{name}": column for name, column in spec.attributes.items()}

    def has(self, table: str, field: str) -> bool:
        """Whether a field is mapped, or is given by a formula."""
        spec = self.tables().get(table)
        return spec is not None and (field in spec.columns or COLUMN_NAMES.get(field, field) in spec.formulas)
