"""The banknote posterior as a NumPy potential, for the C# sampler to call.

    cvinterop run examples/python/model.toml
    cvinterop crosscheck examples/banknote.toml --against examples/python/model.py:potential
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

table = np.loadtxt(Path(__file__).parent.parent / "data" / "banknote.csv", delimiter=",", skiprows=1)
X, y = (table[:, :4] - table[:, :4].mean(axis=0)) / table[:, :4].std(axis=0), table[:, -1]


def potential(x: Array) -> tuple[Array, Array]:
    """U and its gradient at each row of x."""
    eta = x @ X.T
    value = np.sum(np.logaddexp(0, eta) - y * eta, axis=1) + np.sum(x**2, axis=1) / 200
    return value, ((1 + np.tanh(eta / 2)) / 2 - y) @ X + x / 100
