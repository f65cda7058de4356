"""Bases for the methods cv, zv and esv without an order."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Array
from ._callbacks import Callback
from ._runtime import bridge


@dataclass(frozen=True)
class Basis:
    """Functions psi, each of which gives a control variate. Add bases with +."""

    _parts: tuple[dict[str, Any], ...]

    @staticmethod
    def polynomial(order: int) -> "Basis":
        """The monomials of degree 1 to `order`. Order 0 is empty, and its field is constant."""
        return Basis((dict(kind="polynomial", order=order),))

    @staticmethod
    def bumps(centres: ArrayLike, width: float) -> "Basis":
        """exp(-|x - centre|^2 / (2 width^2)) for each row of `centres`."""
        return Basis((dict(kind="bumps", centres=centres, width=width),))

    @staticmethod
    def bump_grid(lower: ArrayLike, upper: ArrayLike, points: int, width: float) -> "Basis":
        """Bumps on an even grid between two corners, with `points` along each axis."""
        return Basis((dict(kind="bumps", lower=lower, upper=upper, points=points, width=width),))

    @staticmethod
    def bumps_from_draws(count: int, width: float | None = None) -> "Basis":
        """Bumps at draws that lie far from each other. If None, the width follows their spread."""
        return Basis((dict(kind="bumps", count=count, width=width),))

    @staticmethod
    def from_function(fn: Callable[[Array], Any], count: int) -> "Basis":
        """`fn(x)` maps (n, dim) to values (n, count), gradients (n, count, dim) and Laplacians (n, count)."""
        return Basis((dict(kind="function", fn=fn, count=operator.index(count)),))

    def as_field(self) -> "Basis":
        """The vector fields that are one of these functions along one axis. They serve zv and esv."""
        return Basis(tuple(part | {"field": True} for part in self._parts))

    def __add__(self, other: "Basis") -> "Basis":
        return Basis(self._parts + other._parts)


def with_basis(options: dict[str, Any], dim: int) -> tuple[dict[str, Any], Any]:
    """The options with their basis as plain settings, and the core's list of the functions that those refer to."""
    functions, basis = bridge().Bases(), options.get("basis")

    def settings(part: dict[str, Any]) -> dict[str, Any]:
        if "fn" not in part:
            return part
        count = part["count"]
        outputs = [("values", (count,)), ("gradients", (count, dim)), ("Laplacians", (count,))]
        index = functions.Add(count, *Callback(part["fn"], dim, outputs, vectorized=True).delegates())
        return dict(kind="function", index=index, field=part.get("field"))

    return options | ({"basis": list(map(settings, basis._parts))} if isinstance(basis, Basis) else {}), functions
