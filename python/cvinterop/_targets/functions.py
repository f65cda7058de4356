"""Targets that are the user's own Python functions."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from .._arrays import Array
from .._callbacks import Callback, Guard
from .base import Target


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


class SumPotential(Target):
    """A potential that is a prior's term plus one for each of `rows` rows, for the stochastic-gradient samplers.

    `prior(x)` returns minus the log prior and its gradient. `terms(x, rows)` returns minus the log likelihood of each
    of the rows with those numbers, (rows,), and their gradients, (rows, dim).
    """

    _calls_python = True

    def __init__(
        self,
        prior: Callable[[Array], Any],
        terms: Callable[[Array, Any], Any],
        dim: int,
        rows: int,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        self._prior, self._terms, self._rows = prior, terms, operator.index(rows)
        super().__init__(operator.index(dim), names)

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        def unpacked(table: Array) -> Any:
            return self._terms(table[0, :-1], table[:, -1].astype(int))

        outputs: list[tuple[str, tuple[int, ...]]] = [("value", ()), ("gradient", (self.dim,))]
        prior, terms = Callback(self._prior, self.dim, outputs, False), Callback(unpacked, self.dim + 1, outputs, True)
        return bridge.Target.Sum(self.dim, self._rows, *prior.delegates(guard), *terms.delegates(guard))


class Sde(Target):
    """dX = drift(X) dt + diffusion(X) dW, sampled by its Euler scheme. Only martingale methods apply to it.

    `diffusion(x)` is (dim,), a factor for each coordinate's own noise, or (dim, noise_dim) if that is given.
    With `vectorized=True`, x and both results have a first axis for the points.
    """

    _calls_python = True

    def __init__(
        self,
        drift: Callable[[Array], Any],
        diffusion: Callable[[Array], Any],
        dim: int,
        noise_dim: int | None = None,
        vectorized: bool = False,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        self._drift, self._diffusion, self._noise_dim, self._vectorized = drift, diffusion, noise_dim, vectorized
        super().__init__(operator.index(dim), names)

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        shape = (self.dim, self._noise_dim) if self._noise_dim else (self.dim,)
        outputs = [("drift", (self.dim,)), ("diffusion", shape)]
        callback = Callback(lambda x: (self._drift(x), self._diffusion(x)), self.dim, outputs, self._vectorized)
        return bridge.Target.Sde(self.dim, self._noise_dim or 0, *callback.delegates(guard))
