"""The keys of survey.yml."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from sandbar.stats.method import Factor, Method, Settings, as_list

Texts = Annotated[list[str], BeforeValidator(as_list)]
SomeTexts = Annotated[Texts, Field(min_length=1)]
Unit = Literal["m", "ft", "fathom", "minute", "hour", "mm", "cm", "in", "kg", "lb"]


def checked_id(name: str) -> str:
    """Ids become file names, so they are kept plain."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise ValueError(f"'{name}' cannot be an id: use up to 64 letters, digits, '_' and '-'")
    return name


def _checked_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]{0,63}", name):
        raise ValueError(f"'{name}' cannot be a name: use up to 64 letters, digits, spaces, '_' and '-'")
    return name


Id = Annotated[str, AfterValidator(checked_id)]
Name = Annotated[str, AfterValidator(_checked_name)]


class Column(Settings):
    column: SomeTexts
    aliases: Annotated[list[SomeTexts], BeforeValidator(as_list)] = []
    unit: Unit | None = None
    format: str | None = None
    type: Literal["text", "number", "date"] | None = None
    optional: bool = False
    min: float | None = None
    max: float | None = None
    missing: Texts = []
    codes: dict[str, str] = {}
    description: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, value: Any) -> Any:
        return value if isinstance(value, dict | cls) else {"column": value}


class Table(Settings):
    files: SomeTexts
    sheet: SomeTexts | None = None
    optional: bool = False
    columns: dict[str, Column]


class SetsTable(Table):
    attributes: dict[Name, Column] = {}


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

    @model_validator(mode="after")
    def _test_something(self) -> Self:
        if not self.has_bounds and self.allowed is None and self.not_in is None:
            raise ValueError("a rule needs one of min, max, above, below, in and not_in")
        return self


class Cpue(Settings):
    of: Literal["count", "weight"] = "count"
    per: float = Field(default=1, gt=0)
    effort: Literal["hook_hours", "hooks"] = "hook_hours"
    unit: Literal["kg", "lb"] = "kg"

    def label(self) -> str:
        effort = self.effort.replace("_", " ")
        per = effort.removesuffix("s") if self.per == 1 else f"{self.per:,.12g} {effort}"
        return f"{'number' if self.of == 'count' else self.unit} per {per}"


class TargetingSettings(Settings):
    method: Literal["stephens_maccall"] = "stephens_maccall"
    min_share: float = Field(default=0.01, ge=0, lt=1)
    ignore: Texts = []


class Index(Method):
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
    origin: Literal["observed", "synthetic"] = "observed"
    confidential: bool = False
    species: SomeTexts | None = None
    sets: SetsTable
    catches: Table
    lengths: Table | None = None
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

    @classmethod
    def inherited_keys(cls) -> set[str]:
        """The keys that are part of each index's settings."""
        return {"origin", "confidential", "rules", *(cls.model_fields.keys() - Survey.model_fields.keys())}

    @staticmethod
    def own_methods(inherited: dict[str, Any]) -> list[str]:
        """Sentences for the report on what a program's own keys did."""
        return []

    def tables(self) -> dict[str, Table]:
        tables = {"sets": self.sets, "catches": self.catches, "lengths": self.lengths}
        return {name: table for name, table in tables.items() if table}

    def file_patterns(self) -> list[str]:
        return [pattern for table in self.tables().values() for pattern in table.files]

    def columns_of(self, table: str) -> dict[str, Column]:
        """What is read from one input table, by field. An attribute's field is `attributes.<name>`."""
        columns = self.tables()[table].columns
        if table != "sets":
            return columns
        own = {name: spec for name, spec in columns.items() if name == "set_id" or name not in self.catches.columns}
        return own | {f"attributes.{name}": spec for name, spec in self.sets.attributes.items()}
