"""Three models of posteriordb, as log densities on the unconstrained scale."""

import json
import os
from pathlib import Path

import numpy as np


def data(name):
    text = (Path(os.environ["CVINTEROP_TEST_DATA"]) / "posteriordb" / f"{name}.data.json").read_text()
    return {key: np.array(value) for key, value in json.loads(text).items()}


def half_cauchy(log_scale, width):
    """The log density of log(scale), Jacobian included, and its derivative."""
    ratio = np.exp(2 * log_scale) / width**2
    return log_scale - np.log1p(ratio), 1 - 2 * ratio / (1 + ratio)


def regression(X, y, prior_precision):
    def log_density(x):
        beta, log_sigma = x[:-1], x[-1]
        residuals, precision = y - X @ beta, np.exp(-2 * log_sigma)
        prior, slope = half_cauchy(log_sigma, 2.5)
        squares = precision * residuals @ residuals
        score = np.append(precision * X.T @ residuals - prior_precision * beta, squares - len(y) + slope)
        return prior - squares / 2 - len(y) * log_sigma - prior_precision * beta @ beta / 2, score

    return log_density


kids, series, schools = (
    data("kidiq-kidscore_momiq"),
    data("arK-arK")["y"],
    data("eight_schools-eight_schools_noncentered"),
)
kidiq = regression(np.column_stack([np.ones(434), kids["mom_iq"]]), kids["kid_score"], 0)
arK = regression(np.column_stack([np.ones(195), *(series[5 - lag : -lag] for lag in range(1, 6))]), series[5:], 0.01)


def eight_schools(x):
    eta, mu, tau = x[:8], x[8], np.exp(x[9])
    residuals = schools["y"] - mu - tau * eta
    pulls = residuals / schools["sigma"] ** 2
    prior, slope = half_cauchy(x[9], 5)
    score = np.append(tau * pulls - eta, [pulls.sum() - mu / 25, tau * pulls @ eta + slope])
    return prior - pulls @ residuals / 2 - eta @ eta / 2 - mu**2 / 50, score
