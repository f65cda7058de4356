"""Optimal control variates in one or two dimensions, without sampling."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, keywords
from ._bases import with_basis
from ._fitted import FittedControlVariates
from ._jobs import run_job
from ._targets import Target


@dataclass(frozen=True, eq=False)
class Quadrature:
    """The grid's `points`, (point, dim), and for each method a row for each of `integrands`.

    `diffusion_variance` is the Langevin diffusion's asymptotic variance of the corrected integrand, and `solution`
    solves its Poisson equation on the grid. `fitted` can be applied to draws; it is None if the basis is a function.
    """

    integrands: list[str]
    points: Array
    mean: Array
    diffusion_variance: dict[str, Array]
    coefficients: dict[str, Array]
    solution: dict[str, Array]
    fitted: FittedControlVariates | None


def quadrature(target: Target, method: str | Sequence[str] = "plain", **options: Any) -> Quadrature:
    """Integrates over a grid that covers the target. The methods are cv and zv; the options are those of `reduce`."""
    plain, bases = with_basis({"methods": method} | options, target.dim)
    settings, handle = keywords(**plain), target._handle()
    text, fit = run_job(
        lambda job: list(handle.Solve(settings, target.names, bases, job)), calls_python=target._calls_python
    )
    found = json.loads(text)
    rows = found["estimates"]

    def by_method(key: str) -> dict[str, Array]:
        names = dict.fromkeys(row["method"] for row in rows)
        return {name: np.array([row[key] for row in rows if row["method"] == name]) for name in names}

    return Quadrature(
        list(dict.fromkeys(row["integrand"] for row in rows)),
        np.reshape(found["points"], (-1, target.dim)),
        by_method("mean")["plain"],
        by_method("diffusion_variance"),
        by_method("coefficients"),
        by_method("solution"),
        FittedControlVariates(fit) if fit else None,
    )
