"""Estimates of the asymptotic variance of one series."""

from collections.abc import Callable

import numpy as np

from .targets import Array

WINDOWS: dict[str, Callable[[Array], Array]] = {
    "tukey-hanning": lambda u: (1 + np.cos(np.pi * u)) / 2,
    "bartlett": lambda u: 1 - u,
    "flat-top": lambda u: np.minimum(1, 2 - 2 * u),
}


def autocovariances(series: Array) -> Array:
    centred = series - series.mean()
    return np.correlate(centred, centred, "full")[len(series) - 1 :] / len(series)


def lag_window(series: Array, window: str, bandwidth: int) -> float:
    lags = autocovariances(series)[:bandwidth]
    return float(2 * lags @ WINDOWS[window](np.arange(bandwidth) / bandwidth) - lags[0])


def batch_means(series: Array, size: int) -> float:
    return float(size * series[: len(series) // size * size].reshape(-1, size).mean(axis=1).var(ddof=1))


def initial_monotone(series: Array) -> float:
    """Geyer's estimate, enlarged by the share of the variance that centring on the sample mean removes."""
    n, lags = len(series), autocovariances(series)
    pairs = lags[: n // 2 * 2].reshape(-1, 2).sum(axis=1)
    positive = pairs[: int(np.argmax(pairs <= 0))]
    near = sum(n - abs(lag) for lag in range(1 - 2 * len(positive), 2 * len(positive)))
    return float((2 * np.minimum.accumulate(positive).sum() - lags[0]) / (1 - near / n**2))
