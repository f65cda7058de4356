"""Control functionals, on distinct draws."""

import math
from collections.abc import Callable

import numpy as np

from .targets import Array

Derivative = Callable[[Array, int, int], Array]


def _matern(z: Array, n: int, order: int) -> Array:
    """t^v K_v(t) over its value at 0, for t = sqrt(2 v z). A derivative in z multiplies by -v and lowers v by 1."""
    v = 2 * order + 0.5
    t, m = np.sqrt(2 * v * z), 2 * order - n

    def bessel(degree: int, at: Array) -> Array:
        factors = [
            math.factorial(degree + k) / (math.factorial(degree - k) * math.factorial(k) * 2**k)
            for k in range(degree + 1)
        ]
        return np.exp(-at) * sum(factor * at ** (degree - k) for k, factor in enumerate(factors))

    return (-v) ** n * bessel(m, t) / bessel(2 * order, np.zeros(1))


# The n-th derivative of each base kernel in z, the squared distance in length scales.
SHAPES: dict[str, Derivative] = {
    "gaussian": lambda z, n, order: (-1) ** n * np.exp(-z),
    "rational-quadratic": lambda z, n, order: (-1) ** n * math.factorial(n) / (1 + z) ** (n + 1),
    "matern": _matern,
}


def stein_kernel(x: Array, s: Array, shape: str, length_scale: float, order: int) -> Array:
    """The base kernel with divergence plus score (order 1), or L (order 2), applied in both arguments."""
    r, d = x[:, None] - x, x.shape[1]
    z = np.sum(r**2, axis=2)
    phi = [SHAPES[shape](z / length_scale**2, n, order) / length_scale ** (2 * n) for n in range(2 * order + 1)]
    left, right = np.einsum("ijk,ik->ij", r, s), np.einsum("ijk,jk->ij", r, s)
    if order == 1:
        return -4 * z * phi[2] - 2 * d * phi[1] - 2 * phi[1] * (left - right) + phi[0] * (s @ s.T)

    # The Laplacian of a radial function g(z) is 4 z g'' + 2 d g'.
    slope_of_laplacian = 4 * z * phi[3] + (4 + 2 * d) * phi[2]
    bilaplacian = 4 * z * (4 * z * phi[4] + (8 + 2 * d) * phi[3]) + 2 * d * slope_of_laplacian
    return bilaplacian + 2 * slope_of_laplacian * (left - right) - 4 * phi[2] * left * right - 2 * phi[1] * (s @ s.T)


def control_functional(kernel: Array, controls: Array, f: Array) -> Array:
    """The estimates; semi-exact if there are polynomial control variates."""
    trend = np.column_stack([np.ones(len(f)), controls])
    solved = np.linalg.solve(kernel, trend)
    return np.linalg.solve(solved.T @ trend, solved.T @ f)[0]
