"""Targets: densities proportional to exp(-U), given by the potential U and its gradient."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, buffer, column_names, keywords
from ._callbacks import Callback, Guard
from ._errors import InputError
from ._jobs import run_job
from ._runtime import core


class Target:
    """What `sample` draws from. `dim` is the number of coordinates, and `names` are theirs in results."""

    _calls_python = False

    def __init__(self, dim: int | None, names: Sequence[str] | None) -> None:
        self._cached: Any = None
        self.dim: int = self._handle().Dimension if dim is None else operator.index(dim)
        self.names = [f"x{j + 1}" for j in range(self.dim)] if names is None else [str(name) for name in names]
        if self.dim < 1 or len(self.names) != self.dim:
            raise InputError(
                f"dim must be at least 1, with a name for each; it is {dim}, with {len(self.names)} names."
            )

    def __call__(self, x: ArrayLike) -> tuple[Array, Array]:
        """U and its gradient at a point (dim,) or at points (..., dim)."""
        points = as_array(x, "x")
        if points.shape[-1:] != (self.dim,):
            raise InputError(f"x must have shape (..., {self.dim}), but has {points.shape}.")
        values, gradients = np.empty(points.shape[:-1]), np.empty(points.shape)
        with core():
            self._handle().Evaluate(buffer(points), buffer(values), buffer(gradients))
        return values[()], gradients

    def mode(self, start: ArrayLike | None = None) -> Array | None:
        """The mode that a descent from `start`, or from the origin, reaches; None if it reaches none."""
        point = np.zeros(self.dim) + (0 if start is None else as_array(start, "start"))
        handle = self._handle()
        return (
            point if run_job(lambda job: handle.FindMode(buffer(point), job), calls_python=self._calls_python) else None
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}(dim={self.dim})"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_cached": None}

    def _handle(self, guard: Guard | None = None) -> Any:
        """The core's object. A Python function gets a new one for each use, so that threads share no array."""
        with core() as bridge:
            if self._calls_python:
                return self._create(bridge, guard)
            if self._cached is None:
                self._cached = self._create(bridge, guard)
            return self._cached

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        raise NotImplementedError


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


class LogisticRegression(_Regression):
    """The posterior of a logistic regression with a N(0, prior_variance I) prior. y is coded 0/1 or -1/1.

    X is used as given: no intercept is added and nothing is scaled. A pandas frame lends its column names.
    """

    _factory = "Logistic"

    def __init__(
        self, X: ArrayLike, y: ArrayLike, prior_variance: float = 100.0, *, names: Sequence[str] | None = None
    ) -> None:
        super().__init__(X, y, names, prior_variance)


class ProbitRegression(_Regression):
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


class _KeywordTarget(Target):
    """A kind of the experiment file, with the same keys."""

    def __init__(self, kind: str, names: Sequence[str] | None, **settings: Any) -> None:
        self._kind, self._keywords = kind, keywords(**settings)
        super().__init__(None, names)

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        return bridge.Target.FromKeywords(self._kind, self._keywords)


class Gaussian(_KeywordTarget):
    """The normal distribution. The covariance is a matrix, a variance for each coordinate, or one for all."""

    def __init__(self, mean: ArrayLike, covariance: ArrayLike = 1.0, *, names: Sequence[str] | None = None) -> None:
        super().__init__("gaussian", names, mean=mean, covariance=covariance)


class GaussianMixture(_KeywordTarget):
    """A mixture of N(means[k], variances[k] I). One variance or weight serves for all components."""

    def __init__(
        self,
        means: ArrayLike,
        variances: ArrayLike = 1.0,
        weights: ArrayLike = 1.0,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        super().__init__("gaussian-mixture", names, means=means, variances=variances, weights=weights)


class _FunctionTarget(Target):
    _calls_python = True
    _returns: tuple[str, str]
    _negate: bool

    def __init__(
        self, fn: Callable[[Array], Any], dim: int, vectorized: bool = False, *, names: Sequence[str] | None = None
    ) -> None:
        if hasattr(fn, "address") or hasattr(fn, "argtypes") or type(fn).__module__ == "_cffi_backend":
            raise TypeError("fn is a compiled function pointer; give it to NativePotential.")
        if not callable(fn):
            raise TypeError(f"fn must be a function, but is a {type(fn).__name__}.")
        self._function, self._vectorized = fn, bool(vectorized)
        super().__init__(operator.index(dim), names)

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        outputs = [(self._returns[0], ()), (self._returns[1], (self.dim,))]
        callback = Callback(self._function, self.dim, outputs, self._vectorized, self._negate)
        return bridge.Target.FromCallbacks(self.dim, *callback.delegates(guard))


class Potential(_FunctionTarget):
    """Your own target: `fn(x)` returns (U, gradient of U), where U is minus the log density.

    x is one point, (dim,). With `vectorized=True` it is (points, dim), and one call serves all chains. Where the
    density is zero, return U = inf.
    """

    _returns, _negate = ("potential", "gradient"), False


class LogDensity(_FunctionTarget):
    """Like `Potential`, but `fn(x)` returns (log density, score), the score being the log density's gradient."""

    _returns, _negate = ("log density", "score"), True
