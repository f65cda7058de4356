"""A potential compiled by Numba, which the C# sampler calls on all cores without the GIL."""

import math
from typing import Any

import cvinterop as cv
from model import X, y
from numba import carray, cfunc, types

doubles = types.CPointer(types.float64)


@cfunc(types.int32(types.voidptr, types.int64, doubles, doubles, doubles))
def potential(context: Any, count: int, points: Any, values: Any, gradients: Any) -> int:
    x, gradient = carray(points, (count, 4)), carray(gradients, (count, 4))
    for k in range(count):
        values[k] = 0
        for j in range(4):
            values[k] += x[k, j] ** 2 / 200
            gradient[k, j] = x[k, j] / 100
        for i in range(len(y)):
            eta = X[i, 0] * x[k, 0] + X[i, 1] * x[k, 1] + X[i, 2] * x[k, 2] + X[i, 3] * x[k, 3]
            decay = math.exp(-abs(eta))
            values[k] += max(eta, 0) + math.log1p(decay) - y[i] * eta
            for j in range(4):
                gradient[k, j] += ((decay if eta < 0 else 1) / (1 + decay) - y[i]) * X[i, j]
    return 0


target = cv.NativePotential(potential, dim=4, names=["length", "left", "right", "bottom"])

if __name__ == "__main__":
    print(cv.reduce(cv.sample(target)))
