"""These tests cover what the default mesh and grid must not depend on, on synthetic surveys."""

import numpy as np
import pandas as pd
import pytest
from scipy import spatial

from sandbar.stats import fit_index
from sandbar.stats.method import Factor
from sandbar.stats.spatial.grid import default_domain, sampled_area

POSITION = ["x_km", "y_km"]
KEYS = {"model": "negative_binomial", "retrospective": 0, "spatial": {"fields": "spatial", "cutoff_km": 15}}


def stations_of(layout, rng):
    x, y = rng.random((2, 80))
    if layout == "coast":
        return (90 + 20 * y[:, None]) * np.column_stack([np.cos(2 * x), np.sin(2 * x)])
    if layout == "rectangle":
        # Every distance of an exact grid is tied with others, and the layout is its own mirror image.
        return 10.0 * np.mgrid[:10, :8].reshape(2, -1).T
    if layout == "line":
        return np.column_stack([100 * x, 50 * x])
    return 100 * np.column_stack([x, y])


def survey(layout, rng):
    sets = pd.DataFrame(np.tile(stations_of(layout, rng), (3, 1)), columns=POSITION)
    mean = 3 * np.exp(np.sin(sets["x_km"] / 17) + np.cos(sets["y_km"] / 23))
    return sets.assign(year=np.repeat([2001, 2002, 2003], 80), cpue=rng.negative_binomial(4, 4 / (4 + mean)))


def results(sets, **keys):
    return fit_index(sets, **KEYS | keys).series[["estimate", "cv"]].to_numpy()


@pytest.mark.parametrize(("seed", "layout"), list(enumerate(["scattered", "coast", "rectangle", "line"])))
def test_an_index_is_unmoved_by_turning_mirroring_and_shifting_the_map_and_by_a_stray(seed, layout):
    rng = np.random.default_rng(seed)
    sets = survey(layout, rng)
    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    positions = sets[POSITION].to_numpy()
    expected = results(sets)
    for moved in (positions @ turn, positions * [-1, 1], positions + rng.uniform(-6000, 6000, 2)):
        shuffled = sets.assign(x_km=moved[:, 0], y_km=moved[:, 1]).sample(frac=1, random_state=seed)
        assert results(shuffled) == pytest.approx(expected, rel=1e-5)

    x, y = rng.uniform(400, 5000) * turn[0]
    assert results(pd.concat([sets, sets[:1].assign(x_km=x, y_km=y)])) == pytest.approx(expected, rel=1e-5)


def test_the_default_cutoff_and_both_fields_are_unmoved_by_turning_the_sets_with_their_domain():
    sets = survey("scattered", np.random.default_rng(5))
    domain = pd.DataFrame(20.0 * np.mgrid[:6, :6].reshape(2, -1).T, columns=POSITION).assign(area=1.0)

    def turned(table):
        return table.assign(x_km=0.6 * table["x_km"] - 0.8 * table["y_km"], y_km=table[POSITION] @ [0.8, 0.6])

    expected = results(sets, domain=domain, spatial={})
    assert results(turned(sets), domain=turned(domain), spatial={}) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("layout", ["scattered", "coast", "rectangle"])
def test_no_cell_of_the_grid_lies_beyond_the_sets(layout):
    stations = stations_of(layout, np.random.default_rng(1))
    cells, _ = sampled_area(stations)
    assert (spatial.Delaunay(stations).find_simplex(cells, tol=1e-9) >= 0).all()


def test_a_species_of_the_outermost_stations_is_not_carried_out_to_sea():
    rng = np.random.default_rng(1)
    positions = np.tile(18.0 * np.mgrid[:6, :12].reshape(2, -1).T, (5, 1))
    mean = 6 * np.exp((positions[:, 0] - 90) / 5)
    sets = pd.DataFrame(positions + rng.normal(size=positions.shape), columns=POSITION)
    sets = sets.assign(year=np.repeat(range(2001, 2006), 72), cpue=rng.negative_binomial(2, 2 / (2 + mean)))
    fit = fit_index(sets, **KEYS)
    assert fit.predictions["cpue"].max() < sets["cpue"].max()
    assert 0.5 < fit.series["estimate"].mean() / mean.mean() < 1.2


@pytest.mark.parametrize(
    ("name", "role", "follows_place", "is_from_place"),
    [
        ("bottom", None, True, True),
        ("bottom", "catchability", True, False),
        ("bait", None, False, False),
        ("bait", "density", False, True),
        ("region", "catchability", True, False),
        ("vessel", None, True, False),
        ("vessel", "density", True, True),
    ],
)
def test_the_grid_takes_a_factor_from_the_place_as_its_role_says(name, role, follows_place, is_from_place):
    rng = np.random.default_rng(1)
    sets = survey("scattered", rng)
    sets[name] = sets["x_km"] > 50 if follows_place else rng.integers(2, size=len(sets))
    cells, _ = default_domain(sets, sets[POSITION].to_numpy(), {name: Factor(role=role)})
    assert (name in cells) == is_from_place
