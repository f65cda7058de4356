"""Compares cv.Regression with rstanarm. It needs R with rstanarm, lme4 and posterior.

    python benchmarks/regression/rstanarm.py agreement   means, sds and quantiles, for each family
    python benchmarks/regression/rstanarm.py speed       time and effective sample size, on radon and seeds
    python benchmarks/regression/rstanarm.py scaling     the cost of a gradient, up to 100,000 rows; needs no R
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cvinterop as cv
import numpy as np

HERE = Path(__file__).parent

# Among the thousands of figures that are compared, chance takes one this far about once in a hundred runs.
LARGEST_Z = 4.7

# A time varies by a tenth between runs, and the least effective sample size by a third between seeds.
SPEED_SEEDS = range(1, 6)

# As the columns of a summary are named.
FIGURES = ["mean", "sd", "5%", "50%", "95%"]


@dataclass(frozen=True)
class Case:
    data: str
    formula: str
    family: str
    link: str


class TimedFit(NamedTuple):
    seconds: float
    least_bulk_ess: float
    least_tail_ess: float


CASES = {
    "radon": Case("radon", "log_radon ~ floor + log_uranium + (1 | county)", "gaussian", "identity"),
    "seeds": Case("seeds", "cbind(r, n - r) ~ seed * extract + (1 | plate)", "binomial", "logit"),
    "radon-slopes": Case("radon", "log_radon ~ floor + (1 + floor | county)", "gaussian", "identity"),
    "sleep": Case("sleep", "Reaction ~ Days + (1 + Days || Subject)", "gaussian", "identity"),
    "logit": Case("wells", "switch ~ dist * arsenic + educ", "bernoulli", "logit"),
    "probit": Case("wells", "switch ~ dist + log(arsenic)", "bernoulli", "probit"),
    "poisson": Case("roaches", "y ~ roach1 + treatment + senior + offset(log(exposure2))", "poisson", "log"),
}


def rscript(script: str, *arguments: object) -> str:
    command = ["Rscript", str(HERE / script), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def fit_theirs(name: str, folder: Path, cores: int, seed: int = 1) -> float:
    """Leaves rstanarm's draws in the folder, and returns the seconds that it took."""
    case = CASES[name]
    draws = folder / f"{name}-draws.csv"
    data = folder / f"{case.data}.csv"
    return float(rscript("fit.R", data, case.formula, case.family, case.link, cores, seed, draws))


def fit_ours(name: str, folder: Path, cores: int, seed: int = 1) -> cv.Summary:
    case = CASES[name]
    model = cv.Regression(case.formula, folder / f"{case.data}.csv", case.family, link=case.link)
    return cv.summary(cv.sample(model, draws=1000, seed=seed, threads=cores), threads=cores)


def their_summary(name: str, folder: Path) -> dict[str, dict[str, float]]:
    """The posterior package's figures for rstanarm's draws, under our names."""
    rows = csv.DictReader(rscript("summarise.R", folder / f"{name}-draws.csv").splitlines())
    return {our_name(row.pop("variable")): {key: float(cell) for key, cell in row.items()} for row in rows}


def our_name(theirs: str) -> str:
    name = theirs.replace("(Intercept)", "Intercept")
    if effect := re.fullmatch(r"b\[(\S+) (\w+):(.+)\]", name):
        name = f"{effect[2]}_{effect[1]}[{effect[3]}]"
    return name.replace("_Intercept", "")


def agreement(folder: Path, cores: int) -> bool:
    print(f"{'case':14}{'figures':>8}{'rms z':>8}{'max |z|':>9}  at")
    largest = 0.0
    for name in CASES:
        if not (folder / f"{name}-draws.csv").exists():
            fit_theirs(name, folder, cores)
        theirs, ours = their_summary(name, folder), fit_ours(name, folder, cores)
        scores = {}
        for figure in FIGURES:
            errors = ours["mcse" if figure == "mean" else f"mcse_{figure}"]
            for variable, value, error in zip(ours.variables, ours[figure], errors):
                row = theirs[variable]
                scores[f"{figure} of {variable}"] = (value - row[figure]) / np.hypot(error, row[f"mcse_{figure}"])
        sizes = np.abs(list(scores.values()))
        worst = list(scores)[sizes.argmax()]
        print(f"{name:14}{len(sizes):8}{np.sqrt(np.mean(sizes**2)):8.2f}{sizes.max():9.2f}  {worst}", flush=True)
        largest = np.maximum(largest, sizes.max())
    return bool(largest < LARGEST_Z)


def speed(folder: Path, cores: int) -> bool:
    """Medians over the seeds. No time includes loading a runtime, but our first includes compiling the kernels."""
    cv.Regression("r ~ 1", folder / "seeds.csv")
    print(f"{'case':8}{'program':11}{'first run':>10}{'seconds':>9}{'least bulk ESS':>16}{'least tail ESS':>16}")
    for name in ("radon", "seeds"):
        ours, theirs = [], []
        for seed in SPEED_SEEDS:
            ours.append(time_ours(name, folder, cores, seed))
            theirs.append(time_theirs(name, folder, cores, seed))
        print_speed(name, "cvinterop", ours)
        print_speed(name, "rstanarm", theirs)
    return True


def time_ours(name: str, folder: Path, cores: int, seed: int) -> TimedFit:
    start = time.perf_counter()
    summary = fit_ours(name, folder, cores, seed)
    seconds = time.perf_counter() - start
    return TimedFit(seconds, summary["ess_bulk"].min(), summary["ess_tail"].min())


def time_theirs(name: str, folder: Path, cores: int, seed: int) -> TimedFit:
    seconds = fit_theirs(name, folder, cores, seed)
    rows = their_summary(name, folder).values()
    return TimedFit(seconds, min(row["ess_bulk"] for row in rows), min(row["ess_tail"] for row in rows))


def print_speed(name: str, program: str, fits: list[TimedFit]) -> None:
    seconds, bulk, tail = np.median(fits, axis=0)
    print(f"{name:8}{program:11}{fits[0].seconds:10.2f}{seconds:9.2f}{bulk:16.0f}{tail:16.0f}", flush=True)


def scaling(cores: int) -> bool:
    random = np.random.default_rng(1)
    groups, points = 1000, 200
    print(f"{'rows':>8}{'ns for each row of a gradient':>32}")
    for rows in (12_500, 25_000, 50_000, 100_000):
        group, x = random.integers(groups, size=rows), random.normal(size=rows)
        y = 1 + 2 * x + random.normal(scale=0.5, size=groups)[group] + random.normal(size=rows)
        model = cv.Regression("y ~ x + (1 | group)", dict(y=y, x=x, group=group))
        model(np.zeros(model.dim))
        start = time.thread_time()
        model(np.zeros((points, model.dim)))
        print(f"{rows:8}{1e9 * (time.thread_time() - start) / (points * rows):32.2f}", flush=True)
    start = time.perf_counter()
    chains = cv.sample(model, draws=500, burn_in=500, chains=2, threads=cores)
    print(f"2 chains of 500 + 500 draws took {time.perf_counter() - start:.1f} s. The truth is 1, 2, 1 and 0.5.")
    print(cv.summary(chains, variables=["Intercept", "x", "sigma", "sd_group"], method="plain", threads=cores))
    return True


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=["agreement", "speed", "scaling"])
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder for rstanarm's draws, where agreement finds them again")
    arguments = parser.parse_args()
    if arguments.study == "scaling":
        return scaling(arguments.cores)
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        rscript("data.R", folder)
        study = agreement if arguments.study == "agreement" else speed
        return study(folder, arguments.cores)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
