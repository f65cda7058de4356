"""Posteriors of regression coefficients. They are sums over rows, and so suit the stochastic-gradient samplers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_array, buffer, column_names
from .._callbacks import Guard
from .._errors import InputError
from .._runtime import core
from .base import Target


def zellner(X: ArrayLike) -> tuple[Array, Array]:
    """X (X'X)^(-1/2), with which `prior_variance=g` is Zellner's g-prior, and the matrix (X'X)^(-1/2) itself."""
    whitened = as_array(X, "X").copy()
    if whitened.ndim != 2:
        raise InputError(f"X must be (rows, predictors), but is {whitened.shape}.")
    root = np.empty((whitened.shape[1],) * 2)
    with core() as bridge:
        bridge.Target.Whiten(buffer(whitened), len(root), buffer(root))
    return whitened, root


class _Regression(Target):
    _factory: str

    def __init__(self, X: ArrayLike, y: ArrayLike, names: Sequence[str] | None, *variances: float) -> None:
        self._X, self._y, self._variances = (
            as_array(X, "X").copy(),
            as_array(y, "y").copy(),
            tuple(map(float, variances)),
        )
        if self._X.ndim != 2 or self._y.shape not in (self._X.shape[:1], (len(self._X), 1)):
            raise InputError(
                f"X must be (rows, predictors) and y (rows,), but they are {self._X.shape} and {self._y.shape}."
            )
        super().__init__(None, column_names(X) if names is None else names)

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        return getattr(bridge.Target, self._factory)(buffer(self._X), buffer(self._y), *self._variances)


class _Classifier(_Regression):
    def predictive(self, x: ArrayLike) -> Array:
        """At each point, the mean probability of this model's classes. With held-out rows it serves as `values`."""
        points = self._points(x)
        values = np.empty(points.shape[:-1])
        with core():
            self._handle().Predictive(buffer(points), buffer(values))
        return values


class LogisticRegression(_Classifier):
    """The posterior of a logistic regression with a N(0, prior_variance I) prior. y is coded 0/1 or -1/1.

    X is used as given: no intercept is added and nothing is scaled. A pandas frame lends its column names.
    """

    _factory = "Logistic"

    def __init__(
        self, X: ArrayLike, y: ArrayLike, prior_variance: float = 100.0, *, names: Sequence[str] | None = None
    ) -> None:
        super().__init__(X, y, names, prior_variance)


class ProbitRegression(_Classifier):
    """Like `LogisticRegression`, with the normal distribution function as the link."""

    _factory = "Probit"

    def __init__(
        self, X: ArrayLike, y: ArrayLike, prior_variance: float = 100.0, *, names: Sequence[str] | None = None
    ) -> None:
        super().__init__(X, y, names, prior_variance)


class LinearRegression(_Regression):
    """The posterior for y ~ N(X x, noise_variance I), where the noise variance is known."""

    _factory = "Linear"

    def __init__(
        self,
        X: ArrayLike,
        y: ArrayLike,
        prior_variance: float = 100.0,
        noise_variance: float = 1.0,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        super().__init__(X, y, names, prior_variance, noise_variance)
