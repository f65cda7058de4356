"""Potentials. Each factory returns a function from one point to (U, gradient)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Potential = Callable[[Array], tuple[float, Array]]


def logistic(X: Array, y: Array, prior_variance: float) -> Potential:
    def potential(x: Array) -> tuple[float, Array]:
        eta = X @ x
        value = np.sum(np.logaddexp(0, eta) - y * eta) + x @ x / (2 * prior_variance)
        return value, X.T @ ((1 + np.tanh(eta / 2)) / 2 - y) + x / prior_variance

    return potential


def probit(X: Array, y: Array, prior_variance: float) -> Potential:
    """Good for margins up to about 37, where the distribution function underflows."""
    signed = X * (2 * y - 1)[:, None]

    def potential(x: Array) -> tuple[float, Array]:
        margins = signed @ x
        cdf = np.array([math.erfc(-margin / math.sqrt(2)) / 2 for margin in margins])
        density = np.exp(-(margins**2) / 2) / math.sqrt(2 * math.pi)
        return -np.log(cdf).sum() + x @ x / (2 * prior_variance), -signed.T @ (density / cdf) + x / prior_variance

    return potential


def linear(X: Array, y: Array, prior_variance: float, noise_variance: float) -> Potential:
    def potential(x: Array) -> tuple[float, Array]:
        residuals = X @ x - y
        value = np.sum(residuals**2) / (2 * noise_variance) + np.sum(x**2) / (2 * prior_variance)
        return value, X.T @ residuals / noise_variance + x / prior_variance

    return potential


def gaussian(mean: Array, covariance: Array) -> Potential:
    def potential(x: Array) -> tuple[float, Array]:
        gradient = np.linalg.solve(covariance, x - mean)
        return float((x - mean) @ gradient / 2), gradient

    return potential


def gaussian_mixture(means: Array, variances: Array, weights: Array) -> Potential:
    """Without the constant factor (2 pi)^(-dim / 2)."""

    def potential(x: Array) -> tuple[float, Array]:
        heights = weights / weights.sum() / variances ** (len(x) / 2)
        terms = heights * np.exp(-np.sum((x - means) ** 2, axis=1) / (2 * variances))
        return -math.log(terms.sum()), (terms / variances) @ (x - means) / terms.sum()

    return potential


def ring(radius: float, width: float, spread: float) -> Potential:
    def potential(x: Array) -> tuple[float, Array]:
        distance, offsets = math.hypot(*x), x[0] - np.array([radius, -radius])
        swellings = np.exp(-(offsets**2) / (2 * spread**2))
        value = (distance - radius) ** 2 / (2 * width**2) - math.log(swellings.sum())
        sideways = np.array([swellings @ offsets / swellings.sum() / spread**2, 0])
        return value, (distance - radius) / width**2 * x / distance + sideways

    return potential


def two_mode(observations: Array, prior_variance: float) -> Potential:
    def potential(x: Array) -> tuple[float, Array]:
        value = x @ x / (2 * prior_variance) - np.sum(
            np.logaddexp(-((observations - x) ** 2) / 2, -((observations + x) ** 2) / 2)
        )
        return value, x / prior_variance + np.sum(x - observations * np.tanh(observations * x))

    return potential
