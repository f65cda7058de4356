"""The compiled Stan programs with their data, and Stan's own sampler on them."""

import ctypes
import json
import os
import time
from dataclasses import dataclass
from pathlib import Path

import cvinterop as cv
import numpy as np
from numpy.typing import NDArray

BUILD = Path(os.environ.get("CVINTEROP_STAN_BUILD", Path.home() / ".cache" / "cvinterop" / "stan"))

# Relative to CVINTEROP_TEST_DATA.
DATA_FILES = {
    "eight_schools": "posteriordb/eight_schools-eight_schools_noncentered.data.json",
    "rats": "nuts/rats.json",
    "radon_centred": "nuts/radon.json",
    "radon_non_centred": "nuts/radon.json",
    "irt": "nuts/irt.json",
}

# lp__, accept_stat__, stepsize__, treedepth__, n_leapfrog__, divergent__ and energy__.
SAMPLER_COLUMNS = 7
WARM_UP = 1000


@dataclass(frozen=True)
class StanRun:
    """`values` are (chain, draw, value). The times are summed over the chains, which run one after another."""

    log_densities: NDArray[np.float64]
    values: NDArray[np.float64]
    warm_up_seconds: float
    sampling_seconds: float


class Program:
    def __init__(self, name: str) -> None:
        self.library = BUILD / f"{name}.so"
        self.data = json.loads((Path(os.environ["CVINTEROP_TEST_DATA"]) / DATA_FILES[name]).read_text())
        self.model = cv.StanModel(self.library, self.data)
        self._code = ctypes.CDLL(str(self.library))
        self._code.bs_model_construct.restype = ctypes.c_void_p
        self._code.shim_seconds_in_model.restype = ctypes.c_double

    def seconds_in_model(self) -> float:
        """The time that CvInterop's calls have spent in the library so far."""
        return float(self._code.shim_seconds_in_model())

    def run_stan(self, chains: int, draws: int, seed: int = 1) -> StanRun:
        model = ctypes.c_void_p(self._code.bs_model_construct(json.dumps(self.data).encode(), seed, None))
        rows = np.empty((chains, draws, SAMPLER_COLUMNS + len(self.model.value_names)))
        warm_up_seconds = 0.0
        start = time.perf_counter()
        for chain, table in enumerate(rows, start=1):
            seconds = ctypes.c_double()
            destination = ctypes.c_void_p(table.ctypes.data)
            if self._code.shim_nuts(model, seed, chain, WARM_UP, draws, destination, ctypes.byref(seconds)) != 0:
                raise RuntimeError(f"Stan's sampler failed on {self.library}.")
            warm_up_seconds += seconds.value
        sampling_seconds = time.perf_counter() - start - warm_up_seconds
        self._code.bs_model_destruct(model)
        return StanRun(rows[..., 0], rows[..., SAMPLER_COLUMNS:], warm_up_seconds, sampling_seconds)
