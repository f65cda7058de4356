"""The Langevin diffusion's asymptotic variance in one dimension, on an even grid."""

import numpy as np

from .targets import Array


def diffusion_variance(grid: Array, potential: Array, f: Array) -> float:
    """2 E[g'^2], where g solves the Poisson equation: density g' is minus the integral of the centred f."""
    density = np.exp(potential.min() - potential)
    masses = density / density.sum()
    centred = (f - masses @ f) * masses
    # Each tail is summed from its own end, so that no large terms cancel.
    flux = np.where(np.cumsum(masses)[:-1] < 0.5, np.cumsum(centred)[:-1], -np.cumsum(centred[::-1])[-2::-1])
    return float(2 * np.sum(flux**2 * np.diff(grid) ** 2 / np.sqrt(masses[:-1] * masses[1:])))
