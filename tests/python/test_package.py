"""The Python package against NumPy's pinv, SciPy's gmres and the program."""
import doctest
import gc
import multiprocessing
import os
import signal
import threading
import time
import tracemalloc
import warnings
from contextlib import nullcontext

import numpy as np
import pytest
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import rsmar
from helpers import HANG, convection_diffusion, error, program_solves

pytestmark = pytest.mark.filterwarnings("error::rsmar.RsmarWarning")
FLOW = convection_diffusion(8)
RING = convection_diffusion(8, d=0) / 64
B = np.random.default_rng(0).random(64)
ARNOLDI = "gmres rrgmres rsmar rsmar_i rsmar_ii dgmres lsqr lsmr".split()
LANCZOS = "minres minres_qlp minares minares_i minares_ii".split()


def pinv(a):
    return np.linalg.pinv(np.asarray(a, complex if np.iscomplexobj(a) else float), 1e-10)


def complex_singular(kind, n=30):
    random = np.random.default_rng(1)
    q = np.linalg.qr(random.normal(size=(n, n)) + 1j * random.normal(size=(n, n)))[0][:, 2:]
    d = 1 + random.random(n - 2)
    return {"hermitian": q * d @ q.conj().T, "symmetric": q * d @ q.T,
            "normal": q * (d + 1j) @ q.conj().T}[kind]


def path(n):
    return sparse.diags([-1.0, np.r_[1, np.full(n - 2, 2.0), 1], -1.0], [-1, 0, 1], (n, n)).tocsr()


def test_the_docstrings_example():
    assert doctest.testmod(rsmar) == (0, 3)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"])
@pytest.mark.parametrize("family", ["array", "matrix"])
def test_every_sparse_format(form, family):
    result = rsmar.solve(getattr(sparse, f"{form}_{family}")(FLOW), list(B))
    assert error(result.x, pinv(FLOW) @ B) < 1e-12 and result.nullity == 1
    assert result.x.shape == (64,) and "x is A^+ b" in repr(result)


@pytest.mark.parametrize("dtype", ["i1", ">i4", "f2", "f4", ">f8", "g", "c8", "G"])
def test_every_type_and_stride(dtype):
    spread = np.zeros((128, 192), dtype, order="F")
    spread[::-2, ::3] = RING
    b = np.arange(128).astype(dtype)[::-2]
    x = rsmar.solve(spread[::-2, ::3], b).x
    assert error(x, pinv(RING) @ b.real.astype(float)) < 1e-12
    assert x.dtype == (complex if b.dtype.kind == "c" else float)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int16])
def test_unsorted_repeated_and_wide_indices_are_left_as_they_are(dtype):
    a = sparse.csr_array((np.array([-1, 2, -1, 1, -1], dtype), [1, 0, 0, 1, 0], [0, 3, 5]))
    a.indices, a.indptr = a.indices.astype(np.int64), a.indptr.astype(np.int64)
    b = np.array([2.0, 0])
    for array in a.data, a.indices, a.indptr, b:
        array.flags.writeable = False
    assert np.allclose(rsmar.solve(a, b).x, [0.5, -0.5])
    assert list(a.indices) == [1, 0, 0, 1, 0]


def test_data_of_the_right_type_is_not_copied():
    a = sparse.csr_array(1 + np.eye(600))
    tracemalloc.start()
    rsmar.solve(a, np.ones(600))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < a.indices.nbytes / 10


def test_columns_x0_and_rectangles():
    b = np.random.default_rng(2).random((64, 3))
    result = rsmar.solve(FLOW, b, x0=B)
    assert error(result.x, pinv(FLOW) @ b + B.mean()) < 1e-12 and result.nearest_x0 == "yes"
    assert [column.converged for column in result.columns] == [True] * 3
    assert rsmar.solve(FLOW, b[:, :1]).x.shape == (64, 1)
    for a in FLOW[:, :40], aslinearoperator(FLOW[:, :40]):
        assert error(rsmar.solve(a, B).x, pinv(FLOW[:, :40]) @ B) < 1e-10


@pytest.mark.parametrize("kind", ["hermitian", "symmetric", "normal"])
@pytest.mark.parametrize("wrap", [np.asarray, aslinearoperator])
@pytest.mark.parametrize("has_m", [False, True])
def test_complex(kind, wrap, has_m):
    a = complex_singular(kind)
    m = np.linalg.inv(a + 0.3 * np.eye(30)) if has_m else None
    result = rsmar.solve(wrap(a), B[:30], m)
    assert error(result.x, pinv(a) @ B[:30]) < 1e-9
    assert result.nullity in (2, None) and (result.preconditioner == "user") == has_m


def test_a_real_operator_is_shown_real_vectors():
    def multiply(x):
        assert x.dtype == float
        return FLOW @ x

    b = B + 1j * B[::-1]
    result = rsmar.solve(LinearOperator((64, 64), multiply, dtype=float), b)
    assert error(result.x, pinv(FLOW) @ b) < 1e-10


@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, aslinearoperator, lambda m: m.dot])
def test_a_preconditioner_changes_the_work_and_not_x(wrap):
    a = path(300)
    b = np.random.default_rng(3).random(300)
    result = rsmar.solve(a, b, wrap(np.linalg.inv(a.toarray() + 1e-3 * np.diag(b))))
    assert error(result.x, pinv(a.toarray()) @ b) < 1e-9 and result.iterations < 100


@pytest.mark.parametrize("options", [{}, {"method": "rsmar-ii"}, {"rank_tolerance": 0.1},
                                     {"preconditioner": "jacobi"}, {"tolerance": 0.9},
                                     {"noise": 0.95}, {"method": "gmres", "max_iterations": 3}])
def test_the_program_agrees(options, tmp_path):
    x, summary = program_solves(tmp_path, FLOW, B, options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = rsmar.solve(FLOW, B, **options)
    assert error(result.x, x) < 1e-13
    assert set(summary) - {"format", "version"} <= set(vars(result))
    for key in "converged", "stop", "message", "nullity", "method", "warnings":
        assert getattr(result, key) == summary[key]


def test_warnings_point_to_the_caller():
    with pytest.warns(rsmar.ConvergenceWarning, match="limit on iterations") as caught:
        assert not rsmar.solve(FLOW, B, method="gmres", max_iterations=2).converged
    assert caught[0].filename == __file__
    with pytest.warns(rsmar.RsmarWarning, match="null space that was given"):
        assert error(rsmar.solve(FLOW, B, null_space=B).x, pinv(FLOW) @ B) < 1e-12


@pytest.mark.parametrize("arguments, options, kind, words", [
    ((FLOW, B[1:]), {}, ValueError, r"b must have shape \(64,\)"),
    ((B, B), {}, ValueError, "two dimensions"),
    (([["a"]], [1]), {}, TypeError, "A must hold"),
    ((FLOW * np.nan, B), {}, ValueError, "A holds a NaN"),
    ((FLOW, B * np.inf), {}, ValueError, "NaN or an infinity"),
    ((FLOW, B, np.eye(3)), {}, ValueError, "M must have shape"),
    ((FLOW, B), {"method": "cg"}, ValueError, "one of: auto, gmres"),
    ((FLOW, B), {"method": "minres"}, ValueError, "symmetric"),
    ((FLOW, B), {"restart": 1.5}, ValueError, "restart must be a whole number"),
    ((FLOW, B), {"tolerence": 1}, TypeError, "tolerence is not an option"),
    ((aslinearoperator(FLOW), B), {"preconditioner": "factor"}, ValueError, "entries of A")])
def test_bad_input(arguments, options, kind, words):
    with pytest.raises(kind, match=words):
        rsmar.solve(*arguments, **options)


@pytest.mark.parametrize("name", ARNOLDI + LANCZOS)
@pytest.mark.parametrize("wrap", [sparse.csr_array, aslinearoperator])
def test_each_method_is_called_as_gmres_is(name, wrap):
    a, method = (RING if name in LANCZOS else FLOW), getattr(rsmar, name)
    x, info = method(wrap(a), B[:, None])
    assert info == 0 and x.shape == (64,) and error(x, pinv(a) @ B) < 1e-6
    b, norms = a @ B, []
    x, info = method(wrap(a), b, rtol=1e-3, callback=norms.append, callback_type="pr_norm")
    assert info == 0 and error(a @ x, b) <= 1e-3 < norms[len(norms) // 2]
    is_relative_in_scipy = name in ("lsqr", "lsmr")
    with pytest.warns(rsmar.RsmarWarning, match="atol") if is_relative_in_scipy else nullcontext():
        x, info = method(wrap(a), b, rtol=0, atol=1e-2)
    assert info == 0 and 1e-9 < np.linalg.norm(b - a @ x) <= 1e-2
    assert method(wrap(a), b, maxiter=2, callback=norms.append, callback_type="legacy")[1] == 2


@pytest.mark.parametrize("callback_type", ["x", "pr_norm", "legacy"])
def test_restarted_gmres_calls_back_as_scipys_does(callback_type):
    a, seen = path(200) + 0.01 * sparse.eye(200), ([], [])
    for solver, calls in zip((rsmar.gmres, sparse.linalg.gmres), seen):
        info = solver(a, np.arange(200.0), restart=5, maxiter=3, atol=0,
                      callback=lambda v: calls.append(np.copy(v)), callback_type=callback_type)[1]
        assert info == 3
    assert np.allclose(seen[0], seen[1][-len(seen[0]):]) and len(seen[1]) - len(seen[0]) <= 1


@pytest.mark.parametrize("a", [FLOW, FLOW[:50], np.kron(np.eye(3), RING), np.eye(4),
                               complex_singular("symmetric")])
@pytest.mark.parametrize("left", [False, True])
def test_null_space(a, left):
    z = rsmar.null_space(a, left=left)
    a = a.conj().T if left else a
    assert np.allclose(z @ z.conj().T, np.eye(a.shape[1]) - pinv(a) @ a, atol=1e-10)
    assert rsmar.null_space(a, sparse=True).shape == z.shape


def test_a_solver_sets_up_once_and_keeps_its_own_matrix():
    a = sparse.csr_array(convection_diffusion(20))
    inverse, solver = pinv(a.toarray()), rsmar.Solver(a)
    a.data[:] = 0
    del a
    for b in np.arange(400.0), np.arange(400.0) ** 2, 1j * np.arange(400.0):
        assert error(solver.solve(b).x, inverse @ b) < 1e-11
    solver = rsmar.Solver(aslinearoperator(FLOW), np.linalg.inv(FLOW - np.eye(64)))
    assert solver.solve(B).products > solver.solve(B[::-1]).products
    with pytest.raises(RuntimeError, match="its own callbacks"):
        solver.solve(B, callback=solver.solve)


class Mine(Exception):
    pass


def failing(after):
    calls = iter(range(after))

    def multiply(x):
        if next(calls, None) is None:
            raise Mine
        return x
    return multiply


def resident_bytes():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGESIZE")


def test_an_exception_comes_out_as_itself_with_no_leak():
    a, b = path(50000), np.arange(50000.0)

    def fail_in_each():
        for make in (lambda f: rsmar.solve(aslinearoperator(a) * LinearOperator(a.shape, f), b),
                     lambda f: rsmar.solve(a, b, f),
                     lambda f: rsmar.gmres(a, b, callback=f)):
            with pytest.raises(Mine):
                make(failing(after=8))
        gc.collect()
        return resident_bytes()

    sizes = [fail_in_each() for _ in range(16)]
    assert min(sizes[-4:]) - max(sizes[:4]) < 10 * b.nbytes


def test_ctrl_c_ends_a_solve_that_other_threads_run_beside():
    """The timer's thread can only end the solve if that has released the lock."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    a, started = path(400000), time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        rsmar.lsqr(a, np.arange(400000.0), maxiter=10 ** 7, stop_at_floor=False)
    assert time.monotonic() - started < HANG


def long_solve(_=None):
    return rsmar.gmres(path(100000), np.arange(100000.0), maxiter=2, stop_at_floor=False)[0]


def test_threads_and_forked_children_get_the_same_bits():
    first, others = long_solve(), []
    threads = [threading.Thread(target=lambda: others.append(long_solve())) for _ in range(3)]
    for thread in threads:
        thread.start()
    product = np.ones((400, 400)) @ np.ones((400, 400))
    for thread in threads:
        thread.join()
    with warnings.catch_warnings(), multiprocessing.get_context("fork").Pool(1) as pool:
        others += pool.map_async(long_solve, [0]).get(60)
    assert len(others) == 4 and all((x == first).all() for x in others) and product.min() == 400
