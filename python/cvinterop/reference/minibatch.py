"""SGLD, SGLD-FP and SAGA-LD, driven by given noise."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .targets import Array

Gradients = Callable[[Array, Any], Array]


def batch_of(uniforms: Array, rows: int) -> list[int]:
    """Rows without replacement, by Floyd's method: one for each uniform number."""
    batch: list[int] = []
    for last, u in enumerate(uniforms, rows - len(uniforms)):
        row = int((1 - u) * (last + 1))
        batch.append(last if row in batch else row)
    return batch


def langevin(
    prior: Callable[[Array], Array],
    terms: Gradients,
    table: Array,
    refresh: bool,
    start: Array,
    h: float,
    normals: Array,
    moving: Array,
    scoring: Array,
) -> tuple[Array, Array]:
    """The draws, and their scores from a second batch. `terms(x, batch)` gives the gradient of each row's term.

    The table holds a reference gradient for each row. It is zero for SGLD, that at a mode for SGLD-FP, and for
    SAGA-LD that at the start, with `refresh`. `moving` has a row for the start, and then one for each step.
    """
    table = table.copy()

    def gradient(x: Array, uniforms: Array, updates: bool) -> Array:
        batch = batch_of(uniforms, len(table))
        fresh = terms(x, batch)
        estimate: Array = prior(x) + table.sum(axis=0) + len(table) * (fresh - table[batch]).mean(axis=0)
        if updates:
            table[batch] = fresh
        return estimate

    x, slope, draws, scores = start, gradient(start, moving[0], refresh), [], []
    for z, first, second in zip(normals, moving[1:], scoring):
        x = x - h * slope + math.sqrt(2 * h) * z
        slope = gradient(x, first, refresh)
        draws.append(x)
        scores.append(-gradient(x, second, False))
    return np.array(draws), np.array(scores)
