"""The sensitivities of a matrix factorisation's test error, against the NumPy reference."""

from collections.abc import Iterator

import numpy as np

from .. import _targets
from .._arrays import Array, buffer
from .._runtime import core
from ..reference import factorisation
from .difference import Row, difference

USERS = 4
ITEMS = 5
RANK = 7
HELD_OUT = 6


def rows() -> Iterator[Row]:
    random = np.random.default_rng(1)
    users, items = np.divmod(random.permutation(USERS * ITEMS), ITEMS)
    values = random.normal(size=len(users))
    table = np.column_stack([users, items, values])
    target = _targets.MatrixFactorisation(table[HELD_OUT:], table[:HELD_OUT], rank=RANK)

    x = random.normal(size=(USERS + ITEMS, RANK + 1))
    curvatures = np.repeat(random.uniform(20, 60, (USERS + ITEMS, 2)), [RANK, 1], axis=1)
    precisions = np.array([2, 3, 4, 5, 1.5])
    ours = np.empty((6, *x.shape))
    with core() as bridge:
        bridge.Sensitivities.At(target._handle(), *map(buffer, (_flat(x), precisions, _flat(curvatures), ours)))

    priors = np.repeat(np.repeat(precisions[:4].reshape(2, 2).T, [USERS, ITEMS], axis=0), [RANK, 1], axis=1)
    ratings = list(zip(users, USERS + items, values - values[HELD_OUT:].mean()))
    theirs = factorisation.sensitivities(x, priors, precisions[4], curvatures, (ratings[HELD_OUT:], ratings[:HELD_OUT]))
    yield "tangent: sensitivities", difference(ours, theirs)


def _flat(table: Array) -> Array:
    """As the core keeps them: all the factors, and then all the biases."""
    return np.concatenate([table[:, :-1].ravel(), table[:, -1]])
