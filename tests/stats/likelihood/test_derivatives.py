"""These tests compare the likelihood's parts with finite differences, dense algebra and numerical integration."""

import numpy as np
import pytest
from scipy import integrate, special, stats
from simulated import simulated_fields

from sandbar.stats.families import FAMILIES, Family
from sandbar.stats.likelihood import curvature
from sandbar.stats.likelihood.arrow import ArrowLayout
from sandbar.stats.likelihood.cholesky import ArrowCholesky
from sandbar.stats.likelihood.laplace import LaplacePoint
from sandbar.stats.likelihood.model import Model, Terms
from sandbar.stats.likelihood.observation import observation_model
from sandbar.stats.likelihood.sets import Rows, Sets
from sandbar.stats.likelihood.tweedie import Tweedie
from sandbar.stats.method import Factor
from sandbar.stats.sample import Variables
from sandbar.stats.spatial.meshing import make_mesh

STEP = 1e-5
LIKELIHOOD_FAMILIES = [family for family in FAMILIES.values() if family.estimator == "likelihood"]
every_family = pytest.mark.parametrize("family", LIKELIHOOD_FAMILIES, ids=lambda family: family.name)


def central_difference(function, point, index):
    step = np.zeros_like(point)
    step[index] = STEP
    return (function(point + step) - function(point - step)) / (2 * STEP)


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-6)


def assert_each_is_the_derivative_of_the_last(derivatives_at, eta):
    derivatives = derivatives_at(eta)
    for order in range(len(derivatives) - 1):
        for predictor in range(len(eta)):
            expected = central_difference(lambda at, order=order: derivatives_at(at)[order], eta, predictor)
            assert derivatives[order + 1][predictor] == close(expected)


@every_family
def test_a_familys_derivatives_equal_finite_differences(family):
    rng = np.random.default_rng(1)
    model = observation_model(family, catch=np.array([0, 0, 1, 2, 7, 40.0]), offset=rng.normal(0, 0.5, 6))
    eta = rng.normal(0.5, 1, (model.n_predictors, 6))
    psi = rng.normal(0, 0.3, len(model.parameters))

    assert_each_is_the_derivative_of_the_last(lambda at: model.negative_log_likelihood(at, psi), eta)
    assert_each_is_the_derivative_of_the_last(model.expected_cpue, eta)
    for index, derivatives in enumerate(model.psi_derivatives(eta, psi)):
        for order, derivative in enumerate(derivatives):
            expected = central_difference(lambda at, k=order: model.negative_log_likelihood(eta, at)[k], psi, index)
            assert derivative == close(expected)


def test_a_new_pairing_of_link_and_distribution_needs_only_its_declaration():
    family = Family("hurdle", "hurdle", estimator="likelihood", link="delta", distribution="lognormal")
    model = observation_model(family, catch=np.array([0, 3.0]), offset=np.zeros(2))
    # The chance of a catch is a half, and a positive catch has a mean of 1 and a log-scale SD of 1.
    likelihood = np.exp(-model.negative_log_likelihood(eta=np.zeros((2, 2)), psi=np.zeros(1)).value)
    assert list(likelihood) == close([0.5, 0.5 * stats.lognorm.pdf(3, s=1, scale=np.exp(-0.5))])


def synthetic_problem(family, random_terms):
    """Returns the problem of a small synthetic survey, and some parameters that are far from its optimum."""
    data = simulated_fields(n_years=3, per_year=80, sd_year=0.8)
    data["boat"] = data["x_km"] // 25
    data.loc[::5, "cpue"] = 0
    positions = data[["x_km", "y_km"]].to_numpy()
    mesh = make_mesh(positions, positions, cutoff=25)
    variables = Variables.from_frame(data, {"year": Factor(), "boat": Factor()})
    sets = Sets(
        family=family,
        rows=Rows(variables, mesh.locate(positions, "sets")),
        catch=data["cpue"].to_numpy(float),
        offset=np.zeros(len(data)),
        data_rows=np.arange(len(data)),
        mesh=mesh,
    )
    terms = [Terms(("year",), random_terms)] * sets.observation_model.n_predictors
    problem = Model(sets, terms).problem
    starts = [parameter.start for parameter in problem.variance_parameters]
    return problem, np.r_[np.full(problem.n_fixed, 0.4), starts]


@every_family
def test_the_gradient_of_laplaces_approximation_equals_finite_differences(family):
    problem, parameters = synthetic_problem(family, ("boat", "spatial", "spatiotemporal"))
    u = np.zeros(problem.random_effects.n_effects)

    def objective(at):
        return LaplacePoint(problem, at, u).objective

    expected = [central_difference(objective, parameters, index) for index in range(len(parameters))]
    assert LaplacePoint(problem, parameters, u).gradient == pytest.approx(expected, rel=1e-4, abs=1e-4)


@every_family
@pytest.mark.parametrize("random_terms", ["boat", "spatial", "spatiotemporal", "boat spatial spatiotemporal"])
def test_the_hessian_from_pairs_of_sets_equals_finite_differences(family, random_terms, monkeypatch):
    monkeypatch.setattr(curvature, "PRODUCTS_PER_BATCH", 1)
    problem, parameters = synthetic_problem(family, tuple(random_terms.split()))
    point = LaplacePoint(problem, parameters, np.zeros(problem.random_effects.n_effects))

    def gradient_in_beta(at):
        return LaplacePoint(problem, at, point.u).gradient[: problem.n_fixed]

    expected = np.array([central_difference(gradient_in_beta, parameters, index) for index in range(problem.n_fixed)])
    assert point.profile_hessian() != close(expected)
    assert point.profile_hessian() + curvature.half_log_determinant_hessian(point) == close(expected)


@pytest.mark.parametrize("shape", [(2, 131, 5), (3, 20, 0), (4, 2, 20), (0, 0, 20)])
def test_an_arrows_factor_equals_dense_algebra(shape, capfd):
    layout = ArrowLayout(*shape)
    block_of_row = np.r_[np.repeat(np.arange(layout.n_blocks), layout.block_size), np.full(layout.border_size, -1)]
    is_border = block_of_row < 0
    on_arrow = (block_of_row[:, None] == block_of_row) | is_border[:, None] | is_border
    dense = np.where(on_arrow, np.random.default_rng(1).uniform(-1, 1, on_arrow.shape), 0)
    # The first block does not reach the border, and no block reaches its last column.
    dense[np.ix_(block_of_row == 0, is_border)] = 0
    dense[:, -1] = 0
    dense = np.triu(dense) + np.triu(dense).T + 30 * np.eye(layout.n_rows)
    inverse = np.linalg.inv(dense)

    indices = layout.storage_indices(*np.nonzero(on_arrow))
    stored = np.zeros(layout.n_stored)
    stored[indices] = dense[on_arrow]
    cholesky = ArrowCholesky(layout, stored)
    assert cholesky.log_determinant == pytest.approx(np.linalg.slogdet(dense).logabsdet)
    assert cholesky.solve(np.eye(layout.n_rows)) == pytest.approx(inverse)
    assert cholesky.selected_inverse()[indices] == pytest.approx(inverse[on_arrow])
    # LAPACK prints its complaints, such as one about an empty matrix.
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("mean", "phi", "p"), [(2, 1, 1.5), (0.3, 4, 1.2), (50, 0.5, 1.3), (5, 2, 1.7)])
def test_the_tweedie_density_sums_to_one_and_has_its_mean_and_variance(mean, phi, p):
    positives = np.geomspace(1e-30, 3000, 60_000)
    y = np.r_[0, positives]
    psi = np.array([np.log(phi), special.logit(p - 1)])
    chance_of_zero, *density = np.exp(-Tweedie(y).negative_log_density(np.full(len(y), np.log(mean)), psi).value)

    def moment(order):
        return integrate.simpson(density * positives ** (order + 1), x=np.log(positives))

    assert chance_of_zero + moment(0) == pytest.approx(1, rel=1e-6)
    assert moment(1) == pytest.approx(mean, rel=1e-6)
    assert moment(2) - mean**2 == pytest.approx(phi * mean**p, rel=1e-6)
