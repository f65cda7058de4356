"""Samplers driven by given noise: a row of standard normals and a uniform for each step.

Each returns the draws and their scores, (step, dim).
"""

import math
from collections.abc import Callable

import numpy as np

from .targets import Array, Potential


def ula(potential: Potential, start: Array, h: float, normals: Array, uniforms: Array) -> tuple[Array, Array]:
    draws = [start]
    for z in normals:
        draws.append(draws[-1] - h * potential(draws[-1])[1] + math.sqrt(2 * h) * z)
    return _with_scores(potential, draws)


def mala(potential: Potential, start: Array, h: float, normals: Array, uniforms: Array) -> tuple[Array, Array]:
    def log_flow(x: Array, y: Array) -> float:
        """The log of the density at x times that of proposing y from there."""
        value, gradient = potential(x)
        return -value - float(np.sum((y - x + h * gradient) ** 2)) / (4 * h)

    draws = [start]
    for z, u in zip(normals, uniforms):
        x = draws[-1]
        y = x - h * potential(x)[1] + math.sqrt(2 * h) * z
        draws.append(y if math.log(u) < log_flow(y, x) - log_flow(x, y) else x)
    return _with_scores(potential, draws)


def rwm(potential: Potential, start: Array, h: float, normals: Array, uniforms: Array) -> tuple[Array, Array]:
    draws = [start]
    for z, u in zip(normals, uniforms):
        x = draws[-1]
        y = x + math.sqrt(2 * h) * z
        draws.append(y if math.log(u) < potential(x)[0] - potential(y)[0] else x)
    return _with_scores(potential, draws)


def euler(
    drift: Callable[[Array], Array], diffusion: Callable[[Array], Array], start: Array, steps: Array, normals: Array
) -> Array:
    """The Euler scheme with a factor for each coordinate's noise. It returns the draws alone."""
    draws = [start]
    for h, z in zip(steps, normals):
        draws.append(draws[-1] + h * drift(draws[-1]) + math.sqrt(h) * diffusion(draws[-1]) * z)
    return np.array(draws[1:])


def _with_scores(potential: Potential, path: list[Array]) -> tuple[Array, Array]:
    return np.array(path[1:]), -np.array([potential(x)[1] for x in path[1:]])
