"""Martingale control variates for a chain with Gaussian steps, straight from their definition."""

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial import hermite_e

from .targets import Array

Features = Callable[[Array], Array]

# Older NumPy has no types for this module.
_HERMITE: Any = hermite_e


def hermite(degrees: tuple[int, ...], z: Array) -> Array:
    """The product of normalised Hermite polynomials, for each row of z."""
    factors = [_HERMITE.hermeval(z[:, j], [0] * k + [1]) / math.sqrt(math.factorial(k)) for j, k in enumerate(degrees)]
    return np.prod(factors, axis=0)


def innovations(features: Features, means: Array, scales: Array, normals: Array, noise_order: int) -> Array:
    """For steps mean + scale z: the sum over 0 < max(k) <= K of a_k phi_k(z), with a_k by Gauss-Hermite quadrature."""
    dim, (points, masses) = means.shape[1], _HERMITE.hermegauss(6)
    nodes = np.array(list(product(points, repeat=dim)))
    weights = np.prod(list(product(masses / masses.sum(), repeat=dim)), axis=1)
    at_nodes = np.array([features(means + scales * node) for node in nodes])
    terms = [
        np.tensordot(weights * hermite(degrees, nodes), at_nodes, 1) * hermite(degrees, normals)[:, None]
        for degrees in product(range(noise_order + 1), repeat=dim)
        if any(degrees)
    ]
    return np.sum(terms, axis=0)


def estimate(features: Array, surprises: Array, f: Array, truncation: int) -> Array:
    """The corrected mean of f, (draw, k). Near the chain's end fewer lags remain; the first draw has no correction."""
    n, running = len(f), np.vstack([0 * f[:1], np.cumsum(f, axis=0)])
    design = np.column_stack([np.ones(n), features])
    slopes = [
        np.linalg.lstsq(design[: n - lags + 1], running[lags:] - running[:-lags], rcond=None)[0][1:]
        for lags in range(1, truncation + 1)
    ]
    martingale = sum(surprises[step] @ slopes[min(truncation, n - step) - 1] for step in range(1, n))
    return np.asarray((f.sum(axis=0) - martingale) / n)
