"""Python peers for logistic regression with a N(0, 100 I) prior, from the origin.

    samplers.py numba|numpy|sgld DATA.bin DIM STEP CHAINS DRAWS

The data is column after column, each row multiplied by its class's sign. The check is the mean of the first
coordinate over every 512th draw.
"""

import sys

import numba
import numpy as np
from common import Array, second_of_two


@numba.njit(fastmath=True)
def potential(columns: Array, x: Array, gradient: Array, margins: Array) -> float:
    value = 0.0
    margins[:] = 0
    for j in range(len(x)):
        value += x[j] * x[j] / 200
        for i in range(len(margins)):
            margins[i] += columns[j, i] * x[j]
    for i in range(len(margins)):
        small = np.exp(-abs(margins[i]))
        value += np.log(1 + small) + max(-margins[i], 0.0)
        margins[i] = (small if margins[i] > 0 else 1.0) / (1 + small)
    for j in range(len(x)):
        total = 0.0
        for i in range(len(margins)):
            total += columns[j, i] * margins[i]
        gradient[j] = x[j] / 100 - total
    return value


@numba.njit(fastmath=True)
def numba_mala(columns: Array, h: float, chains: int, draws: int) -> Array:
    dim, margins = len(columns), np.empty(columns.shape[1])
    kept, scores = np.empty((draws, chains, dim)), np.empty((draws, chains, dim))
    for chain in range(chains):
        x, y, at_x, at_y = np.zeros(dim), np.empty(dim), np.empty(dim), np.empty(dim)
        value = potential(columns, x, at_x, margins)
        for draw in range(draws):
            ratio = value
            for j in range(dim):
                z = np.random.standard_normal()
                y[j], ratio = x[j] - h * at_x[j] + np.sqrt(2 * h) * z, ratio + z * z / 2
            proposed = potential(columns, y, at_y, margins)
            for j in range(dim):
                ratio -= (x[j] - y[j] + h * at_y[j]) ** 2 / (4 * h)
            if np.log(np.random.random()) < ratio - proposed:
                x, y, at_x, at_y, value = y, x, at_y, at_x, proposed
            for j in range(dim):
                kept[draw, chain, j], scores[draw, chain, j] = x[j], -at_x[j]
    return kept


def numpy_mala(columns: Array, h: float, chains: int, draws: int) -> Array:
    """All chains at once, in arrays that are made only once."""
    random, kept = np.random.default_rng(1), np.empty((draws, chains, len(columns)))
    margins, work = np.empty((2, chains, columns.shape[1]))

    def potentials(x: Array) -> tuple[Array, Array]:
        np.matmul(x, columns, out=margins)
        np.add(np.exp(margins, out=work), 1, out=work)
        linear = margins.sum(axis=1)
        values = np.log(work, out=margins).sum(axis=1) - linear + (x * x).sum(axis=1) / 200
        return values, x / 100 - np.reciprocal(work, out=work) @ columns.T

    x = np.zeros(kept.shape[1:])
    values, at_x = potentials(x)
    for draw in range(draws):
        z = random.standard_normal(x.shape)
        y = x - h * at_x + np.sqrt(2 * h) * z
        proposed, at_y = potentials(y)
        ratios = values - proposed + (z * z / 2 - (x - y + h * at_y) ** 2 / (4 * h)).sum(axis=1)
        moves = np.log(random.random(chains)) < ratios
        x[moves], at_x[moves], values[moves] = y[moves], at_y[moves], proposed[moves]
        kept[draw] = x
    return kept


def numpy_sgld_fp(columns: Array, h: float, chains: int, draws: int) -> Array:
    """A step at a time, with a batch of 15 to move and another for the score."""
    random, rows, mode = np.random.default_rng(1), columns.T.copy(), np.zeros(len(columns))
    for _ in range(20):
        slopes = 1 / (1 + np.exp(rows @ mode))
        hessian = (columns * slopes * (1 - slopes)) @ rows + np.eye(len(mode)) / 100
        mode -= np.linalg.solve(hessian, mode / 100 - slopes @ rows)
    total = slopes @ rows

    def gradient(x: Array) -> Array:
        batch = random.choice(len(rows), 15, replace=False)
        chosen = rows[batch]
        return x / 100 - total - len(rows) / 15 * ((1 / (1 + np.exp(chosen @ x)) - slopes[batch]) @ chosen)

    kept, scores = np.empty((2, draws, chains, len(mode)))
    for chain in range(chains):
        x = 0 * mode
        for draw, z in enumerate(np.sqrt(2 * h) * random.standard_normal((draws, len(mode)))):
            kept[draw, chain] = x = x - h * gradient(x) + z
            scores[draw, chain] = -gradient(x)
    return kept


if __name__ == "__main__":
    sampler = {"numba": numba_mala, "numpy": numpy_mala, "sgld": numpy_sgld_fp}[sys.argv[1]]
    data, step = np.fromfile(sys.argv[2]).reshape(int(sys.argv[3]), -1), float(sys.argv[4])
    print(*second_of_two(lambda: sampler(data, step, int(sys.argv[5]), int(sys.argv[6]))[::512, :, 0].mean()))
