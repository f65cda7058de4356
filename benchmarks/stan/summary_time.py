"""The time of `summary` on a run of Stan's, as a share of the time that Stan takes for such a run.

Both work on one thread. `native/stan/run.sh summary` starts this.
"""

import os
import time
import warnings
from pathlib import Path

import cvinterop as cv
import numpy as np
from programs import Program

PROGRAMS = ["rats", "radon_centred", "radon_non_centred", "irt"]
CHAINS = 4
DRAWS = 1000

# Each side counts with its best, since noise only adds time. Our first call includes .NET's compilation.
OUR_ROUNDS = 5
STAN_ROUNDS = 2


def seconds_for_stan(program: Program) -> float:
    run = program.run_stan(CHAINS, DRAWS)
    return run.warm_up_seconds + run.sampling_seconds


def seconds_for_summary(run: dict[str, np.ndarray]) -> float:
    start = time.perf_counter()
    cv.summary(run["draws"], run["scores"], run["values"], log_densities=run["log_densities"], threads=1)
    return time.perf_counter() - start


def main() -> None:
    warnings.simplefilter("ignore", cv.CvInteropWarning)
    print(f"{'posterior':20}{'Stan':>8}{'summary':>9}{'share':>7}")
    for name in PROGRAMS:
        run = dict(np.load(Path(os.environ["CVINTEROP_TEST_DATA"]) / "nuts" / f"{name.replace('_', '-')}.npz"))
        program = Program(name)
        theirs = min(seconds_for_stan(program) for _ in range(STAN_ROUNDS))
        ours = min(seconds_for_summary(run) for _ in range(OUR_ROUNDS))
        print(f"{name:20}{theirs:8.2f}{ours:9.2f}{ours / theirs:7.2f}", flush=True)


if __name__ == "__main__":
    main()
