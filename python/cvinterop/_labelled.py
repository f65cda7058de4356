"""Flattens data that carries names: mappings of arrays, pandas frames, xarray datasets and ArviZ data.

They are told apart by what they can do, so none of those packages is imported.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, as_array, column_names
from ._errors import InputError

_COUNTERS = {"chain": ("chain", ".chain"), "draw": ("draw", ".iteration", "iteration", ".draw")}


@dataclass
class Columns:
    """A (draw, column) array for each chain, and the columns' names if they have any."""

    chains: list[Array]
    names: list[str] | None = None

    @property
    def width(self) -> int:
        return self.chains[0].shape[1]

    def pick(self, names: list[str], what: str) -> "Columns":
        known = self.names or []
        if missing := [name for name in names if name not in known]:
            raise InputError(f"{what} lack {', '.join(missing[:5])}; they have {', '.join(known[:12])}.")
        indices = [known.index(name) for name in names]
        return Columns([np.ascontiguousarray(chain[:, indices]) for chain in self.chains], names)


def columns_of(data: Any, what: str) -> Columns:
    if hasattr(data, "data_vars"):
        return _from_variables({name: _chain_and_draw_first(item, what) for name, item in data.data_vars.items()}, what)
    if hasattr(data, "dims") and "draw" in data.dims:
        return _from_variables({data.name or "x": _chain_and_draw_first(data, what)}, what)
    if hasattr(data, "columns") and hasattr(data, "reset_index"):
        return _from_frame(data, what)
    if isinstance(data, Mapping):
        return _from_variables(
            {name: np.atleast_2d(as_array(item, f"{what}[{name!r}]")) for name, item in data.items()}, what
        )
    return Columns(_from_array(data, what))


def _from_array(table: Any, what: str) -> list[Array]:
    """From (chain, draw, column), (draw, column), (draw,), or a list of (draw, column) of any lengths."""
    if isinstance(table, (list, tuple)) and table and np.ndim(table[0]) == 2:
        chains = [as_array(chain, what) for chain in table]
    else:
        array = as_array(table, what)
        chains = list(array) if array.ndim == 3 else [array[:, None] if array.ndim == 1 else array]
    if not chains or any(part.ndim != 2 or part.size == 0 or part.shape[1] != chains[0].shape[1] for part in chains):
        raise InputError(f"{what} must have shape (chain, draw, column) or (draw, column), and not be empty.")
    return chains


def _chain_and_draw_first(variable: Any, what: str) -> Array:
    if "draw" not in variable.dims:
        raise InputError(f"{what}: the variable {variable.name!r} has no dimension named draw.")
    variable = variable if "chain" in variable.dims else variable.expand_dims("chain")
    return as_array(variable.transpose("chain", "draw", ...).values, what)


def _from_variables(variables: dict[Any, Array], what: str) -> Columns:
    """Each is (chain, draw, ...). Its elements are named as ArviZ names them: theta[0], theta[1], ..."""
    if len({array.shape[:2] for array in variables.values()}) != 1:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in variables.items())
        raise InputError(
            f"The variables of {what} must all begin with the same (chain, draw), but are: {shapes or 'none'}."
        )
    names = [
        f"{name}[{','.join(map(str, index))}]" if index else str(name)
        for name, array in variables.items()
        for index in np.ndindex(*array.shape[2:])
    ]
    table = np.concatenate([array.reshape(*array.shape[:2], -1) for array in variables.values()], axis=2)
    return Columns(_from_array(table, what), names)


def _from_frame(frame: Any, what: str) -> Columns:
    """Chain and draw may be columns or levels of the index."""
    levels = [name for name in frame.index.names if any(name in names for names in _COUNTERS.values())]
    frame = frame.reset_index([name for name in levels if name not in frame.columns]).reset_index(drop=True)
    found = {role: [name for name in names if name in frame.columns] for role, names in _COUNTERS.items()}
    counters = found["chain"] + found["draw"]
    if frame[counters].isna().any(axis=None):
        raise InputError(f"{what} has a row without a chain or a draw number.")
    frame = frame.sort_values(found["draw"][0], kind="stable") if found["draw"] else frame
    parts = [part for _, part in frame.groupby(found["chain"][0], observed=True)] if found["chain"] else [frame]
    if found["draw"] and any(part[found["draw"][0]].duplicated().any() for part in parts):
        raise InputError(f"{what} has a draw number twice in one chain. Several chains need a column named chain.")
    return Columns(
        _from_array([part.drop(columns=counters) for part in parts], what), column_names(frame.drop(columns=counters))
    )
