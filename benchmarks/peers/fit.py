"""The NumPy peer for fits: second-order zero-variance control variates.

    fit.py large|long CHAINS.bin CHAINS DIM
"""

import sys

import numpy as np
from common import Array, second_of_two
from scipy import fft, linalg


def corrected(x: Array, s: Array, f: Array) -> Array:
    """Everything has a column for each draw, so that each control variate is one contiguous product."""
    dim = len(x)
    x = x - x.mean(axis=1, keepdims=True)
    design = np.empty((dim * (dim + 3) // 2, x.shape[1]))
    design[:dim], row = s, dim
    for i in range(dim):
        block = design[row : row + dim - i]
        np.multiply(x[i:], s[i], out=block)
        block += s[i:] * x[i]
        block[0] += 2
        row += dim - i
    n, means = x.shape[1], design.mean(axis=1)
    gram = design @ design.T - n * np.outer(means, means)
    targets = design @ f.T - n * np.outer(means, f.mean(axis=1))
    return f - linalg.cho_solve(linalg.cho_factor(gram, check_finite=False), targets, check_finite=False).T @ design


def asymptotic_variances(series: Array, chains: int) -> Array:
    """Geyer's monotone sequence, from autocovariances by FFT."""
    split = (series - series.mean(axis=1, keepdims=True)).reshape(len(series), chains, -1)
    n = split.shape[2]
    size = fft.next_fast_len(2 * n, real=True)
    power = (np.abs(fft.rfft(split, size, workers=-1)) ** 2).mean(axis=1)
    lags = fft.irfft(power, size, workers=-1)[:, : n // 2 * 2] / n
    pairs = np.minimum.accumulate(np.maximum(lags[:, ::2] + lags[:, 1::2], 0), axis=1)
    return 2 * pairs.sum(axis=1) - lags[:, 0]


def main(work: str, path: str, chains: int, dim: int) -> tuple[float, float]:
    draws, scores = np.fromfile(path).reshape(2, -1, dim)

    def run() -> float:
        x, s = draws.T.copy(), scores.T.copy()
        if work == "large":
            return corrected(x, s, x).mean(axis=1)[0]
        f = np.vstack([x, x * x])
        series = corrected(x, s, f)
        assert np.all(asymptotic_variances(series, chains) < asymptotic_variances(f, chains))
        return series.mean(axis=1)[0]

    return second_of_two(run)


if __name__ == "__main__":
    print(*main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])))
