"""Positions in kilometres, and the way back to degrees."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sandbar.errors import InputError
from sandbar.stats.sample import Array, finite_numbers

KILOMETRES, DEGREES = ["x_km", "y_km"], ["longitude", "latitude"]


@dataclass(frozen=True)
class Projection:
    to_km: Callable[[pd.DataFrame], Array]
    to_degrees: Callable[[Array], Array]  # NaN where they cannot be known


def projection_of(sets: pd.DataFrame, domain: pd.DataFrame | None, has_mesh: bool) -> Projection:
    """The user's own kilometres, if all have them, and otherwise an equal-area projection about the sets."""
    tables = [sets] if domain is None else [sets, domain]
    if all(_has(table, KILOMETRES) for table in tables):
        return Projection(lambda table: _columns(table, KILOMETRES), _fitted_inverse(sets))
    if has_mesh or not all(_has(table, DEGREES) for table in tables):
        other = "" if has_mesh else ", or else latitude and longitude,"
        raise InputError(f"a spatial index needs x_km and y_km{other} for every set and every cell of the domain")
    from pyproj import Proj

    # Averaged as directions, the longitudes 179 and -179 have their middle at 180.
    longitude, latitude = np.radians(np.unique(_columns(sets, DEGREES), axis=0)).T
    east = np.exp(1j * longitude) * np.cos(latitude)
    centre = np.degrees([np.angle(east.mean()), np.arctan2(np.sin(latitude).mean(), abs(east.mean()))])
    project = Proj(proj="laea", lon_0=centre[0], lat_0=centre[1], ellps="WGS84", units="km")
    return Projection(
        lambda table: np.column_stack(project(*_columns(table, DEGREES).T)),
        lambda places: np.column_stack(project(places[:, 0], places[:, 1], inverse=True)),
    )


def _has(table: pd.DataFrame, names: list[str]) -> bool:
    return all(name in table and table[name].notna().all() for name in names)


def _columns(table: pd.DataFrame, names: list[str]) -> Array:
    return np.column_stack([finite_numbers(table[name], name) for name in names])


def _fitted_inverse(sets: pd.DataFrame) -> Callable[[Array], Array]:
    """For maps. The user's projection is unknown, but over a survey's area a quadratic follows any usual one."""
    known = sets.dropna(subset=DEGREES) if set(DEGREES) <= set(sets) else sets[:0]
    if len(known) < 20:
        return lambda places: np.full(places.shape, np.nan)
    km, degrees = _columns(known, KILOMETRES), _columns(known, DEGREES)
    degrees[:, 0] = (degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180 + degrees[0, 0]

    def powers(places: Array) -> Array:
        x, y = ((places - km.mean(axis=0)) / (km.std() or 1)).T
        return np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])

    weights = np.linalg.lstsq(powers(km), degrees)[0]
    return lambda places: _wrapped(powers(places) @ weights)


def _wrapped(degrees: Array) -> Array:
    return np.column_stack([(degrees[:, 0] + 180) % 360 - 180, degrees[:, 1]])
