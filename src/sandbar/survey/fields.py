"""This module lists the standard fields of each input table, with the values that are possible in them.

A field is a quantity that Sandbar knows by name, such as `depth`. A survey.yml maps it to a header of the user's files.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

ValueType = Literal["key", "text", "choice", "number", "whole_number", "date", "timestamp"]


class UnitDefinition(NamedTuple):
    """A unit measures one dimension, and is a multiple of that dimension's default unit."""

    dimension: str
    # In metres for a distance, minutes for a time, centimetres for a length and kilograms for a weight.
    size: float


UNITS = {
    "m": UnitDefinition("distance", 1.0),
    "ft": UnitDefinition("distance", 0.3048),
    "fathom": UnitDefinition("distance", 1.8288),
    "second": UnitDefinition("time", 1 / 60),
    "minute": UnitDefinition("time", 1.0),
    "hour": UnitDefinition("time", 60.0),
    "day": UnitDefinition("time", 1440.0),
    "mm": UnitDefinition("length", 0.1),
    "cm": UnitDefinition("length", 1.0),
    "in": UnitDefinition("length", 2.54),
    "g": UnitDefinition("weight", 0.001),
    "kg": UnitDefinition("weight", 1.0),
    "t": UnitDefinition("weight", 1000.0),
    "lb": UnitDefinition("weight", 0.45359237),
}

MISSING_CODES = ["", "NA", "N/A", "#N/A", "NULL", "."]

# An attribute is a further column of the user's own. Among the fields it goes by this prefix and its name.
ATTRIBUTE_PREFIX = "attributes."


@dataclass(frozen=True)
class Field:
    """A field has a type, and may limit its values."""

    value_type: ValueType
    # The dimension of the units that it can be given in.
    dimension: str | None = None
    # A value outside these limits is impossible, and not merely unusual. They are in the default unit.
    min: float | None = None
    max: float | None = None
    # The meaning of each spelling, such as F for "female".
    codes: dict[str, str] | None = None

    @property
    def is_number(self) -> bool:
        return self.value_type in ("number", "whole_number")


def _codes(**spellings_by_meaning: list[str]) -> dict[str, str]:
    """Returns the meaning of each spelling."""
    codes = {}
    for meaning, spellings in spellings_by_meaning.items():
        for spelling in spellings:
            codes[spelling] = meaning
    return codes


_CONDITION_CODES = _codes(
    whole=["whole", "w", "ww", "round"],
    dressed=["dressed", "d", "dw"],
)
_SEX_CODES = _codes(
    F=["f", "female"],
    M=["m", "male"],
    U=["u", "unknown", "unk", "undetermined"],
)
_IS_ESTIMATED_CODES = _codes(
    true=["true", "t", "yes", "y", "1", "estimated", "e"],
    false=["false", "f", "no", "n", "0", "measured", "m"],
)

KEY = Field("key")
SPECIES = Field("text")

LOCATION_FIELDS = {
    "latitude": Field("number", min=-90, max=90),
    # A longitude may run from -180 to 180, or from 0 to 360.
    "longitude": Field("number", min=-180, max=360),
    "x_km": Field("number"),
    "y_km": Field("number"),
    # The deepest trench is just short of 11,000 m.
    "depth": Field("number", dimension="distance", min=0, max=11_000),
}

SET_FIELDS = {
    "set_id": KEY,
    "part_id": Field("text"),
    "year": Field("whole_number", min=1900, max=date.today().year + 1),
    "date": Field("date"),
    **LOCATION_FIELDS,
    "hooks": Field("number", min=0),
    "soak": Field("number", dimension="time", min=0),
    "start": Field("timestamp"),
    "end": Field("timestamp"),
}

FIELDS = {
    "sets": SET_FIELDS,
    "catches": {
        **SET_FIELDS,
        "species": SPECIES,
        "count": Field("whole_number", min=0),
        "weight": Field("number", dimension="weight", min=0),
        "condition": Field("choice", codes=_CONDITION_CODES),
    },
    "lengths": {
        "set_id": KEY,
        "species": SPECIES,
        "length": Field("number", dimension="length", min=0.1, max=2_000),
        "count": Field("whole_number", min=0, max=100_000),
        "sex": Field("text", codes=_SEX_CODES),
        "is_estimated": Field("choice", codes=_IS_ESTIMATED_CODES),
    },
    "domain": {
        "area": Field("number", min=0),
        # A domain may have cells for years that are yet to be sampled.
        "year": Field("whole_number", min=1900, max=2200),
        **LOCATION_FIELDS,
    },
    "mesh_vertices": {
        "x_km": Field("number"),
        "y_km": Field("number"),
    },
    "mesh_triangles": {
        "v1": Field("whole_number", min=1),
        "v2": Field("whole_number", min=1),
        "v3": Field("whole_number", min=1),
    },
}

# The tables whose rows belong to a set.
SET_TABLES = ("sets", "catches", "lengths")

# The tables that hold a user's own mesh, each with the key of `spatial.mesh` that names its file.
MESH_TABLES = {"mesh_vertices": "vertices", "mesh_triangles": "triangles"}

# A field with a unit is stored in a column whose name says the unit. Formulas use the names of the columns.
COLUMN_NAMES = {
    "depth": "depth_m",
    "soak": "soak_minutes",
    "weight": "weight_kg",
    "length": "length_cm",
}

# The columns of core.sets that rules and factors can name. Each lists the groups of fields that can supply it:
# `soak_minutes` needs either `soak`, or both `start` and `end`.
SET_COLUMNS = {
    "set_id": [{"set_id"}],
    "year": [{"year"}, {"date"}, {"start"}],
    "month": [{"date"}, {"start"}],
    "latitude": [{"latitude"}],
    "longitude": [{"longitude"}],
    "x_km": [{"x_km"}],
    "y_km": [{"y_km"}],
    "depth_m": [{"depth"}],
    "soak_minutes": [{"soak"}, {"start", "end"}],
    "hooks": [{"hooks"}],
}


def supplies_set_column(mapped_fields: set[str], column: str) -> bool:
    """Says whether the fields that a survey maps are enough to work out one of SET_COLUMNS."""
    return any(needed_fields <= mapped_fields for needed_fields in SET_COLUMNS[column])


def is_set_field(table: str, field: str) -> bool:
    """Says whether the field holds a value of the whole set, on which all of the set's rows must agree."""
    if field in ("set_id", "part_id"):
        return False
    if table == "catches":
        return field in SET_FIELDS
    return table == "sets"
