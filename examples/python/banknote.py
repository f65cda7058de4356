"""Python drives the C# sampler. Run it with python, or with `cvinterop script`."""

from pathlib import Path

import cvinterop as cv
import numpy as np

table = np.loadtxt(Path(__file__).parent.parent / "data" / "banknote.csv", delimiter=",", skiprows=1)
X, y = table[:, :4], table[:, -1]
target = cv.LogisticRegression((X - X.mean(axis=0)) / X.std(axis=0), y, names=["length", "left", "right", "bottom"])
print(cv.reduce(cv.sample(target)))
