"""What SciPy's users expect: rsmar.scipy beside SciPy's solvers, and the habits around them."""
import copy
import pickle
import warnings

import numpy as np
import pytest
import scipy.sparse as sparse
import scipy.sparse.linalg as theirs

import rsmar
import rsmar.scipy as ours
from helpers import convection_diffusion, error

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::rsmar.RsmarWarning")
FLOW = convection_diffusion(8)
RING = convection_diffusion(8, d=0) / 64
B = np.random.default_rng(0).random(64)
TALL = np.random.default_rng(1).normal(size=(64, 20))
LEAST_SQUARES = pytest.mark.parametrize("name", ["lsqr", "lsmr"])


@LEAST_SQUARES
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("damp", [0, 0.5])
def test_least_squares_returns_what_scipy_does(name, scale, damp):
    mine, reference = (getattr(module, name)(TALL, scale * B, damp, atol=1e-6)
                       for module in (ours, theirs))
    truth = np.linalg.solve(TALL.T @ TALL + damp ** 2 * np.eye(20), scale * TALL.T @ B)
    assert len(mine) == len(reference) and error(mine[0], truth) < 1e-4
    assert mine[1] == reference[1] and abs(mine[2] - reference[2]) <= 2
    assert mine[3] == pytest.approx(reference[3], rel=1e-6)


@LEAST_SQUARES
def test_a_limit_of_no_steps_ends_as_in_scipy(name):
    limit = {"iter_lim" if name == "lsqr" else "maxiter": 0}
    mine, reference = (getattr(module, name)(TALL, B, **limit) for module in (ours, theirs))
    assert not mine[0].any() and mine[1:3] == reference[1:3] == (0, 0)


@pytest.mark.parametrize("name", ["gmres", "minres"])
@pytest.mark.parametrize("of_a, of_b, of_x", [
    "fff", "fFF", "FfF", "FFF", "fdd", "dfd", "FdD", "fid", "ifd"])
def test_x_has_the_precision_of_a_and_b(name, of_a, of_b, of_x):
    a, b = (RING + 10 * np.eye(64)).astype(of_a), (100 * B).astype(of_b)
    x, info = getattr(ours, name)(a, b)
    assert x.dtype == of_x and info == 0
    assert np.linalg.norm(b - a @ x.astype(complex)) <= 1e-5 * np.linalg.norm(b)


@pytest.mark.parametrize("name", ["gmres", "minres"])
@pytest.mark.parametrize("scale, rtol", [(1, 1e-11), (1e-25, 1e-5), (1e25, 1e-5)])
def test_x_stays_double_where_single_cannot_meet_the_tolerance(name, scale, rtol):
    a, b = (scale * (RING + 10 * np.eye(64))).astype("f"), (B / scale).astype("f")
    x, info = getattr(ours, name)(a, b, rtol=rtol)
    assert x.dtype == float and info == 0
    assert np.linalg.norm(b - a @ x) <= rtol * np.linalg.norm(b.astype(float))


def test_an_inconsistent_system_in_single_precision_gets_a_single_x():
    a = np.array([[1, -1], [-1, 1]], "f")
    x, info = ours.minres(a, np.array([2, 0], "f"))
    assert x.dtype == np.float32 and info == 0 and error(x, np.array([0.5, -0.5])) < 1e-7


def test_minres_subtracts_the_shift():
    x, info = ours.minres(RING, B, shift=-0.5, rtol=1e-10, check=True)
    assert info == 0 and error(x, np.linalg.solve(RING + 0.5 * np.eye(64), B)) < 1e-8


def test_an_inconsistent_system_gets_the_pseudoinverse_solution():
    x, info = ours.minres(RING, B)
    assert info == 0 and error(x, np.linalg.pinv(RING, 1e-10) @ B) < 1e-5
    x, info = ours.gmres(FLOW, B, restart=64)
    assert info > 0 and error(x, np.linalg.pinv(FLOW, 1e-10) @ B) < 1e-5


@pytest.mark.parametrize("module", [rsmar, ours])
def test_callbacks_get_numpy_scalars_even_for_b_zero(module):
    for b in FLOW @ B, np.zeros(64):
        seen = []
        x, info = module.gmres(FLOW, b, B[::-1], restart=64, callback=seen.append,
                               callback_type="pr_norm")
        assert info == 0 and all(type(v) is np.float64 and np.isfinite(v) for v in seen)
        assert np.linalg.norm(b - FLOW @ x) <= 1e-4 * np.linalg.norm(FLOW @ B)
        assert seen or not b.any()


@pytest.mark.parametrize("module", [rsmar, ours])
@pytest.mark.parametrize("kind", [np.int8, np.int32, np.int64, np.uint64])
def test_a_numpy_integer_limit_does_not_overflow(module, kind):
    x, info = module.gmres(FLOW, FLOW @ B, restart=kind(30), maxiter=kind(np.iinfo(kind).max))
    assert info == 0 and error(FLOW @ x, FLOW @ B) <= 1e-5


def test_minares_is_minares_ii():
    x, first, second = (f(RING, B)[0] for f in (rsmar.minares, rsmar.minares_i, rsmar.minares_ii))
    assert np.array_equal(x, second) and not np.array_equal(x, first)


def test_a_data_frame_with_booleans():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"size": TALL[:, 0], "is_new": TALL[:, 1] > 0, "one": 1})
    truth = np.linalg.lstsq(frame.to_numpy(float), B, rcond=None)[0]
    assert error(rsmar.solve(frame, pandas.Series(B)).x, truth) < 1e-12


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy,
                                   lambda solver: pickle.loads(pickle.dumps(solver))])
@pytest.mark.parametrize("wrap", [np.asarray, sparse.csr_array, theirs.aslinearoperator])
def test_a_solver_can_be_pickled_and_copied(clone, wrap):
    solver = rsmar.Solver(wrap(FLOW))
    x = solver.solve(B).x
    twin = clone(solver)
    del solver
    assert error(twin.solve(B).x, x) < 1e-9


@pytest.mark.parametrize("call", [lambda: rsmar.solve(FLOW, B, tolerance=20),
                                  lambda: rsmar.gmres(FLOW, B, rtol=1),
                                  lambda: ours.minres(RING, B, rtol=20),
                                  lambda: ours.lsqr(TALL, B, btol=20)])
def test_a_tolerance_of_one_or_more_warns(call):
    with pytest.warns(rsmar.RsmarWarning, match="1 or more") as caught:
        call()
    assert caught[0].filename == __file__


def grid(m, drift):
    line = sparse.diags([-1.0 - drift, 2.0, -1.0 + drift], [-1, 0, 1], (m, m))
    return sparse.kronsum(sparse.kronsum(line, line), line).tocsr()


def gmres_residual(a, b, steps):
    basis = b[:, None] / np.linalg.norm(b)
    for _ in range(steps - 1):
        basis = np.linalg.qr(np.c_[basis, a @ basis[:, -1]])[0]
    return np.sqrt(np.linalg.lstsq(a @ basis, b, rcond=None)[1][0])


@pytest.mark.parametrize("options", [{}, {"max_memory": 25}, {"preconditioner": "none"},
                                     {"preconditioner": "jacobi"}, {"preconditioner": "multigrid"},
                                     {"method": "gmres"}])
@pytest.mark.parametrize("drift", [0, 0.3])
@pytest.mark.parametrize("steps", [1, 3, 10])
def test_a_solve_that_is_cut_short_is_as_useful_as_gmres(options, drift, steps):
    a = grid(30, drift)
    b = np.random.default_rng(2).normal(size=a.shape[0])
    for matrix in [a] + ([] if "preconditioner" in options else [theirs.aslinearoperator(a)]):
        with warnings.catch_warnings(action="ignore"):
            result = rsmar.solve(matrix, b, max_iterations=steps, **options)
        assert result.iterations <= steps
        assert np.linalg.norm(b - a @ result.x) <= 1.25 * gmres_residual(a, b, steps)


def incomplete_lu(a):
    """As SciPy's users give it: with no transpose. Counts its calls."""
    factors, calls = theirs.spilu(a.tocsc(), drop_tol=1e-3), []

    def apply(v):
        calls.append(1)
        return factors.solve(v)
    return theirs.LinearOperator(a.shape, apply, dtype=a.dtype), calls


def closed_flow(m, drift):
    line = sparse.diags([-1.0 - drift, 2.0, -1.0 + drift], [-1, 0, 1], (m, m)).tolil()
    line[0, 0], line[-1, -1] = 1 - drift, 1 + drift
    return sparse.kronsum(line, line).tocsr()


@pytest.mark.parametrize("shift", [1e-1, 1e-4, 1e-8, 1e-3j])
@pytest.mark.parametrize("drift", [0.3, 0.6])
def test_an_incomplete_lu_needs_no_transpose(shift, drift):
    a = closed_flow(26, drift) + shift * sparse.eye(26 * 26)
    b = np.random.default_rng(3).normal(size=a.shape[0])
    m, calls = incomplete_lu(a)
    result = rsmar.solve(theirs.aslinearoperator(a), b, m, method="gmres", restart=20,
                         tolerance=1e-5)
    assert result.converged and result.nullity == 0 and len(calls) < 200
    assert error(result.x, np.linalg.solve(a.toarray(), b)) <= 10 * result.error_estimate
    assert 0.25 < result.condition / np.linalg.cond(a.toarray()) < 26


def test_a_singular_system_that_needs_the_transpose_says_so():
    a = closed_flow(40, 0.8)
    m, _ = incomplete_lu(a + 1e-3 * sparse.eye(1600))
    with pytest.warns(rsmar.ConvergenceWarning, match="transpose"):
        rsmar.solve(theirs.aslinearoperator(a), a @ np.arange(1600), m, restart=20)


@pytest.mark.parametrize("is_preconditioned", [False, True])
@pytest.mark.parametrize("nullity", [0, 1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_a_limit_that_the_solve_keeps_does_not_fail_it(seed, nullity, is_preconditioned):
    random = np.random.default_rng(seed)
    n, rank = 120, 120 - nullity
    u = np.linalg.qr(random.normal(size=(n, n)))[0][:, :rank]
    core = np.diag(np.geomspace(1, 0.1, rank)) + np.triu(random.normal(size=(rank, rank)), 1) / 400
    a, x0 = u @ core @ u.T, random.normal(size=n) * (seed % 2)
    b = a @ random.normal(size=n)
    m = np.diag(random.uniform(0.7, 1.4, n)) if is_preconditioned else None
    result = rsmar.solve(theirs.aslinearoperator(a), b, m, x0, tolerance=1e-6, max_iterations=45)
    truth = x0 + np.linalg.pinv(a, 1e-10) @ (b - a @ x0)
    assert result.converged and result.iterations <= 45 and not result.assumptions
    assert error(result.x, truth) <= 10 * result.error_estimate < 1e-2


def solve_without_range_symmetry(tolerance, limit):
    random = np.random.default_rng(0)
    u, v = (np.linalg.qr(random.normal(size=(60, 60)))[0][:, :58] for _ in range(2))
    a = u * np.geomspace(1, 0.3, 58) @ (u + v / 100).T
    with warnings.catch_warnings(action="ignore"):
        return a, rsmar.solve(theirs.aslinearoperator(a), a @ B[:60], tolerance=tolerance,
                              max_iterations=limit)


def test_a_limit_is_not_blamed_on_range_symmetry():
    """The first back end finds the asymmetry, and leaves too few steps for the second."""
    _, result = solve_without_range_symmetry(1e-12, 42)
    assert result.stop == "iteration-limit"


@pytest.mark.parametrize("limit", range(10, 90, 15))
def test_a_second_back_end_solves_within_the_limit(limit):
    a, result = solve_without_range_symmetry(1e-5, limit)
    assert result.stop in (["solved"] if limit > 50 else ["solved", "iteration-limit"])
    truth = np.linalg.pinv(a, 1e-10) @ a @ B[:60]
    assert not result.converged or error(result.x, truth) <= 10 * result.error_estimate < 1e-2
