"""The keys of survey.yml that say where a table is, and which header holds what."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sandbar.stats.method import Settings, as_list

Texts = Annotated[list[str], BeforeValidator(as_list)]
SomeTexts = Annotated[Texts, Field(min_length=1)]
Unit = Literal["m", "ft", "fathom", "second", "minute", "hour", "day", "mm", "cm", "in", "g", "kg", "t", "lb"]


def _checked_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]{0,63}", name):
        raise ValueError(f"'{name}' cannot be a name: use up to 64 letters, digits, spaces, '_' and '-'")
    return name


def _checked_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError(f"'{name}' is not a code page such as cp1251, latin2 or shift_jis") from None
    return codecs.lookup(name).name


Name = Annotated[str, AfterValidator(_checked_name)]


class Column(Settings):
    column: Texts = []
    by_species: dict[str, str] = {}
    aliases: Annotated[list[SomeTexts], BeforeValidator(as_list)] = []
    unit: Unit | None = None
    format: str | None = None
    type: Literal["text", "number", "date"] | None = None
    optional: bool = False
    min: float | None = None
    max: float | None = None
    missing: Texts = []
    blank: Literal["missing", "zero"] = "missing"
    hemisphere: Literal["north", "south", "east", "west"] | None = None
    combine: Literal["sum", "mean", "min", "max"] | None = None
    codes: dict[str, str] = {}
    description: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, value: Any) -> Any:
        return value if isinstance(value, dict | cls) else {"column": value}

    @model_validator(mode="after")
    def _have_a_header(self) -> Self:
        if bool(self.column) == bool(self.by_species):
            raise ValueError("give either `column`, or `by_species` with a header for each species")
        return self


class Files(Settings):
    files: SomeTexts
    sheet: SomeTexts | None = None
    encoding: Annotated[str, AfterValidator(_checked_encoding)] | None = None


class Join(Files):
    key: SomeTexts


class Table(Files):
    optional: bool = False
    columns: dict[str, Column]
    attributes: dict[Name, Column] = {}
    formulas: dict[Name, str] = {}
    joins: Annotated[list[Join], BeforeValidator(as_list)] = []
