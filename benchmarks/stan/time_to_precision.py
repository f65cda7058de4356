"""The time until every mean has an MCSE under 0.001 sd: ours, and that of Stan's NUTS with plain averages.

Both run four chains on one thread, in the same compiled model. `native/stan/run.sh benchmark` starts this.
"""

import argparse
import json
import statistics
import time
import warnings

import cvinterop as cv
import numpy as np
from programs import Program

PRECISION = 0.001
CHAINS = 4

# Enough to know the worst variance within about a tenth. Stan's time is extrapolated from it.
STAN_DRAWS = 2500

# .NET goes on compiling through the first few runs, which their median leaves out.
SHARE_RUNS = 7

# Keeps the benchmark short where the precision is out of reach.
MOST_SECONDS = 12


def seconds_for_stan(program: Program) -> float:
    """The variance of an average falls as one over the draws, and the warm-up is paid once."""
    run = program.run_stan(CHAINS, STAN_DRAWS)
    relative_error = cv.reduce(run.values, method="plain").mcse / run.values.std(axis=(0, 1))
    growth = (relative_error.max() / PRECISION) ** 2
    seconds = run.warm_up_seconds + growth * run.sampling_seconds
    print(
        f"  Stan: {run.warm_up_seconds:.2f} s of warm-up, and {run.sampling_seconds:.2f} s for {CHAINS} x {STAN_DRAWS} "
        f"draws. {program.model.value_names[relative_error.argmax()]} needs {growth:.0f} times as many: {seconds:.0f} s"
    )
    return float(seconds)


def seconds_for_us(program: Program, seed: int) -> float | None:
    """None if the run ended short of the precision."""
    start = time.perf_counter()
    result = cv.estimate(
        program.model, PRECISION, chains=CHAINS, threads=1, seed=seed, max_seconds=MOST_SECONDS, progress=False
    )
    seconds = time.perf_counter() - start
    codes = [warning.code for warning in result.warnings]
    draws = json.loads(result.to_json())["runs"][0]["total_draws"]
    print(f"  ours, seed {seed}: {seconds:.2f} s, {draws} draws; warnings: {', '.join(codes) or 'none'}")
    return None if "precision-not-reached" in codes else seconds


def our_share_of_sampling(program: Program) -> float:
    """The part of our NUTS's time that is spent outside the model's library, whose own includes constraining."""
    before = program.seconds_in_model()
    start = time.perf_counter()
    cv.sample(program.model, "nuts", draws=STAN_DRAWS, chains=CHAINS, threads=1, progress=False)
    seconds = time.perf_counter() - start
    return 1 - (program.seconds_in_model() - before) / seconds


def compare(name: str, seeds: int) -> None:
    print(name)
    program = Program(name)
    theirs = seconds_for_stan(program)
    times = [seconds_for_us(program, seed) for seed in range(1, seeds + 1)]
    ours = statistics.median(np.inf if seconds is None else seconds for seconds in times)
    if np.isfinite(ours):
        print(f"  {theirs / ours:.0f} times sooner, by the median")
    else:
        print(f"  the precision was not reached in {MOST_SECONDS} s")
    shares = [our_share_of_sampling(program) for _ in range(SHARE_RUNS)]
    print(f"  our own share of NUTS's time: {statistics.median(shares):.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", default=["rats", "radon_centred"])
    parser.add_argument("--seeds", type=int, default=7, help="the very first run includes .NET's compilation")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", cv.CvInteropWarning)
    for name in arguments.programs:
        compare(name, arguments.seeds)


if __name__ == "__main__":
    main()
