"""Runs the core's samplers."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import buffer, keywords
from ._chains import Chains, Origin
from ._jobs import run_job
from ._runtime import core
from ._targets import Target


def sample(
    target: Target,
    sampler: str = "mala",
    draws: int = 10_000,
    burn_in: int = 1_000,
    chains: int = 4,
    step: float | None = None,
    start: ArrayLike | None = None,
    seed: int = 1,
    threads: int | None = None,
    *,
    preconditioner: str = "auto",
    check_gradient: bool = True,
    progress: bool | None = None,
) -> Chains:
    """Draws Markov chains from a target, and keeps the score at each draw.

    Args:
        sampler: "mala", "ula" or "rwm".
        draws: For each chain, after `burn_in` steps.
        step: The step h. If None, each chain adapts it in burn-in, with a preconditioner.
        start: (dim,) or (chains, dim). If None, chains start at a mode.
        seed: Chain k depends on the seed and k alone.
        threads: If None, one for each core. A Python function is called on your own thread only.
        preconditioner: "auto", "dense", "diagonal" or "none".
        check_gradient: Whether your own gradient is first compared with finite differences.
        progress: Whether to show a bar. If None, on a terminal or in a notebook.

    Raises:
        ValueError, TypeError: For bad input.
        RunFailedError: If an unadjusted chain diverges.
    """
    if not isinstance(target, Target):
        raise TypeError("target must be a cvinterop target; wrap a function in Potential or LogDensity.")
    settings = keywords(
        seed=seed,
        threads=threads,
        sampler=dict(
            kind=sampler,
            draws=draws,
            burn_in=burn_in,
            chains=chains,
            step=step,
            start=start,
            preconditioner=preconditioner,
            check_gradient=check_gradient,
        ),
    )
    with core() as bridge:
        run, handle = bridge.Run(settings, target.dim), target._handle()
    shape = (run.Chains, run.Draws, target.dim)
    points, scores, statistics = np.empty(shape), np.empty(shape), np.empty((run.Chains, 3))
    run_job(
        lambda job: run.Sample(handle, buffer(points), buffer(scores), buffer(statistics), job),
        calls_python=target._calls_python,
        progress=progress,
    )
    return Chains(points, scores, list(target.names), Origin(run.Kind, settings, statistics))
