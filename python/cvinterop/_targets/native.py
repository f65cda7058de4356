"""Compiled potentials, which run on all cores without the GIL."""

import ctypes
import importlib
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._callbacks import Guard
from .base import Target
from .models import _KeywordTarget

_SIGNATURE = "int32 f(void *context, int64 count, const double *points, double *values, double *gradients)"


class NativePotential(Target):
    """A C function pointer as a potential: a Numba `cfunc`, a ctypes or cffi function, or an address.

    Its signature is `int32 f(void *context, int64 count, const double *points, double *values, double *gradients)`.
    It writes U and its gradient at `count` points, and returns 0. `context` is an address or a NumPy array, which
    is kept alive. Pass `thread_safe=False` if the function must not run on several threads at once.
    """

    def __init__(
        self, fn: Any, dim: int, context: Any = 0, thread_safe: bool = True, *, names: Sequence[str] | None = None
    ) -> None:
        self._function, self._context, self._thread_safe = fn, context, bool(thread_safe)
        self._addresses = _function_address(fn), _address(context)
        super().__init__(dim, names)

    @staticmethod
    def load(
        library: str | os.PathLike[str],
        data: str | os.PathLike[str] | None = None,
        options: str | None = None,
        *,
        names: Sequence[str] | None = None,
    ) -> Target:
        """The model of a shared library that implements cvinterop.h."""
        library, data = os.path.abspath(library), data and os.path.abspath(data)
        return _KeywordTarget("native", names, library=library, data=data, options=options)

    def __getstate__(self) -> dict[str, Any]:
        raise TypeError("A function pointer means nothing in another process. Use NativePotential.load there.")

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        return bridge.Target.FromPointer(*self._addresses, self.dim, self._thread_safe)


def _function_address(function: Any) -> int:
    function = getattr(function, "ctypes", function)
    if _is_cffi(function):
        arguments = getattr(importlib.import_module("cffi").FFI().typeof(function), "args", ())
    else:
        arguments = getattr(function, "argtypes", None)
    if arguments is not None and len(arguments) != 5:
        raise TypeError(f"The function has {len(arguments)} arguments, but must be {_SIGNATURE}.")
    return _address(function)


def _address(pointer: Any) -> int:
    if isinstance(pointer, (int, np.integer)):
        return int(pointer)
    if isinstance(pointer, np.ndarray):
        if not pointer.flags.c_contiguous:
            raise TypeError("A context array must be contiguous.")
        return pointer.ctypes.data
    if _is_cffi(pointer):
        return int(importlib.import_module("cffi").FFI().cast("uintptr_t", pointer))
    if isinstance(pointer, (ctypes.c_void_p, ctypes._Pointer, ctypes.Array, getattr(ctypes, "_CFuncPtr"))):
        return ctypes.cast(pointer, ctypes.c_void_p).value or 0
    raise TypeError(f"Expected a ctypes, cffi or Numba cfunc pointer, but got a {type(pointer).__name__}.")


def _is_cffi(value: Any) -> bool:
    return type(value).__module__ == "_cffi_backend"
