"""These are the data that a likelihood model is fitted to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sandbar.errors import InputError
from sandbar.stats.estimator import Inputs
from sandbar.stats.families import Family
from sandbar.stats.likelihood.observation import ObservationModel, observation_model
from sandbar.stats.method import AREA, YEAR
from sandbar.stats.sample import Array, Sample, Variables, finite_numbers
from sandbar.stats.spatial.mesh import Mesh, MeshLocations
from sandbar.stats.spatial.space import Space

# A catch that is recovered from its CPUE is taken for a whole number if it is relatively this near one.
WHOLE_NUMBER_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Rows:
    """The rows of a design are sets, or cases to predict. They have locations if the model has fields."""

    variables: Variables
    locations: MeshLocations | None = None

    def __len__(self) -> int:
        return len(self.variables.codes[YEAR])

    def take(self, rows: Array) -> "Rows":
        variables = self.variables.take(rows)
        if self.locations is None:
            return Rows(variables)
        return Rows(variables, self.locations.take(rows))

    def in_year(self, year_code: int) -> "Rows":
        """Returns the same rows, all moved to one year."""
        codes = {**self.variables.codes, YEAR: np.full(len(self), year_code)}
        return replace(self, variables=replace(self.variables, codes=codes))


@dataclass(frozen=True)
class Sets:
    """This holds some sets' explanatory variables, catches and efforts. Each array has one value for each set."""

    family: Family
    rows: Rows
    catch: Array
    offset: Array  # the log of the effort, in the unit that the CPUE is per
    data_rows: Array  # the sets' row numbers in the caller's data frame
    mesh: Mesh | None
    # For each factor of the domain, its code in each cell. A random term needs effects for the cells' levels too.
    domain_codes: Mapping[str, Array] = field(default_factory=dict)

    def take(self, rows: Array) -> "Sets":
        return replace(
            self,
            rows=self.rows.take(rows),
            catch=self.catch[rows],
            offset=self.offset[rows],
            data_rows=self.data_rows[rows],
        )

    @property
    def variables(self) -> Variables:
        return self.rows.variables

    @cached_property
    def observation_model(self) -> ObservationModel:
        return observation_model(self.family, self.catch, self.offset)

    @cached_property
    def presence_sample(self) -> Sample:
        """The sets are binomial trials here, which is the form that designs and the search for separation take."""
        n_sets = len(self.catch)
        return Sample(
            variables=self.variables,
            y=(self.catch > 0).astype(float),
            n_rows=np.ones(n_sets),
            trials=np.ones(n_sets),
            within_ss=np.zeros(n_sets),
            is_binomial=True,
        )


def sets_to_fit(inputs: Inputs, space: Space | None, domain_codes: Mapping[str, Array]) -> Sets:
    """Returns the sets of the years that have enough positive catches."""
    effort = _relative_effort(inputs)
    _check_effort_and_areas(effort, inputs)
    catch = inputs.data["cpue"].to_numpy() * effort
    is_whole = np.abs(catch - catch.round()) < WHOLE_NUMBER_TOLERANCE * catch
    catch = np.where(is_whole, catch.round(), catch)

    mesh = None
    locations = None
    if space is not None:
        mesh = space.mesh
        locations = mesh.locate(space.set_positions, "sets")
    sets = Sets(
        family=inputs.method.family,
        rows=Rows(inputs.variables, locations),
        catch=catch,
        offset=np.log(effort),
        data_rows=np.arange(len(inputs.data)),
        mesh=mesh,
        domain_codes=domain_codes,
    )

    year_of_set = inputs.variables.codes[YEAR]
    year_has_enough = np.bincount(year_of_set, catch > 0) >= inputs.method.min_positives
    return sets.take(year_has_enough[year_of_set])


def _relative_effort(inputs: Inputs) -> Array:
    """Returns each set's effort, in the unit that the CPUE is per."""
    if "effort" in inputs.data:
        return finite_numbers(inputs.data["effort"], "effort") / inputs.per
    return np.ones(len(inputs.data)) / inputs.per


def _check_effort_and_areas(effort: Array, inputs: Inputs) -> None:
    message = "'effort' must be above zero in every row, and no area below zero"
    if (effort <= 0).any():
        raise InputError(message)
    if inputs.domain is not None and (finite_numbers(inputs.domain[AREA], "area") < 0).any():
        raise InputError(message)
