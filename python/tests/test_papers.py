"""The methods of the three papers, on a user's own Python target."""

import cvinterop as cv
import numpy as np
import pytest
from support import assert_within

pytestmark = pytest.mark.filterwarnings("ignore::cvinterop.CvInteropWarning")


def linear_basis(x):
    return x, np.broadcast_to(np.eye(2), (len(x), 2, 2)), 0 * x


@pytest.mark.parametrize("method", ["cv", "zv", "esv"])
def test_an_own_basis_adds_to_others(method):
    chains = cv.sample(cv.Gaussian([1, -2]), draws=2000)
    basis = cv.Basis.bumps_from_draws(3) + cv.Basis.from_function(linear_basis, 2)
    np.testing.assert_allclose(cv.reduce(chains, method=method, basis=basis).estimate, [1, -2], atol=1e-8)


def test_an_error_in_an_own_basis_reaches_the_caller(chains):
    with pytest.raises(ValueError, match="gradients has shape"):
        cv.reduce(chains, method="zv", basis=cv.Basis.from_function(lambda x: (x, x, x), 4))


def test_quadrature_on_an_own_potential_gives_a_fit():
    target = cv.Potential(lambda x: (x[:, 0] ** 2 / 8, x / 4), 1, vectorized=True)
    found = cv.quadrature(target, "cv1")
    np.testing.assert_allclose(found.diffusion_variance["plain"], 2 * 4**2, rtol=1e-4)
    np.testing.assert_allclose(found.fitted.apply(cv.sample(target, draws=500)).estimate, 0, atol=1e-8)


def test_an_own_sde_gains_from_martingales():
    sde = cv.Sde(lambda x: 1 - x, lambda x: x / 2, dim=1, vectorized=True)
    result = cv.reduce(cv.sample(sde, step=0.05, start=[1], record_noise=True))
    assert result.chosen[0].startswith("martingale") and result.vrf[0] > 10
    assert_within(1, result.estimate, result.mcse)


def test_decreasing_steps_weight_the_draws():
    chains = cv.sample(cv.Gaussian([0]), "ula", step=0.5, step_decay=0.3, draws=2000, burn_in=0)
    # Draw n stands for the time until the next one, which is step n + 1.
    steps = np.arange(2, 2002) ** -0.3
    expected = np.average(chains.draws[:, :, 0].mean(axis=0), weights=steps)
    np.testing.assert_allclose(cv.reduce(chains, method="plain").estimate, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("sampler", ["sgld", "sgld-fp", "saga-ld"])
def test_an_own_sum_equals_the_built_in_one(banknote_data, banknote, sampler):
    X, y = banknote_data

    def terms(x, rows):
        eta = X[rows] @ x
        return np.logaddexp(0, eta) - y[rows] * eta, X[rows] * (1 / (1 + np.exp(-eta)) - y[rows])[:, None]

    own = cv.SumPotential(lambda x: (x @ x / 200, x / 100), terms, 4, len(y))
    settings = dict(step=0.005, batch=20, draws=100, burn_in=0, chains=2, start=np.zeros(4))
    ours, theirs = (cv.sample(target, sampler, **settings) for target in (banknote, own))
    np.testing.assert_allclose(ours.scores, theirs.scores, atol=1e-5)


def test_the_predictive_probability_serves_as_values(banknote_data, banknote, chains):
    X, y = banknote_data
    expected = np.mean(1 / (1 + np.exp(-(2 * y - 1) * (chains.draws @ X.T))))
    np.testing.assert_allclose(cv.reduce(chains, values=banknote.predictive, method="plain").estimate, expected)


def test_matrix_factorisation_estimates_its_test_error():
    random = np.random.default_rng(1)
    users, items = random.integers(0, 30, (2, 3000))
    ratings = np.column_stack([users, items, users / 10 - items / 20 + random.normal(0, 0.5, 3000)])
    model = cv.MatrixFactorisation(ratings[500:], ratings[:500], rank=2)
    result = cv.reduce(cv.sample(model, step=2e-5, batch=200, draws=1000), method="esv1")
    assert result.integrands == ["test_mse"]
    assert result.estimate[0] + 4 * result.mcse[0] < model.baseline_error
    corrected = cv.reduce(cv.sample(model, step=2e-5, batch=200, draws=1000, record_noise=True))
    assert corrected.chosen[0].startswith("tangent")
    assert abs(corrected.estimate[0] - result.estimate[0]) < 4 * result.mcse[0]
