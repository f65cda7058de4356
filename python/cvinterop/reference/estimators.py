"""Control variates from the score. Draws and scores are (draw, dim); the integrands f are (draw, k)."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from .targets import Array


class Basis(NamedTuple):
    """For each draw and function: psi, its gradient, and L psi = laplacian(psi) + score . grad(psi)."""

    psi: Array
    gradients: Array
    controls: Array

    def rows(self, index: Array | slice) -> "Basis":
        return Basis(*(part[index] for part in self))


Criterion = Callable[[Basis, Array], Array]


def polynomials(draws: Array, scores: Array, order: int) -> Basis:
    """The monomials of the standardised draws, by degree and then as in a dictionary. L stays that of the draws."""
    dim, scales = draws.shape[1], draws.std(axis=0)
    u = (draws - draws.mean(axis=0)) / scales
    products = (p for degree in range(order) for p in combinations_with_replacement(range(dim), degree + 1))
    powers = np.array([np.bincount(product, minlength=dim) for product in products])

    def monomials(lowered: Array) -> Array:
        return np.prod(u[:, None, :] ** np.maximum(powers - lowered, 0), axis=2)

    units = np.eye(dim)
    gradients = np.stack([powers[:, j] * monomials(units[j]) / scales[j] for j in range(dim)], axis=2)
    laplacians = sum(powers[:, j] * (powers[:, j] - 1) * monomials(2 * units[j]) / scales[j] ** 2 for j in range(dim))
    return Basis(monomials(np.zeros(dim)), gradients, laplacians + np.einsum("npj,nj->np", gradients, scores))


def bumps(draws: Array, scores: Array, centres: Array, width: float) -> Basis:
    offsets = (centres - draws[:, None, :]) / width
    squares = np.sum(offsets**2, axis=2)
    psi = np.exp(-squares / 2)
    gradients = psi[:, :, None] * offsets / width
    laplacians = psi * (squares - draws.shape[1]) / width**2
    return Basis(psi, gradients, laplacians + np.einsum("npj,nj->np", gradients, scores))


def field(basis: Basis, scores: Array) -> Basis:
    """div(phi) + score . phi, for each phi that is one function along one axis. Only the controls have a meaning."""
    controls = basis.gradients + basis.psi[:, :, None] * scores[:, None, :]
    return basis._replace(controls=controls.reshape(len(scores), -1))


def whitened(draws: Array, scores: Array) -> tuple[Array, Array]:
    """The draws and scores in coordinates of unit covariance."""
    root = np.linalg.cholesky(np.cov(draws.T, bias=True))
    return np.linalg.solve(root, draws.T).T, scores @ root


def covariance(left: Array, right: Array) -> Array:
    return (left - left.mean(axis=0)).T @ (right - right.mean(axis=0)) / len(left)


def zv(basis: Basis, f: Array) -> Array:
    """The coefficients, (function, k), that minimise the sample variance of f + L psi . theta."""
    return -np.linalg.solve(covariance(basis.controls, basis.controls), covariance(basis.controls, f))


def cv(basis: Basis, f: Array) -> Array:
    """Those that minimise the Langevin diffusion's asymptotic variance, with H = -cov(psi, L psi)."""
    return np.linalg.solve(-covariance(basis.psi, basis.controls), covariance(basis.psi, f))


def cv_by_gradients(basis: Basis, f: Array) -> Array:
    """The same with H = mean(grad psi_i . grad psi_j)."""
    h = np.einsum("npj,nqj->pq", basis.gradients, basis.gradients) / len(f)
    return np.linalg.solve(h, covariance(basis.psi, f))


def esv(basis: Basis, f: Array, bandwidth: int) -> Array:
    """Those that minimise Bartlett's lag-window estimate of the chain's asymptotic variance."""
    lags = np.abs(np.subtract.outer(np.arange(len(f)), np.arange(len(f))))
    centred = basis.controls - basis.controls.mean(axis=0)
    smoothed = centred.T @ np.maximum(0, 1 - lags / bandwidth)
    return -np.linalg.solve(smoothed @ centred, smoothed @ (f - f.mean(axis=0)))


def corrected(criterion: Criterion, basis: Basis, f: Array, folds: int = 1) -> Array:
    """The series whose mean is the estimate. With several folds, each is corrected with the fit of the others."""
    if folds == 1:
        return f + basis.controls @ criterion(basis, f)
    edges = np.arange(folds + 1) * len(f) // folds
    others = [np.r_[:start, end : len(f)] for start, end in zip(edges, edges[1:])]
    thetas = [criterion(basis.rows(rows), f[rows]) for rows in others]
    return f + np.concatenate([part @ theta for part, theta in zip(np.split(basis.controls, edges[1:-1]), thetas)])


def weighted_zv(basis: Basis, f: Array, weights: Array) -> Array:
    """The estimates under importance weights: the intercepts of a weighted regression on the control variates."""
    roots = np.sqrt(weights)[:, None]
    return np.linalg.lstsq(roots * np.column_stack([np.ones(len(f)), basis.controls]), roots * f, rcond=None)[0][0]
