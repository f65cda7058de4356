"""How far two results lie apart."""

import numpy as np
from numpy.typing import ArrayLike

Row = tuple[str, float]


def difference(ours: ArrayLike, theirs: ArrayLike) -> float:
    """The largest difference, relative to the largest of our entries. NaN if either has one."""
    left, right = np.asarray(ours, float), np.asarray(theirs, float)
    return float(np.abs(left - right).max() / (np.abs(left).max() or 1))
