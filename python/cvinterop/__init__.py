"""MCMC estimates with far less variance, from the gradients that the sampler already computed.

    chains = cvinterop.sample(cvinterop.LogisticRegression(X, y))
    result = cvinterop.reduce(chains)

Importing starts nothing: the .NET runtime loads on first use.
"""

from ._chains import Chains
from ._errors import CvInteropWarning, RunFailedError
from ._experiments import run
from ._fitted import FittedControlVariates, train
from ._native import NativePotential
from ._reduce import reduce
from ._result import Result
from ._runtime import info
from ._sample import sample
from ._targets import (
    Gaussian,
    GaussianMixture,
    LinearRegression,
    LogDensity,
    LogisticRegression,
    Potential,
    ProbitRegression,
    Target,
)

__all__ = [
    "Chains",
    "CvInteropWarning",
    "FittedControlVariates",
    "Gaussian",
    "GaussianMixture",
    "LinearRegression",
    "LogDensity",
    "LogisticRegression",
    "NativePotential",
    "Potential",
    "ProbitRegression",
    "Result",
    "RunFailedError",
    "Target",
    "info",
    "reduce",
    "run",
    "sample",
    "train",
]


def __getattr__(name: str) -> str:
    if name == "__version__":
        return info()["version"]
    raise AttributeError(f"module 'cvinterop' has no attribute {name!r}")
