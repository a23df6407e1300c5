"""This module declares the keys of survey.yml.

An index's fingerprint leaves out the keys that are at their defaults. So a changed default would alter results
without making a new version, and a new key needs a default that keeps today's behaviour.
"""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from sandbar.stats.method import Factor, MeshFiles, Method, Settings, as_list
from sandbar.survey.fields import ATTRIBUTE_PREFIX, COLUMN_NAMES, FIELDS, MESH_TABLES, SET_TABLES
from sandbar.survey.tables import Column, Database, Name, NonEmptyTexts, SkipRule, Source, Table, Texts

# The standard measures of effort, with the columns that each needs. Any numeric column of the sets can be one too.
EFFORTS = {
    "hook_hours": ["hooks", "soak_minutes"],
    "hooks": ["hooks"],
    "hours": ["soak_minutes"],
    "sets": [],
}


def checked_id(name: str) -> str:
    """Returns the id of a survey, an index or a combination, and refuses one that is unsafe as a file name."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise ValueError(f"'{name}' cannot be an id: use up to 64 letters, digits, '_' and '-'")
    return name


Id = Annotated[str, AfterValidator(checked_id)]


class Bounds(Settings):
    """These keys give a range of values. `min` and `max` lie inside it, and `above` and `below` just outside."""

    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None

    @property
    def lower(self) -> float | None:
        if self.min is not None:
            return self.min
        return self.above

    @property
    def upper(self) -> float | None:
        if self.max is not None:
            return self.max
        return self.below

    @property
    def has_bounds(self) -> bool:
        return self.lower is not None or self.upper is not None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        has_two_lower_bounds = self.min is not None and self.above is not None
        has_two_upper_bounds = self.max is not None and self.below is not None
        if has_two_lower_bounds or has_two_upper_bounds:
            raise ValueError("give one lower bound (min or above) and one upper bound (max or below)")
        if self.lower is not None and self.upper is not None:
            excludes_an_end = self.above is not None or self.below is not None
            if self.lower > self.upper or (excludes_an_end and self.lower == self.upper):
                raise ValueError("no value lies between these bounds")
        return self


class Rule(Bounds):
    """A rule is a condition on one column, which a set must meet to be used."""

    column: str
    # The user writes `in`, which Python does not allow as a name.
    allowed: NonEmptyTexts | None = Field(default=None, alias="in")
    not_in: Texts | None = None
    after_targeting: bool = False
    description: str | None = None

    @model_validator(mode="after")
    def _check_has_condition(self) -> Self:
        if not self.has_bounds and self.allowed is None and self.not_in is None:
            raise ValueError("a rule needs one of min, max, above, below, in and not_in")
        return self


class Cpue(Settings):
    """These keys define the catch per unit of effort: the count or weight caught in `per` units of `effort`."""

    of: Literal["count", "weight"] = "count"
    per: float = Field(default=1, gt=0)
    effort: str = "hook_hours"
    effort_label: str | None = None
    # The unit of a weight. A count has none.
    unit: Literal["g", "kg", "t", "lb"] = "kg"

    @property
    def is_per_set(self) -> bool:
        """Whether the catch is taken as it is, with no measure of effort and no word on what the effort was."""
        return self.effort == "sets" and not self.effort_label

    @property
    def effort_unit(self) -> str:
        """The unit of effort, as it is written after a number: "hook hours"."""
        return self.effort_label or self.effort.replace("_", " ")

    def label(self) -> str:
        """Returns the unit of the CPUE in words, such as "number per 100 hook hours" or "kg per set"."""
        catch = "number" if self.of == "count" else self.unit
        if self.per != 1:
            return f"{catch} per {self.per:,.12g} {self.effort_unit}"
        # The standard efforts have regular plurals. The user's own words are left as they are.
        if self.effort in EFFORTS and not self.effort_label:
            return f"{catch} per {self.effort_unit.removesuffix('s')}"
        return f"{catch} per {self.effort_unit}"


class TargetingSettings(Settings):
    """These keys select the sets that fished in the species' habitat, judged by the other species that they caught."""

    method: Literal["stephens_maccall"] = "stephens_maccall"
    min_share: float = Field(default=0.01, ge=0, lt=1)
    ignore: Texts = []


class Index(Method):
    """These keys say which animals and sets an index is of. The statistical keys come from `Method`."""

    title: str | None = None
    like: str | None = None
    species: NonEmptyTexts | None = None
    length_cm: Bounds | None = None
    unmeasured: Literal["ignore", "allocate"] = "ignore"
    age_0: bool = False
    cpue: Cpue = Cpue()
    rules: dict[Name, Rule] = {}
    factors: dict[Name, Factor] = Field(default={}, max_length=30)
    targeting: TargetingSettings | None = None


class AuthorText(Settings):
    """This is a Markdown file of the author's sections. It has no `index_id` if it is for every index."""

    index_id: str | None
    markdown: str
    # Whether it comes with a program, and so gives way to the user's text.
    is_of_program: bool = False


class Survey(Settings):
    """These are the keys at the top of survey.yml.

    A built-in program with keys of its own extends this class, in the settings.py of its folder.
    """

    # Whether the program's SQL turns dressed weights into whole ones. This is not a key.
    converts_dressed_weights: ClassVar[bool] = False

    name: str | None = None
    set_noun: str = "set"
    authors: Texts = []
    document_number: str | None = None
    # How the animals were measured, such as `fork` or `total`.
    length_type: str | None = None
    origin: Literal["observed", "synthetic"] = "observed"
    confidential: bool = False
    species: NonEmptyTexts | None = None
    sets: Table
    catches: Table
    lengths: Table | None = None
    domain: Table | None = None
    # The attributes that a built-in program's staging SQL works out, with their types.
    derived: dict[str, Literal["text", "number"]] = {}
    region_column: str | None = None
    missing: Texts = []
    on_bad_rows: Literal["stop", "exclude"] = "stop"
    rules: dict[Name, Rule] = {}
    indices: dict[Id, Index] = {}
    # This is not a key. It is filled from the files beside survey.yml.
    author_texts: list[AuthorText] = []

    @field_validator("missing", mode="before")
    @classmethod
    def _drop_null_codes(cls, value: Any) -> Any:
        """Drops a code that YAML has read as null, such as NULL, which is a standard missing code anyway."""
        return [code for code in as_list(value) if code is not None]

    def reads_other_surveys(self) -> bool:
        """Whether a program's SQL uses the rows of another survey. That of a plain survey does not."""
        return False

    def inherited(self, **options: Any) -> dict[str, Any]:
        """Returns the survey's keys that count among each index's settings. `options` are passed to `model_dump`."""
        keys_of_program = type(self).model_fields.keys() - Survey.model_fields.keys()
        keys = {"origin", "confidential", "rules", *keys_of_program}
        settings = self.model_dump(include=keys, **options)
        formulas = {name: table.formulas for name, table in self.tables().items() if table.formulas}
        if formulas:
            settings["formulas"] = formulas
        return settings

    @staticmethod
    def method_sentences(inherited: dict[str, Any]) -> list[str]:
        """Returns sentences for the report's methods on what a program's own keys did. A plain survey has none."""
        return []

    def tables(self) -> dict[str, Table]:
        """Returns the input tables that the survey has, by name. The files of its indices' meshes are among them."""
        tables = {"sets": self.sets, "catches": self.catches}
        if self.lengths:
            tables["lengths"] = self.lengths
        if self.domain:
            tables["domain"] = self.domain
        tables.update(self._mesh_tables())
        return tables

    def _mesh_tables(self) -> dict[str, Table]:
        """Returns a table of the vertices of all the user's meshes, and one of their triangles."""
        meshes: list[MeshFiles] = []
        for index in self.indices.values():
            if index.spatial and index.spatial.mesh:
                meshes.append(index.spatial.mesh)
        if not meshes:
            return {}

        tables = {}
        for name, key in MESH_TABLES.items():
            files = [getattr(mesh, key) for mesh in meshes]
            # A mesh's headers cannot be mapped: they are the names of the fields.
            columns = {field: Column(column=[field]) for field in FIELDS[name]}
            tables[name] = Table(files=files, columns=columns)
        return tables

    def file_patterns(self) -> list[str]:
        """Returns the patterns of all the files that the survey reads."""
        return [pattern for source in self._sources().values() for pattern in source.files]

    def databases(self) -> dict[str, Database]:
        """Returns the survey's queries, by the key of the table or join that reads each, such as `sets.joins.1`."""
        return {key: source.database for key, source in self._sources().items() if source.database}

    def _sources(self) -> dict[str, Source]:
        sources: dict[str, Source] = {}
        for name, table in self.tables().items():
            sources[name] = table
            for join_number, join in enumerate(table.joins, start=1):
                sources[f"{name}.joins.{join_number}"] = join
        return sources

    def skip_rules(self, table: str) -> list[SkipRule]:
        """Returns the rules by which a table passes over rows.

        With no `set_id`, one row is both a set and its catch, so what one of these tables skips they all skip.
        """
        tables = self.tables()
        if table not in SET_TABLES or "set_id" in self.sets.columns:
            return tables[table].skip_rows
        return [rule for name in SET_TABLES if name in tables for rule in tables[name].skip_rows]

    def columns_of(self, table: str) -> dict[str, Column]:
        """Returns the columns that are read from one input table, by field. An attribute's is `attributes.<name>`."""
        table_settings = self.tables()[table]
        columns = dict(table_settings.columns)
        if table == "sets":
            # Where both tables map a value of the set, it is read from the catches. Both need their ids.
            for field in self.catches.columns:
                if field not in ("set_id", "part_id"):
                    columns.pop(field, None)
        for name, column in table_settings.attributes.items():
            columns[ATTRIBUTE_PREFIX + name] = column
        return columns

    def has(self, table: str, field: str) -> bool:
        """Says whether a table has a standard field, either mapped to a header or given by a formula."""
        table_settings = self.tables().get(table)
        if table_settings is None:
            return False
        column_name = COLUMN_NAMES.get(field, field)
        return field in table_settings.columns or column_name in table_settings.formulas
