"""The Python side of the bridge's benchmarks. Each prints its seconds and a figure to check.

Imports stand inside the functions, since the first one times them.
"""

import sys
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any


def first_call() -> tuple[float, float]:
    began = time.perf_counter()
    import cvinterop as cv

    result = cv.reduce(cv.sample(cv.Gaussian([3.0, 0.0]), draws=500))
    return time.perf_counter() - began, result.estimate[0]


def built_in() -> tuple[float, float]:
    import cvinterop as cv
    from common import banknote, second_of_two

    target = cv.LogisticRegression(*banknote())
    return second_of_two(lambda: cv.sample(target, burn_in=1_000_000, step=0.05, threads=1).draws[..., 0].mean())


def compiled(threads: int) -> tuple[float, float]:
    import cvinterop as cv
    from common import second_of_two

    sys.path.append(str(Path(__file__).parents[2] / "examples" / "python"))
    from compiled import target

    return second_of_two(lambda: cv.sample(target, draws=50_000, step=0.05, threads=threads).draws[..., 0].mean())


def callback(through_the_core: bool) -> tuple[float, float]:
    """A hundred thousand steps of four chains, or just the calls of their potential."""
    import cvinterop as cv
    import numpy as np
    from common import second_of_two

    def potential(x: Any) -> Any:
        return (x * x).sum(axis=1) / 2, x

    target, points = cv.Potential(potential, 4, vectorized=True), np.zeros((4, 4))
    if through_the_core:
        return second_of_two(lambda: cv.sample(target, draws=100_000, burn_in=0, step=0.5).draws.mean())
    return second_of_two(lambda: deque(map(potential, [points] * 100_000), maxlen=1)[0][0][0])


if __name__ == "__main__":
    cases: dict[str, Callable[[], tuple[float, float]]] = {
        "first-call": first_call,
        "built-in": built_in,
        "numba-1": lambda: compiled(1),
        "numba-2": lambda: compiled(2),
        "callback": lambda: callback(True),
        "bare-calls": lambda: callback(False),
    }
    print(*cases[sys.argv[1]]())
