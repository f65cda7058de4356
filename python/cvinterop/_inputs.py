"""Brings draws, scores and values, however they are given, into one form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import Array, as_array, buffer, column_names
from ._chains import Chains, Origin
from ._errors import InputError
from ._runtime import bridge


@dataclass
class Inputs:
    """Each table is a list with a (draw, column) array for each chain."""

    draws: list[Array]
    names: list[str]
    scores: list[Array] | None = None
    values: list[Array] | None = None
    value_names: list[str] = field(default_factory=list)
    origin: Origin | None = None

    def handle(self) -> Any:
        """The core's view of the arrays, valid while this object lives."""
        handle = bridge().Draws(self.names, self.value_names)
        for k, chain in enumerate(self.draws):
            handle.Add(buffer(chain), *(buffer(table[k] if table else None) for table in (self.scores, self.values)))
        if self.origin:
            handle.MadeBy(bridge().Run(self.origin.settings, len(self.names)), buffer(self.origin.statistics))
        return handle


def gather(draws: Any, scores: Any, values: Any, names: Sequence[str] | None, vectorized: bool | None) -> Inputs:
    inputs = _from_chains(draws) if isinstance(draws, Chains) else _from_arrays(draws)
    if scores is not None:
        inputs.scores = _matching(scores, "scores", inputs, vectorized)
        if inputs.scores[0].shape != inputs.draws[0].shape:
            raise InputError(f"The draws have {len(inputs.names)} coordinates, the scores {inputs.scores[0].shape[1]}.")
    if values is not None:
        inputs.values = _matching(values, "values", inputs, vectorized)
        inputs.value_names = column_names(values) or [f"f{j + 1}" for j in range(inputs.values[0].shape[1])]
    if names is not None:
        named = inputs.value_names or inputs.names
        if isinstance(names, str) or len(names) != len(named):
            raise InputError(f"names must be a list of {len(named)}, one for each quantity.")
        named[:] = map(str, names)
    return inputs


def _from_chains(chains: Chains) -> Inputs:
    draws, scores = _split(chains.draws, "draws"), _split(chains.scores, "scores")
    return Inputs(draws, list(chains.names), scores, origin=chains._origin)


def _from_arrays(draws: Any) -> Inputs:
    chains = _split(draws, "draws")
    return Inputs(chains, column_names(draws) or [f"x{j + 1}" for j in range(chains[0].shape[1])])


def _split(table: Any, name: str) -> list[Array]:
    """From (chain, draw, column), (draw, column), (draw,), or a list of (draw, column) of any lengths."""
    if isinstance(table, (list, tuple)) and table and np.ndim(table[0]) == 2:
        chains = [as_array(chain, name) for chain in table]
    else:
        array = as_array(table, name)
        chains = list(array) if array.ndim == 3 else [array[:, None] if array.ndim == 1 else array]
    if not chains or any(
        chain.ndim != 2 or chain.size == 0 or chain.shape[1] != chains[0].shape[1] for chain in chains
    ):
        raise InputError(f"{name} must have shape (chain, draw, column) or (draw, column), and not be empty.")
    return chains


def _matching(table: Any, name: str, inputs: Inputs, vectorized: bool | None) -> list[Array]:
    """A table, or a function's results, with a row for each draw."""
    lengths = [len(chain) for chain in inputs.draws]
    if callable(table):
        return np.split(_evaluate(table, np.concatenate(inputs.draws), name, vectorized), np.cumsum(lengths)[:-1])
    chains = _split(table, name)
    if (
        len(lengths) > 1
        and len(chains) == 1
        and {len(lengths)} == {len(chains[0])}
        and {*lengths} == {chains[0].shape[1]}
    ):
        # One quantity, given as (chain, draw).
        chains = list(chains[0][:, :, None])
    if [len(chain) for chain in chains] != lengths:
        raise InputError(f"{name} must have a row for each draw: {lengths[:8]}, not {list(map(len, chains))[:8]}.")
    return chains


def _evaluate(function: Callable[[Array], Any], points: Array, name: str, vectorized: bool | None) -> Array:
    if vectorized is None:
        vectorized = is_vectorized(function, points)
    table = as_array(function(points) if vectorized else [function(point) for point in points], f"What {name} returned")
    if table.shape[:1] != points.shape[:1]:
        raise InputError(f"For {len(points)} points, {name} returned shape {table.shape}; it must have a row for each.")
    return table.reshape(len(points), -1)


def is_vectorized(function: Callable[[Array], Any], points: Array) -> bool:
    """Whether the function maps rows to rows. A function of one point fails on a batch, or mixes its rows."""
    batch = np.resize(points, (points.shape[1] + 3, points.shape[1]))
    try:
        with np.errstate(all="ignore"):
            whole, part = (np.asarray(function(rows.copy()), float) for rows in (batch, batch[:0:-1]))
        return whole.shape[:1] == batch.shape[:1] and np.allclose(whole[:0:-1], part, 1e-5, 0, equal_nan=True)
    except Exception:
        # A real fault shows again, with its traceback, when the function gets one point.
        return False
