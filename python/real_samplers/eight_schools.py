"""Rubin's eight schools, with the priors mu ~ Normal(0, 5) and tau ~ half-Cauchy(0, 5), and their exact means."""

import numpy as np
from scipy import integrate

EFFECTS = np.array([28.0, 8, -3, 7, -1, 1, 18, 12])
ERRORS = np.array([15.0, 10, 16, 11, 9, 11, 10, 18])
PRIOR_SCALE = 5

# Of ten means, one is this many standard errors off by chance about once in 1,500.
STANDARD_ERRORS = 4

# With right scores the gain is in the hundreds, and with wrong ones there is none.
LEAST_GAIN = 10


def weighted_means(tau):
    """The density of tau up to a constant, and its products with the means of mu, tau and theta given tau."""
    variances = ERRORS**2 + tau**2
    precision = np.sum(1 / variances) + 1 / PRIOR_SCALE**2
    mu = np.sum(EFFECTS / variances) / precision
    theta = (EFFECTS * tau**2 + mu * ERRORS**2) / variances
    misfit = np.sum(EFFECTS**2 / variances) - precision * mu**2
    likelihood = np.exp(-misfit / 2) / np.sqrt(precision * np.prod(variances / ERRORS**2))
    prior = 1 / (1 + (tau / PRIOR_SCALE) ** 2)
    return likelihood * prior * np.array([1, mu, tau, *theta])


INTEGRALS = integrate.quad_vec(weighted_means, 0, np.inf, epsrel=1e-10)[0]
EXACT_MEANS = INTEGRALS[1:] / INTEGRALS[0]


def assert_exact_means(result, first_index):
    names = ["mu", "tau", *(f"theta[{first_index + school}]" for school in range(len(EFFECTS)))]
    rows = [result.integrands.index(name) for name in names]
    errors = (result.estimate[rows] - EXACT_MEANS) / result.mcse[rows]
    assert np.all(np.abs(errors) <= STANDARD_ERRORS), errors


def assert_gain(result):
    assert np.median(result.vrf) > LEAST_GAIN
    assert {warning.code for warning in result.warnings} <= {"divergent-transitions"}
