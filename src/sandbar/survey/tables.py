"""This module declares the keys of survey.yml that say where a table is, and which header holds what."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sandbar.stats.method import Settings, as_list

# A list of text, for which the user may also write a single value.
Texts = Annotated[list[str], BeforeValidator(as_list)]
# The same, with at least one value.
NonEmptyTexts = Annotated[Texts, Field(min_length=1)]
Unit = Literal["m", "ft", "fathom", "second", "minute", "hour", "day", "mm", "cm", "in", "g", "kg", "t", "lb"]


def _checked_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w -]{0,63}", name):
        raise ValueError(f"'{name}' cannot be a name: use up to 64 letters, digits, spaces, '_' and '-'")
    return name


def _checked_encoding(name: str) -> str:
    """Returns Python's standard name for an encoding of text."""
    try:
        # Python also has codecs that are not for text, such as base64. Only an attempt to decode refuses those.
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError(f"'{name}' is not a code page such as cp1251, latin2 or shift_jis") from None
    return codecs.lookup(name).name


def _checked_variable(name: str) -> str:
    # The message does not quote the value, which may be a URL with its password.
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise ValueError("give the name of an environment variable, such as SURVEY_URL, and put the URL in that")
    return name


# The name of an attribute, a formula, a rule or a factor.
Name = Annotated[str, AfterValidator(_checked_name)]


class Column(Settings):
    """These keys say which header holds a field or an attribute, and how its values are written."""

    # The header, or several whose values are joined.
    column: Texts = []
    # The header of each species, where the catches have a column for each.
    by_species: dict[str, str] = {}
    # Other spellings of `column`.
    aliases: Annotated[list[NonEmptyTexts], BeforeValidator(as_list)] = []
    unit: Unit | None = None
    format: str | None = None
    type: Literal["text", "number", "date"] | None = None
    optional: bool = False
    min: float | None = None
    max: float | None = None
    missing: Texts = []
    blank: Literal["missing", "zero"] = "missing"
    hemisphere: Literal["north", "south", "east", "west"] | None = None
    # How the values of a set's parts make the value of the set.
    combine: Literal["sum", "mean", "min", "max"] | None = None
    # The meaning of each spelling in the files.
    codes: dict[str, str] = {}
    description: str | None = None

    @property
    def has_limits(self) -> bool:
        return self.min is not None or self.max is not None

    @model_validator(mode="before")
    @classmethod
    def _expand_bare_header(cls, value: Any) -> Any:
        """Lets `depth: Depth` stand for `depth: {column: Depth}`."""
        if isinstance(value, dict | cls):
            return value
        return {"column": value}

    @model_validator(mode="after")
    def _check_headers(self) -> Self:
        has_both = self.column and self.by_species
        has_neither = not self.column and not self.by_species
        if has_both or has_neither:
            raise ValueError("give either `column`, or `by_species` with a header for each species")
        return self


class Database(Settings):
    """These keys say which rows to read from a database."""

    # The environment variable that holds the SQLAlchemy URL. The URL has a password, so it is never a setting.
    url_env: Annotated[str, AfterValidator(_checked_variable)]
    query: str = Field(min_length=1)


class Source(Settings):
    """These keys say which files to read and how to open them, or else which query to run."""

    files: Texts = []
    sheet: NonEmptyTexts | None = None
    encoding: Annotated[str, AfterValidator(_checked_encoding)] | None = None
    database: Database | None = None

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if not self.files and not self.database:
            raise ValueError("give `files`, or a `database`")
        if self.database and (self.files or self.sheet or self.encoding):
            raise ValueError("a `database` takes the place of `files`, `sheet` and `encoding`; remove them")
        return self


class Join(Source):
    """A join adds the columns of other files to a table's rows, matched on the headers in `key`."""

    key: NonEmptyTexts


class SkipRule(Settings):
    """A row is not data if its value under the header `column` is `like` a pattern, in which `*` is any text."""

    column: str
    like: str


class Table(Source):
    """These are the keys of one input table, such as `sets` or `catches`."""

    optional: bool = False
    # The standard fields, which `fields.FIELDS` lists.
    columns: dict[str, Column]
    # Any further columns, under names of the user's choice.
    attributes: dict[Name, Column] = {}
    formulas: dict[Name, str] = {}
    joins: Annotated[list[Join], BeforeValidator(as_list)] = []
    skip_rows: Annotated[list[SkipRule], BeforeValidator(as_list)] = []
