"""Real Stan programs, against Stan's own sampler and against recorded runs of the same models."""

import os
from pathlib import Path

import cvinterop as cv
import numpy as np
import pytest
from programs import DATA_FILES, Program

pytestmark = pytest.mark.filterwarnings("ignore::cvinterop.CvInteropWarning")

# Of up to 175 means, one is this many standard errors off by chance about once in 1,000.
STANDARD_ERRORS = 4.5

# Two runs differ in their VRFs by chance, and because each adapts its own step.
VRF_RATIO = 1.5


@pytest.fixture(scope="module", params=DATA_FILES)
def program(request):
    return Program(request.param)


@pytest.fixture(scope="module")
def recorded(program):
    name = program.library.stem.replace("_", "-")
    return np.load(Path(os.environ["CVINTEROP_TEST_DATA"]) / "nuts" / f"{name}.npz")


@pytest.fixture(scope="module")
def stan(program):
    return program.run_stan(chains=2, draws=1000)


@pytest.fixture(scope="module")
def sample_files(program, stan, tmp_path_factory):
    """As CmdStan prints them, with six digits."""
    folder = tmp_path_factory.mktemp("stan")
    header = ",".join(["lp__", *(name.replace("[", ".").rstrip("]") for name in program.model.value_names)])
    for chain, table in enumerate(np.dstack([stan.log_densities, stan.values])):
        np.savetxt(folder / f"out-{chain}.csv", table, "%.6g", ",", header=header, comments="")
    return sorted(folder.iterdir())


def assert_agree(first, second):
    assert np.all(np.abs(first.estimate - second.estimate) <= STANDARD_ERRORS * np.hypot(first.mcse, second.mcse))


def test_the_scores_are_those_that_stan_recorded(program, recorded):
    assert program.model.names == list(recorded["names"])
    np.testing.assert_allclose(-program.model(recorded["draws"][0])[1], recorded["scores"][0], rtol=1e-6, atol=1e-6)


def test_our_sampler_agrees_with_stans(program, stan):
    chains = cv.sample(program.model, "nuts", draws=1000, chains=2)
    assert_agree(cv.reduce(chains, method="plain"), cv.reduce(stan.values, method="plain"))


def test_threads_change_no_draw(program):
    one, two = (cv.sample(program.model, "nuts", draws=50, burn_in=100, chains=2, threads=count) for count in (1, 2))
    np.testing.assert_array_equal(one.values, two.values)


def test_the_model_gains_what_stans_own_scores_gain(program, sample_files, recorded):
    result = cv.reduce(sample_files, model=program.model, method="zv1")
    assert_agree(result, result["plain"])
    own = cv.reduce(*(recorded[part][:2] for part in ("draws", "scores", "values")), method="zv1")
    assert np.median(result.vrf) > np.median(own.vrf) / VRF_RATIO
    # The item-response model's parameters multiply each other, which the first order cannot follow.
    least_gain = 1 if program.library.stem == "irt" else 2
    assert np.median(result.vrf) > least_gain
    assert not {"score-mismatch", "unchecked-model"} & {warning.code for warning in result.warnings}


def test_one_changed_observation_is_noticed(program, sample_files):
    response = "log_radon" if "log_radon" in program.data else "y"
    changed = np.array(program.data[response])
    changed.flat[0] -= 1
    with pytest.raises(ValueError, match="with these data"):
        cv.reduce(sample_files, model=cv.StanModel(program.library, program.data | {response: changed}))


def test_stans_exceptions_come_through(program):
    with pytest.raises(ValueError, match="variable does not exist"):
        cv.StanModel(program.library, {})
    assert program.model(np.full(program.model.dim, np.nan))[0] == np.inf
