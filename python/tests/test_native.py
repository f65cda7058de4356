import ctypes
import importlib
import pickle
import sys
import threading

import cffi
import cvinterop as cv
import numpy as np
import pytest
from support import EXAMPLES, ROOT, output_of, write

SETTINGS = dict(step=0.05, start=[-0.7, 0.8, 1, 3], draws=500, burn_in=0, threads=2)
DATA = EXAMPLES / "data" / "banknote.csv"


@pytest.fixture(scope="module")
def library():
    output_of("make", "-C", ROOT / "native" / "example")
    return str(ROOT / "native" / "example" / "libbanknote.so")


def from_ctypes(library):
    code, model = ctypes.CDLL(library), ctypes.c_void_p()
    assert code.cvinterop_create(bytes(DATA), b"", ctypes.byref(model)) == 0
    return cv.NativePotential(code.cvinterop_evaluate, 4, model)


def from_cffi(library):
    ffi = cffi.FFI()
    ffi.cdef(
        "int cvinterop_create(char*, char*, void**); int cvinterop_evaluate(void*, int64_t, double*, double*, double*);"
    )
    code, model = ffi.dlopen(library), ffi.new("void**")
    assert code.cvinterop_create(bytes(DATA), b"", model) == 0
    target = cv.NativePotential(code.cvinterop_evaluate, 4, model[0])
    target.keeps_the_library_loaded = code
    return target


def from_numba(library):
    sys.path.append(str(EXAMPLES / "python"))
    return importlib.import_module("compiled").target


def from_library(library):
    return pickle.loads(pickle.dumps(cv.NativePotential.load(library, DATA)))


@pytest.mark.parametrize("make", [from_ctypes, from_cffi, from_numba, from_library])
def test_a_compiled_potential_gives_the_built_in_targets_results(make, library, banknote):
    ours, theirs = (cv.reduce(cv.sample(target, **SETTINGS), method="zv2") for target in (banknote, make(library)))
    np.testing.assert_allclose(theirs.estimate, ours.estimate, rtol=1e-10)


@pytest.mark.parametrize("thread_safe, threads", [(True, 2), (False, 1)])
def test_a_pointer_runs_on_several_threads_if_it_may(thread_safe, threads):
    doubles, seen = ctypes.POINTER(ctypes.c_double), set()

    @ctypes.CFUNCTYPE(ctypes.c_int32, doubles, ctypes.c_int64, doubles, doubles, doubles)
    def potential(mean, count, points, values, gradients):
        seen.add(threading.get_ident())
        for k in range(count):
            gradients[k] = points[k] - mean[0]
            values[k] = gradients[k] ** 2 / 2
        return 0

    chains = cv.sample(cv.NativePotential(potential, 1, np.array([5.0]), thread_safe), threads=2)
    np.testing.assert_allclose(chains.scores, 5 - chains.draws)
    assert len(seen) == threads


def test_what_is_no_fitting_pointer_is_refused():
    with pytest.raises(TypeError, match="pointer"):
        cv.NativePotential(lambda x: x, 1)
    with pytest.raises(TypeError, match="1 arguments"):
        cv.NativePotential(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs), 1)
    with pytest.raises(TypeError, match="NativePotential"):
        cv.Potential(ctypes.CFUNCTYPE(ctypes.c_double)(float), 1)
    with pytest.raises(ValueError, match="Cannot load"):
        cv.NativePotential.load("none.so")


def test_numpy_keeps_its_openblas_threads(tmp_path):
    try:
        ctypes.CDLL("libopenblas.so.0")
    except OSError:
        pytest.skip("OpenBLAS is not installed")
    script = write(
        tmp_path / "script.py",
        """
        import ctypes
        import cvinterop as cv
        blas = ctypes.CDLL("libopenblas.so.0")
        blas.openblas_set_num_threads(2)
        cv.reduce(cv.sample(cv.Gaussian([0] * 20), draws=1000), method="zv2")
        print(cv.info()["linear_algebra"].split()[0], blas.openblas_get_num_threads())
        """,
    )
    assert output_of(sys.executable, script, CVINTEROP_BLAS="libopenblas.so.0") == "OpenBLAS 2\n"
