"""The sensitivities behind the method `tangent`, for a matrix factorisation.

Parameters, curvatures and prior precisions are tables with a row for each user and item: its factors, and then its
bias. A rating is its user's row, its item's row, and its value less the mean.
"""

from collections.abc import Sequence

import numpy as np

from .targets import Array

Rating = tuple[int, int, float]


def error(first: Array, second: Array, value: float) -> float:
    return float(first[:-1] @ second[:-1] + first[-1] + second[-1] - value)


def gradient(x: Array, ratings: Sequence[Rating]) -> Array:
    """That of half the sum of the squared errors."""
    total = np.zeros_like(x)
    for user, item, value in ratings:
        for own, partner in ((user, item), (item, user)):
            total[own] += error(x[own], x[partner], value) * np.append(x[partner, :-1], 1)
    return total


def hessian_product(x: Array, ratings: Sequence[Rating], direction: Array) -> Array:
    """The gradient is a cubic, so this five-point difference is exact."""
    near = gradient(x + direction, ratings) - gradient(x - direction, ratings)
    far = gradient(x + 2 * direction, ratings) - gradient(x - 2 * direction, ratings)
    return (8 * near - far) / 12


def forecast(x: Array, means: Array, curvatures: Array, test: Sequence[Rating]) -> Array:
    """The test error's expected gradient while a kick lasts, if each parameter relaxes to its mean on its own."""
    total = np.zeros_like(x)
    for user, item, value in test:
        for own, partner in ((user, item), (item, user)):
            for column, kicked in enumerate(curvatures[own]):
                ahead = x + (means - x) * curvatures / (curvatures + kicked)
                miss = error(ahead[own], ahead[partner], value)
                if column == x.shape[1] - 1:
                    total[own, column] += miss
                else:
                    variance = 2 / (kicked + 2 * curvatures[partner, column])
                    total[own, column] += miss * ahead[partner, column] + variance * ahead[own, column]
    return 2 * total / len(test)


def sensitivities(
    x: Array, priors: Array, noise: float, curvatures: Array, ratings: tuple[Sequence[Rating], Sequence[Rating]]
) -> Array:
    """The test error's gradient, its forecast, and four couplings. `ratings` are the training and the test ones."""
    training, test = ratings
    means = x - (priors * x + noise * gradient(x, training)) / curvatures
    fields = [2 * gradient(x, test) / len(test), forecast(x, means, curvatures, test)]
    for _ in range(4):
        direction = fields[-1] / curvatures
        fields.append(fields[-1] - priors * direction - noise * hessian_product(x, training, direction))
    return np.array(fields)
