"""The other built-in targets."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._arrays import Array, as_array, buffer, keywords
from .._callbacks import Guard
from .._errors import InputError
from .base import Target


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


class Ring(_KeywordTarget):
    """A ring in the plane, with two opposite swellings of the given spread."""

    def __init__(self, radius: float = 3.0, width: float = 1.0, spread: float = 3.0) -> None:
        super().__init__("ring", None, radius=radius, width=width, spread=spread)


class TwoModePosterior(_KeywordTarget):
    """The posterior of mu for observations from the equal mixture of N(-mu, 1) and N(mu, 1)."""

    def __init__(self, observations: ArrayLike, prior_variance: float = 100.0) -> None:
        super().__init__("two-mode", ["mu"], observations=observations, prior_variance=prior_variance)


class MatrixFactorisation(Target):
    """Bayesian probabilistic matrix factorisation of rows (user, item, rating), with users and items from 0.

    A draw is the parameters' projection on four directions, and its value `test_mse` is the error on `test`.
    """

    def __init__(self, training: ArrayLike, test: ArrayLike, rank: int = 10, gibbs_interval: int = 1000) -> None:
        self._ratings = _ratings(training, "training"), _ratings(test, "test")
        self._sizes = rank, gibbs_interval
        super().__init__(None, None)

    @property
    def baseline_error(self) -> float:
        """The test error of always predicting the mean training rating."""
        return float(self._handle().BaselineError)

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        return bridge.Target.Factorisation(*map(buffer, self._ratings), *self._sizes)


def _ratings(rows: ArrayLike, name: str) -> Array:
    table = as_array(rows, name).copy()
    if table.shape[1:] != (3,) or (table[:, :2] % 1 != 0).any():
        raise InputError(f"{name} must have rows (user, item, rating), with whole numbers for users and items.")
    return table
