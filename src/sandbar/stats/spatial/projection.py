"""A projection gives positions in kilometres for the fields, and turns them back into degrees for maps."""

from typing import Protocol

import numpy as np
import pandas as pd

from sandbar.errors import InputError
from sandbar.stats.sample import Array, finite_numbers

KILOMETRES = ["x_km", "y_km"]
DEGREES = ["longitude", "latitude"]
# A quadratic has six coefficients, and is fitted only if this many sets have both kinds of position.
MIN_SETS_FOR_INVERSE = 20


class Projection(Protocol):
    """Every projection has these two methods, whose arrays have shape (n, 2)."""

    def to_km(self, table: pd.DataFrame) -> Array:
        """Returns the position of each row of a table of sets or cells."""

    def to_degrees(self, positions: Array) -> Array:
        """Returns the longitude and latitude of each position, or NaN if they cannot be known."""


def choose_projection(sets: pd.DataFrame, domain: pd.DataFrame | None, has_mesh: bool) -> Projection:
    """Uses the user's own kilometres if every set and cell has them, and otherwise projects their degrees."""
    if position_columns(sets, domain, has_mesh) == KILOMETRES:
        return UserProjection(sets)
    return EqualAreaProjection(sets)


def position_columns(sets: pd.DataFrame, domain: pd.DataFrame | None, has_mesh: bool) -> list[str]:
    """Returns the pair of columns that gives the position of every set and cell."""
    tables = [sets] if domain is None else [sets, domain]
    if all(_is_complete(table, KILOMETRES) for table in tables):
        return KILOMETRES
    if has_mesh:
        # The mesh is in the user's kilometres, which a projection of ours would not match.
        raise InputError("a spatial index needs x_km and y_km for every set and every cell of the domain")
    if all(_is_complete(table, DEGREES) for table in tables):
        return DEGREES
    raise InputError(
        "a spatial index needs x_km and y_km, or else latitude and longitude, "
        "for every set and every cell of the domain"
    )


class EqualAreaProjection:
    """This is Lambert's azimuthal equal-area projection, centred on the sets."""

    def __init__(self, sets: pd.DataFrame) -> None:
        from pyproj import Proj

        longitude, latitude = _spherical_mean(np.unique(coordinates(sets, DEGREES), axis=0))
        self._project = Proj(proj="laea", lon_0=longitude, lat_0=latitude, ellps="WGS84", units="km")

    def to_km(self, table: pd.DataFrame) -> Array:
        longitude, latitude = coordinates(table, DEGREES).T
        return np.column_stack(self._project(longitude, latitude))

    def to_degrees(self, positions: Array) -> Array:
        x, y = positions.T
        return np.column_stack(self._project(x, y, inverse=True))


class UserProjection:
    """The user's kilometres are taken as they are.

    Their projection is unknown, but over a survey's area a quadratic follows any usual one. So the way back to degrees
    is a quadratic, fitted to the sets that have both kinds of position.
    """

    def __init__(self, sets: pd.DataFrame) -> None:
        self._coefficients: Array | None = None
        if not all(name in sets for name in DEGREES):
            return
        with_degrees = sets.dropna(subset=DEGREES)
        if len(with_degrees) < MIN_SETS_FOR_INVERSE:
            return
        positions = coordinates(with_degrees, KILOMETRES)
        degrees = coordinates(with_degrees, DEGREES)
        # Longitudes are taken within 180 degrees of the first, so that they do not jump at the date line.
        first_longitude = degrees[0, 0]
        degrees[:, 0] = _wrap_longitude(degrees[:, 0] - first_longitude) + first_longitude

        self._centre = positions.mean(axis=0)
        self._scale = positions.std() or 1
        self._coefficients, *_ = np.linalg.lstsq(self._quadratic_terms(positions), degrees)

    def to_km(self, table: pd.DataFrame) -> Array:
        return coordinates(table, KILOMETRES)

    def to_degrees(self, positions: Array) -> Array:
        if self._coefficients is None:
            return np.full(positions.shape, np.nan)
        longitude, latitude = (self._quadratic_terms(positions) @ self._coefficients).T
        return np.column_stack([_wrap_longitude(longitude), latitude])

    def _quadratic_terms(self, positions: Array) -> Array:
        x, y = ((positions - self._centre) / self._scale).T
        return np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])


def _spherical_mean(degrees: Array) -> Array:
    """Averages positions as directions from the earth's centre, so that the longitudes 179 and -179 give 180."""
    longitude, latitude = np.radians(degrees).T
    # A complex number holds the two components that lie in the plane of the equator.
    equatorial = (np.exp(1j * longitude) * np.cos(latitude)).mean()
    polar = np.sin(latitude).mean()
    return np.degrees([np.angle(equatorial), np.arctan2(polar, abs(equatorial))])


def _wrap_longitude(longitude: Array) -> Array:
    """Returns the same longitudes between -180 and 180."""
    return (longitude + 180) % 360 - 180


def _is_complete(table: pd.DataFrame, columns: list[str]) -> bool:
    return all(name in table and table[name].notna().all() for name in columns)


def coordinates(table: pd.DataFrame, columns: list[str]) -> Array:
    return np.column_stack([finite_numbers(table[name], name) for name in columns])
