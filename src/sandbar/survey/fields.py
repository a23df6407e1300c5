"""The columns that a survey.yml can map, with the values that are possible in each."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

ValueType = Literal["key", "text", "choice", "number", "whole_number", "date", "timestamp"]

# Each unit's dimension, and its size in metres, minutes, centimetres or kilograms.
UNITS = {
    "m": ("distance", 1.0),
    "ft": ("distance", 0.3048),
    "fathom": ("distance", 1.8288),
    "second": ("time", 1 / 60),
    "minute": ("time", 1.0),
    "hour": ("time", 60.0),
    "day": ("time", 1440.0),
    "mm": ("length", 0.1),
    "cm": ("length", 1.0),
    "in": ("length", 2.54),
    "g": ("weight", 0.001),
    "kg": ("weight", 1.0),
    "t": ("weight", 1000.0),
    "lb": ("weight", 0.45359237),
}

MISSING_CODES = ["", "NA", "N/A", "#N/A", "NULL", "."]


@dataclass(frozen=True)
class Field:
    value_type: ValueType
    dimension: str | None = None
    min: float | None = None
    max: float | None = None
    codes: dict[str, str] | None = None


def _codes(**spellings: str) -> dict[str, str]:
    return {spelling: meaning for meaning, words in spellings.items() for spelling in words.split()}


KEY = Field("key")
SPECIES = Field("text")

PLACE_FIELDS = {
    "latitude": Field("number", min=-90, max=90),
    "longitude": Field("number", min=-180, max=360),
    "x_km": Field("number"),
    "y_km": Field("number"),
    "depth": Field("number", "distance", min=0, max=11_000),
}

SET_FIELDS = {
    "set_id": KEY,
    "part_id": Field("text"),
    "year": Field("whole_number", min=1900, max=date.today().year + 1),
    "date": Field("date"),
    **PLACE_FIELDS,
    "hooks": Field("number", min=0),
    "soak": Field("number", "time", min=0),
    "start": Field("timestamp"),
    "end": Field("timestamp"),
}

FIELDS = {
    "sets": SET_FIELDS,
    "catches": {
        **SET_FIELDS,
        "species": SPECIES,
        "count": Field("whole_number", min=0),
        "weight": Field("number", "weight", min=0),
        "condition": Field("choice", codes=_codes(whole="whole w ww round", dressed="dressed d dw")),
    },
    "lengths": {
        "set_id": KEY,
        "species": SPECIES,
        "length": Field("number", "length", min=0.1, max=2_000),
        "count": Field("whole_number", min=0, max=100_000),
        "sex": Field("text", codes=_codes(F="f female", M="m male", U="u unknown unk undetermined")),
        "is_estimated": Field(
            "choice", codes=_codes(true="true t yes y 1 estimated e", false="false f no n 0 measured m")
        ),
    },
    "domain": {"area": Field("number", min=0), **PLACE_FIELDS},
    "mesh_vertices": dict.fromkeys(["x_km", "y_km"], Field("number")),
    "mesh_triangles": dict.fromkeys(["v1", "v2", "v3"], Field("whole_number", min=1)),
}

# The tables whose rows belong to a set.
OF_SETS = ("sets", "catches", "lengths")
# Those that an index's `spatial.mesh` stands for, and its key for each.
MESH_TABLES = {"mesh_vertices": "vertices", "mesh_triangles": "triangles"}

# The name of a field's column where it is not the field's own. Formulas go by these.
COLUMN_NAMES = {"depth": "depth_m", "soak": "soak_minutes", "weight": "weight_kg", "length": "length_cm"}

# The columns of core.sets that rules and factors can name, and the ways to map each one.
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


def is_set_field(table: str, field: str) -> bool:
    """Whether the field holds a value of the set, which all of its rows must agree on."""
    return field not in ("set_id", "part_id") and (table == "sets" or (table == "catches" and field in SET_FIELDS))
