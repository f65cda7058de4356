"""Compares an experiment's target with the user's own Python potential."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arrays import Array, buffer
from .._callbacks import Guard
from .._errors import InputError, RunFailedError
from .._functions import is_vectorized
from .._jobs import run_job
from .._models import load_experiment, load_object
from .._result import Result
from .._sample import sample
from .._targets import Potential, Target
from .difference import Row, difference


class _Loaded(Target):
    def __init__(self, handle: Any) -> None:
        self._loaded = handle
        super().__init__(None, list(handle.Names))

    def _create(self, bridge: Any, guard: Guard | None) -> Any:
        return self._loaded


def rows(path: str, against: str) -> Iterator[Row]:
    experiment = load_experiment(path)
    ours = _Loaded(experiment.Target)
    points = sample(ours, chains=1, draws=1000, progress=False).draws[0, ::10]
    theirs = _users_target(against, points)
    (values, gradients), (their_values, their_gradients) = ours(points), theirs(points)
    yield "values, up to a constant", difference(values, their_values + values[0] - their_values[0])
    yield "gradients", difference(gradients, their_gradients)

    estimates, our_seconds = _rehearse(experiment, ours, points[0])
    try:
        their_estimates, their_seconds = _rehearse(experiment, theirs, points[0])
    except RunFailedError as error:
        print(f"With your potential: {error}")
        their_estimates, their_seconds = np.full_like(estimates, np.nan), np.nan
    defined = ~np.isnan(estimates)
    yield "estimates from the same noise", difference(estimates[defined], their_estimates[defined])
    print(f"time of that run: {our_seconds:.3f} s with the experiment's target, {their_seconds:.3f} s with yours")


def _users_target(against: str, points: Array) -> Target:
    path, _, name = against.rpartition(":")
    found = load_object(path, name) if name.isidentifier() and path else load_object(against, "potential")
    if not isinstance(found, Target):
        vectorized = all(is_vectorized(lambda x: found(x)[part], points) for part in (0, 1))
        return Potential(found, points.shape[1], vectorized)
    if found.dim != points.shape[1]:
        raise InputError(f"{against} has {found.dim} coordinates, but the experiment's target has {points.shape[1]}.")
    return found


def _rehearse(experiment: Any, target: Target, start: Array) -> tuple[Array, float]:
    """The second of two short runs is timed, when all the code has been compiled."""
    handle = target._handle()
    for _ in range(2):
        began = time.perf_counter()
        reply = run_job(lambda job: experiment.Rehearse(handle, buffer(start), job), calls_python=True)
    seconds, result = time.perf_counter() - began, Result._received(reply)
    return np.array([result[method].estimate for method in result.methods]), seconds
