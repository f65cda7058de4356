"""The Python end of a function that the core calls with a batch of points."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._arrays import Array
from ._errors import InputError

Guard = Callable[[Callable[[], None]], Callable[[], None]]


class Callback:
    """Calls a user's function on the points that the core left in our array, and leaves its results beside them.

    `outputs` gives the name and the shape, for one point, of each thing that the function returns.
    """

    def __init__(
        self,
        function: Callable[[Array], Any],
        dim: int,
        outputs: Sequence[tuple[str, tuple[int, ...]]],
        vectorized: bool,
        negate: bool = False,
    ) -> None:
        self._function, self._dim, self._outputs = function, dim, outputs
        self._vectorized, self._negate = vectorized, negate

    def delegates(self, guard: Guard | None = None) -> tuple[Any, Any]:
        system = sys.modules["System"]
        call = guard(self._call) if guard else self._call
        return system.Func[system.Int32, system.Int64](self._reserve), system.Action(call)

    def _reserve(self, count: int) -> int:
        shapes = [(count, self._dim), *((count, *shape) for _, shape in self._outputs)]
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        room = np.empty(ends[-1])
        parts = zip(np.split(room, ends[:-1]), shapes)
        self._points, *self._parts = (part.reshape(shape) for part, shape in parts)
        self._results = room[ends[0] :]
        return int(room.ctypes.data)

    def _call(self) -> None:
        # The function may keep or change what it is given.
        points: Array = self._points.copy()
        if self._vectorized:
            self._store(self._function(points), ..., points.shape[:1])
        else:
            for row, point in enumerate(points):
                self._store(self._function(point), row, ())
        if self._negate:
            np.negative(self._results, out=self._results)

    def _store(self, returned: Any, rows: Any, batch: tuple[int, ...]) -> None:
        if not isinstance(returned, (tuple, list)) or len(returned) != len(self._parts):
            names, kind = ", ".join(name for name, _ in self._outputs), "pair" if len(self._parts) == 2 else "tuple"
            raise InputError(f"The function must return a {kind}, ({names}), but returned a {type(returned).__name__}.")
        for index, part in enumerate(self._parts):
            part[rows] = self._shaped(returned[index], index, batch)

    def _shaped(self, value: Any, index: int, batch: tuple[int, ...]) -> Array:
        name, shape = self._outputs[index]
        shape = batch + shape
        array = np.asarray(value)
        if array.dtype.kind not in "fiu":
            raise InputError(f"The function's {name} must hold real numbers, but is of type {array.dtype}.")
        if array.shape == shape:
            return array
        if array.squeeze().shape == tuple(length for length in shape if length != 1):
            return array.reshape(shape)
        given = f"x of shape {(*batch, self._dim)}, since vectorized={self._vectorized}"
        raise InputError(f"The function's {name} has shape {array.shape}, but must have shape {shape} for {given}.")
