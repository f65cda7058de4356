"""What the Python peers share."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def banknote() -> tuple[Array, Array]:
    table = np.loadtxt(Path(__file__).parents[2] / "examples" / "data" / "banknote.csv", delimiter=",", skiprows=1)
    return (table[:, :4] - table[:, :4].mean(axis=0)) / table[:, :4].std(axis=0), table[:, -1]


def second_of_two(work: Callable[[], float]) -> tuple[float, float]:
    """The seconds and the result of the second call, when all is compiled and warm."""
    work()
    began = time.perf_counter()
    check = work()
    return time.perf_counter() - began, check
