"""These tests compare both factors of H with plain dense algebra, on small synthetic surveys."""

import numpy as np
import pytest
from simulated import simulated_fields

from sandbar.stats import fit_index
from sandbar.stats.families import FAMILIES
from sandbar.stats.likelihood import laplace
from sandbar.stats.likelihood.direct_factor import DirectFactor
from sandbar.stats.likelihood.model import Model, Terms
from sandbar.stats.likelihood.random_effects import PrecisionMatrix
from sandbar.stats.likelihood.sets import Rows, Sets
from sandbar.stats.likelihood.woodbury import WoodburyFactor
from sandbar.stats.likelihood.yearly_sets import YearlyCovariance, YearlySets
from sandbar.stats.method import Factor
from sandbar.stats.sample import Variables
from sandbar.stats.spatial.meshing import make_mesh

STEP = 1e-5
EVERY_TERM = ("boat", "spatial", "spatiotemporal")
# Each model has the random terms of each of its predictors.
MODELS = {
    "no border": [("spatiotemporal",)],
    "one predictor": [EVERY_TERM],
    "two predictors": [EVERY_TERM, EVERY_TERM],
    "yearly field in the first only": [("spatiotemporal",), ("spatial",)],
    "yearly field in the second only": [("boat",), ("spatial", "spatiotemporal")],
}
every_model = pytest.mark.parametrize("random_terms", MODELS.values(), ids=MODELS)
both_factors = pytest.mark.parametrize("kind", [DirectFactor, WoodburyFactor])


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


def synthetic_sets(per_year=30):
    """The years are mixed up and have unequal numbers of sets, and some sets caught nothing."""
    data = simulated_fields(n_years=3, per_year=per_year, sd_year=0.8)
    data["boat"] = data["x_km"] // 25
    data.loc[::5, "cpue"] = 0
    return data.sample(frac=0.9, random_state=1).reset_index(drop=True)


class Survey:
    """This holds a model's designs, and builds its H both as a factor and as a dense matrix."""

    def __init__(self, random_terms):
        data = synthetic_sets()
        positions = data[["x_km", "y_km"]].to_numpy()
        mesh = make_mesh(positions, positions, cutoff=30)
        self.rows = Rows(Variables.from_frame(data, {"year": Factor(), "boat": Factor()}), mesh.locate(positions, ""))
        sets = Sets(
            family=FAMILIES["tweedie" if len(random_terms) == 1 else "poisson_link_gamma"],
            rows=self.rows,
            catch=data["cpue"].to_numpy(float),
            offset=np.zeros(len(data)),
            data_rows=np.arange(len(data)),
            mesh=mesh,
        )
        self.problem = Model(sets, [Terms(("year",), terms) for terms in random_terms]).problem
        self.random_effects = self.problem.random_effects
        self.z = self.problem.z.matrix.toarray()

        rng = np.random.default_rng(1)
        starts = np.array([parameter.start for parameter in self.random_effects.parameters.values()])
        self.theta = starts + rng.normal(0, 0.3, len(starts))
        roots = rng.normal(size=(self.problem.n_predictors, self.problem.n_predictors, len(data)))
        self.w = np.einsum("akn,bkn->abn", roots, roots)
        # Real weights can be zero, singular or a little negative.
        self.w[:, :, ::7] = 0
        self.w[1:, :, 1::7] = 0
        self.w[:, 1:, 1::7] = 0
        self.w[:, :, 2::7] *= -0.05

    def factor(self, kind):
        q = PrecisionMatrix(self.random_effects, self.theta)
        if kind is DirectFactor:
            return DirectFactor(self.problem.z, q, self.w)
        yearly_sets = YearlySets(self.random_effects, self.problem.z, self.rows)
        return WoodburyFactor(YearlyCovariance(yearly_sets, self.theta), q, self.w)

    def dense_q(self, theta):
        q = np.zeros((self.random_effects.n_effects,) * 2)
        for placement in self.random_effects.placements:
            precision, _ = placement.term.precision(theta[placement.theta_indices])
            q[placement.pattern] = precision.values
        return q

    def dense_h(self, theta):
        w = np.block([[np.diag(weights) for weights in row] for row in self.w])
        return self.z.T @ w @ self.z + self.dense_q(theta)


@both_factors
@every_model
def test_a_factor_solves_and_inverts_as_dense_algebra_does(kind, random_terms):
    survey = Survey(random_terms)
    factor = survey.factor(kind)
    h = survey.dense_h(survey.theta)
    inverse = np.linalg.inv(h)

    assert factor.log_determinant == close(np.linalg.slogdet(h).logabsdet)
    right_sides = np.random.default_rng(2).normal(size=(len(h), 3))
    assert factor.solve(right_sides) == close(inverse @ right_sides)
    assert factor.solve(right_sides[:, 0]) == close(inverse @ right_sides[:, 0])

    layout = survey.random_effects.layout
    block_of_row = np.arange(len(h)) // layout.block_size
    is_border = np.arange(len(h)) >= layout.border_start
    on_arrow = (block_of_row[:, None] == block_of_row) | is_border[:, None] | is_border
    selected = factor.selected_inverse[layout.storage_indices(*np.nonzero(on_arrow))]
    np.testing.assert_allclose(selected, inverse[on_arrow], rtol=1e-9, atol=1e-9)


@both_factors
@every_model
def test_a_factor_gives_the_covariances_of_the_sets_that_dense_algebra_does(kind, random_terms):
    survey = Survey(random_terms)
    factor = survey.factor(kind)
    expected = survey.z @ np.linalg.inv(survey.dense_h(survey.theta)) @ survey.z.T

    n_predictors, _, n_sets = survey.w.shape
    within_each_set = np.einsum("anbn->abn", expected.reshape(n_predictors, n_sets, n_predictors, n_sets))
    assert factor.eta_covariances() == close(within_each_set)

    z_u = factor.z_times_low_rank_part()
    between_sets = factor.z_times_inverse_of_blocks() @ survey.z.T + z_u @ z_u.T
    np.testing.assert_allclose(between_sets, expected, rtol=1e-9, atol=1e-9)


@both_factors
@every_model
def test_the_gradient_of_the_log_determinants_equals_finite_differences_of_dense_ones(kind, random_terms):
    survey = Survey(random_terms)

    def log_determinants(theta):
        return np.linalg.slogdet(survey.dense_h(theta)).logabsdet - np.linalg.slogdet(survey.dense_q(theta)).logabsdet

    steps = STEP * np.eye(len(survey.theta))
    rises = [log_determinants(survey.theta + step) - log_determinants(survey.theta - step) for step in steps]
    expected = np.array(rises) / (2 * STEP)
    assert survey.factor(kind).log_determinant_gradient() == pytest.approx(expected, rel=1e-6, abs=1e-6)


@both_factors
@every_model
def test_a_factor_is_refused_if_h_is_not_positive_definite(kind, random_terms):
    survey = Survey(random_terms)
    survey.w[:, :, 3] = -100 * np.eye(len(random_terms))
    assert np.linalg.eigvalsh(survey.dense_h(survey.theta)).min() < 0
    with pytest.raises(np.linalg.LinAlgError):
        survey.factor(kind)


@every_model
def test_the_bounds_of_the_sets_variances_are_means_of_the_dense_variances_at_the_vertices(random_terms):
    survey = Survey(random_terms)
    in_blocks = slice(survey.random_effects.layout.border_start)
    z = survey.z[:, in_blocks]
    q_inverse = np.linalg.inv(survey.dense_q(survey.theta)[in_blocks, in_blocks])

    yearly_sets = YearlySets(survey.random_effects, survey.problem.z, survey.rows)
    bounds = YearlyCovariance(yearly_sets, survey.theta).variance_bounds.ravel()
    assert bounds == close(z @ np.diag(q_inverse))
    assert (bounds >= np.diag(z @ q_inverse @ z.T) - 1e-12).all()


@pytest.mark.parametrize("weight", [1, 1e2, 1e4, 1e6])
def test_a_point_solves_with_h_to_full_precision_however_large_the_weights(weight):
    survey = Survey([EVERY_TERM])
    problem = survey.problem
    problem.yearly_sets = YearlySets(survey.random_effects, problem.z, survey.rows)
    # A Tweedie set's W is in proportion to 1 / phi.
    parameters = np.r_[np.ones(problem.n_fixed), -np.log(weight), 0, survey.theta]
    point = laplace.LaplacePoint(problem, parameters, np.zeros(survey.random_effects.n_effects), tolerance=None)
    assert isinstance(point.factor, WoodburyFactor if weight <= 1e2 else DirectFactor)

    survey.w = point.likelihood.second
    z_w_x = survey.z.T @ (survey.w.reshape(-1, 1) * problem.x.toarray())
    expected = -np.linalg.solve(survey.dense_h(survey.theta), z_w_x)
    assert point.mode_jacobian[:, : problem.n_fixed] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("model", ["negative_binomial", "tweedie", "poisson_link_gamma"])
def test_an_index_is_the_same_by_either_factor(model, monkeypatch):
    keys = {"model": model, "selection": "none", "spatial": {"cutoff_km": 25, "fields": ["spatiotemporal"]}}
    by_vertices = fit_index(synthetic_sets(60), **keys)
    monkeypatch.setattr(laplace, "sets_are_quicker", lambda random_effects, _: len(random_effects.terms) > 0)
    by_sets = fit_index(synthetic_sets(60), **keys)
    assert isinstance(by_vertices.fit.point.factor, DirectFactor)
    assert isinstance(by_sets.fit.point.factor, WoodburyFactor)

    assert by_sets.fit.point.negative_log_likelihood == close(by_vertices.fit.point.negative_log_likelihood)
    assert by_sets.series.to_numpy() == pytest.approx(by_vertices.series.to_numpy(), rel=1e-7)
    assert by_sets.residuals["residual"].to_numpy() == pytest.approx(by_vertices.residuals["residual"], abs=1e-7)


@pytest.mark.parametrize(("cutoff_km", "kind"), [(25, DirectFactor), (2, WoodburyFactor)])
def test_only_a_mesh_with_more_vertices_than_a_year_has_sets_is_factored_by_its_sets(cutoff_km, kind):
    spatial = {"cutoff_km": cutoff_km, "fields": ["spatiotemporal"]}
    fit = fit_index(synthetic_sets(70), model="negative_binomial", selection="none", spatial=spatial)
    assert isinstance(fit.fit.point.factor, kind)
