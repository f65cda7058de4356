import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import cvinterop as cv
import numpy as np
import pytest
from support import standard_normal


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_potential_and_a_log_density_walk_like_the_built_in_target(vectorized):
    settings = dict(step=0.5, start=[1, 2, 3], draws=300, burn_in=0)
    expected = cv.sample(cv.Gaussian([0, 0, 0]), **settings)
    log_density = cv.LogDensity(lambda x: (-standard_normal(x)[0], -x), 3, vectorized)
    for target in (cv.Potential(standard_normal, 3, vectorized), log_density):
        np.testing.assert_allclose(cv.sample(target, **settings).scores, expected.scores, atol=1e-12)


def test_one_call_on_the_callers_thread_serves_all_chains():
    calls = []

    def potential(x):
        calls.append((x.shape, threading.get_ident()))
        return standard_normal(x)

    cv.sample(
        cv.Potential(potential, 2, True),
        chains=70,
        draws=90,
        burn_in=10,
        step=1,
        start=[0, 0],
        threads=4,
        check_gradient=False,
    )
    assert calls == [((70, 2), threading.get_ident())] * 101


def test_the_users_exception_comes_back_as_itself_with_its_traceback():
    failure = ZeroDivisionError("mine")

    def potential(x):
        if x[0] > 2.5:
            raise failure
        return standard_normal(x)

    with pytest.raises(ZeroDivisionError) as caught:
        cv.sample(cv.Potential(potential, 1))
    assert caught.value is failure and caught.traceback[-1].name == "potential"


@pytest.mark.parametrize(
    "function, words",
    [
        (lambda x: x.sum(axis=1), "a pair"),
        (lambda x: (x.sum(axis=1), x[:, :2]), r"gradient has shape \(1, 2\), but must have shape \(1, 3\)"),
        (lambda x: (x.sum(), x), r"potential has shape \(\)"),
        (lambda x: (None, x), "real numbers"),
        (lambda x: (standard_normal(x)[0], -x), "sign is wrong"),
    ],
)
def test_a_wrong_return_is_a_clear_error(function, words):
    with pytest.raises(ValueError, match=words):
        cv.sample(cv.Potential(function, 3, vectorized=True))


def test_a_potential_may_keep_and_change_its_argument():
    kept = []

    def potential(x):
        gradient = x.copy()
        x += 100
        kept.append((x, gradient + 100))
        return standard_normal(gradient)

    chains = cv.sample(cv.Potential(potential, 2, True), draws=200)
    gc.collect()
    np.testing.assert_array_equal(chains.scores, -chains.draws)
    assert all(np.array_equal(given, expected) for given, expected in kept)


def test_python_threads_may_share_a_target(banknote):
    for target in (banknote, cv.Potential(standard_normal, 2, True)):

        def job(seed):
            return cv.reduce(cv.sample(target, draws=2000, seed=seed, threads=2)).to_json()

        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(job, range(4), timeout=100)) == list(map(job, range(4)))


def test_the_gil_is_free_while_the_core_works(banknote):
    worker = threading.Thread(target=cv.sample, args=(banknote,), kwargs=dict(burn_in=1_000_000, step=0.05, threads=1))
    worker.start()
    turns = 0
    while worker.is_alive():
        turns += 1
        time.sleep(0)
    assert turns > 100


@pytest.mark.parametrize("has_tqdm", [True, False])
def test_a_slow_run_shows_its_progress(has_tqdm, monkeypatch, capsys):
    if not has_tqdm:
        monkeypatch.setattr("importlib.util.find_spec", lambda name: None)

    def slow(x):
        time.sleep(0.002)
        return standard_normal(x)

    cv.sample(cv.Potential(slow, 1, True), draws=500, burn_in=0, step=1, start=[0], progress=True)
    assert "%" in capsys.readouterr().err
