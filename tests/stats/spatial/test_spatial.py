"""These tests cover meshes, fields and the grid, on synthetic surveys."""

import numpy as np
import pandas as pd
import pytest
from pasting import pasted
from simulated import simulated_fields

from sandbar.errors import InputError, SettingsError
from sandbar.stats import fit_index
from sandbar.stats.likelihood import estimator
from sandbar.stats.spatial.grid import sampled_area
from sandbar.stats.spatial.mesh import Mesh
from sandbar.stats.spatial.meshing import make_mesh, smallest_angles
from sandbar.stats.spatial.space import build_space

KEYS = {"model": "negative_binomial", "retrospective": 1}
COARSE = KEYS | {"spatial": {"cutoff_km": 14}}


def failed(fit):
    return fit.health[~fit.health["is_ok"]].set_index("check_name")


def test_known_parameters_and_the_trend_are_recovered():
    """The estimates are averaged over three surveys, since each has only one draw of the spatial field."""
    surveys = [simulated_fields(seed, n_years=8, per_year=400) for seed in range(3)]
    fits = [fit_index(sets, spatial={}, **KEYS) for sets in surveys]
    estimates = pd.concat(fit.parameters for fit in fits).groupby("parameter")["estimate"].mean()
    truth = {"range_km": 40, "sd spatial": 0.8, "sd spatiotemporal": 0.5, "phi": 4}
    assert estimates.to_dict() == pytest.approx(truth, rel=0.2)
    sets = surveys[0]
    fit = fits[0]
    means = sets.groupby("year")["true_mean"].mean()
    assert list(fit.estimates["scaled"]) == pytest.approx(list(means / means.mean()), rel=0.15)
    assert failed(fit).empty
    assert 150 < len(fit.mesh_vertices) < 220
    assert len(fit.predictions) == 8 * fit.predictions["cell"].nunique()
    assert fit.centres[["x_km", "y_km"]].stack().between(20, 80).all()


def test_the_finite_elements_of_a_unit_square_are_those_by_hand():
    square = Mesh.from_user([[0, 0], [1, 0], [1, 1], [0, 1]], [[1, 2, 3], [1, 3, 4]])
    elements = square.finite_elements
    mass = np.zeros((4, 4))
    mass[elements.rows, elements.columns] = elements.mass
    stiffness = np.zeros((4, 4))
    stiffness[elements.rows, elements.columns] = elements.stiffness
    assert mass == pytest.approx(np.diag([2, 1, 2, 1]) / 6)
    assert stiffness == pytest.approx(np.array([[2, -1, 0, -1], [-1, 2, -1, 0], [0, -1, 2, -1], [-1, 0, -1, 2]]) / 2)
    location = square.locate(np.array([[0.75, 0.25]]), "sets")
    weight_by_vertex = dict(zip(location.vertices[0], location.weights[0], strict=True))
    assert weight_by_vertex == pytest.approx({0: 0.25, 1: 0.5, 2: 0.25})


@pytest.mark.parametrize("shape", ["square", "coast", "two_banks", "line"])
def test_the_default_mesh_covers_the_sets_with_about_200_vertices_and_no_sliver(shape):
    x, y = np.random.default_rng(1).random((2, 3000))
    positions = 100 * np.column_stack(
        {
            "square": (x, y),
            "coast": ((9 + y) * np.cos(4 * x), (9 + y) * np.sin(4 * x)),
            "two_banks": (x + 9 * (x > 0.5), y),
            "line": (x, 2 * x),
        }[shape]
    )
    mesh = make_mesh(positions, positions, None)
    assert 140 <= len(mesh.vertices) <= 220
    assert mesh.covers(positions).all()
    assert smallest_angles(mesh).min() > 12
    assert np.array_equal(
        make_mesh(np.vstack([positions[::-1], positions[:900]]), positions, None).vertices, mesh.vertices
    )


def test_heavy_sampling_adds_no_cells_to_the_grid_and_thin_sampling_leaves_no_holes():
    rng = np.random.default_rng(1)
    thin = rng.uniform(0, 100, (400, 2))
    heavy = rng.uniform(0, 1, (6000, 2)) * [50, 100]
    cells, areas = sampled_area(np.vstack([thin, heavy]))
    assert areas.sum() == pytest.approx(100**2, rel=0.1)
    assert np.average(cells[:, 0] < 50, weights=areas) == pytest.approx(0.5, abs=0.05)


def test_stray_sets_bring_no_open_sea_into_the_grid():
    even = np.random.default_rng(1).uniform(0, 100, (1500, 2))
    cells, areas = sampled_area(np.vstack([even, [[300, 0], [300, 100], [220, 50]]]))
    assert np.average(cells[:, 0] > 110, weights=areas) < 0.03


def test_a_survey_across_the_date_line_gives_what_it_gives_elsewhere():
    sets = simulated_fields(n_years=3, per_year=150)
    sets = sets.assign(latitude=52 + sets.pop("y_km") / 111, east=(sets.pop("x_km") - 50) / 68)
    here, there = (
        fit_index(sets.assign(longitude=(sets["east"] + middle + 180) % 360 - 180), **COARSE) for middle in (10, 180)
    )
    assert list(there.estimates["estimate"]) == pytest.approx(list(here.estimates["estimate"]), rel=1e-5)
    assert there.predictions["longitude"].abs().min() > 178


def test_a_field_that_collapses_is_dropped_and_the_remedy_gives_the_same_index():
    sets = simulated_fields(seed=1, sd_year=0)
    both = fit_index(sets, **COARSE)
    assert "spatiotemporal" in failed(both)["message"]["collapsed_fields"]
    one = fit_index(sets, **pasted(COARSE, failed(both)["remedy"]["collapsed_fields"]))
    assert list(both.terms["term"]) == list(one.terms["term"]) == ["year", "spatial"]
    assert list(both.estimates["estimate"]) == pytest.approx(list(one.estimates["estimate"]), rel=1e-4)


def test_a_coarse_mesh_is_judged_by_one_fit_on_the_finer_mesh_that_its_remedy_gives(monkeypatch):
    sets = simulated_fields(range_km=14, n_years=3, per_year=500)
    keys = KEYS | {"spatial": {"cutoff_km": 22}}
    fit = fit_index(sets, **keys)
    spaces = []

    def record_other_meshes(inputs):
        space = build_space(inputs)
        # Other checks may refit with the index's own cut-off.
        if inputs.method.spatial.cutoff_km != 22:
            spaces.append(space)
        return space

    monkeypatch.setattr(estimator, "build_space", record_other_meshes)
    failures = failed(fit)
    assert {"field_range", "spatial_correlation"} <= set(failures.index)
    assert len(spaces) == 1
    assert 1.1 < len(spaces[0].mesh.vertices) / len(fit.mesh_vertices) < 1.6

    finer = fit_index(sets, **pasted(keys, failures["remedy"]["field_range"]))
    sensitivity = fit.sensitivities.query("check_name == 'field_range'")["scaled"]
    assert list(sensitivity / sensitivity.mean()) == pytest.approx(list(finer.series["scaled"]), rel=1e-4)


def test_a_peel_equals_a_fit_to_its_own_years():
    sets = simulated_fields()
    grid = pd.DataFrame({"x_km": [20, 50, 80.0], "y_km": [30, 60, 40.0], "area": 1.0})
    peel = fit_index(sets, domain=grid, **COARSE).retrospective
    shorter = fit_index(sets.query("year < 2004"), domain=grid, **COARSE).estimates
    assert peel[["estimate", "cv"]].to_numpy() == pytest.approx(shorter[["estimate", "cv"]].to_numpy(), rel=1e-3)


def test_a_mesh_beyond_the_limit_and_a_set_outside_the_mesh_are_refused():
    with pytest.raises(SettingsError, match="which is the limit; write `cutoff_km"):
        fit_index(simulated_fields(n_years=2, per_year=1200), **KEYS, spatial={"cutoff_km": 0.1})
    corner = {"vertices": [[0, 0], [100, 0], [0, 100]], "triangles": [[1, 2, 3]]}
    with pytest.raises(InputError, match="outside the mesh"):
        fit_index(simulated_fields(), **KEYS, spatial={"mesh": corner})
