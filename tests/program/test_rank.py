"""The rank rule and the back ends, on systems whose small singular values are easily missed."""
import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sparse

import engineers
import fits
import rank_traps
import traps
from helpers import error, info, real, rsmar, solve, write
from rank_traps import of_fit


def save(a, b, **more):
    scipy.io.savemat("s.mat", {"A": sparse.csc_matrix(a), "b": b, **more}, oned_as="column")
    return "s.mat"


def relatives():
    yield rank_traps.bridge("lighter-bridge", 3000, 2.0**-18, 1)
    yield of_fit("tiny-regressor", fits.regression(300, 0, 1e-17, 1))
    yield of_fit("one-hour", fits.regression(900, 1.6e12, 3.6e6, 1))
    yield of_fit("wide-isolated", fits.with_spectrum(10, 900, np.r_[np.ones(9), 1e-9], 1))
    yield rank_traps.barrier("steeper-barrier", 600, 9, 1)
    yield rank_traps.barrier("larger-barrier", 9000, 7, 1)
    yield rank_traps.smoother("short-smoother", 1000, 1)
    yield rank_traps.small_rows("smaller-rows", 50, 3e-16, 1)


@pytest.mark.parametrize("trap", [*rank_traps.traps(), *relatives()], ids=lambda trap: trap.name)
def test_a_rank_trap(trap):
    if trap.name == "isolated-value":  # rounding its entries leaves x two digits
        assert "ill-conditioned" in rsmar("solve", save(trap.A, trap.b), "-o", "x", status=1)
        return
    x, summary = solve(save(trap.A, trap.b))
    assert error(x, trap.x) < min(max(10 * summary["error_estimate"], 1e-12), 1e-6)


def test_a_spectrum_with_no_gap_at_the_cut_is_refused():
    trap = rank_traps.smoother("", 9000, 1)
    assert "close call" in rsmar("solve", save(trap.A, trap.b), "-o", "x", status=1)


def other_choice(*words):
    first = rsmar("solve", *words, "-o", "x").splitlines()[0]
    return first, solve(*words, "--rank-tolerance", first.split()[-1].rstrip("."))


def test_the_first_line_names_the_rank_and_an_option_that_works():
    first, (x, summary) = other_choice(save(np.diag([1, 1e-20]), np.ones(2)))
    assert "rank 1 of 2" in first and error(x, [1, 1e20]) < 1e-15 and summary["rank"] == 2
    trap = rank_traps.smoother("", 4500, 0)
    first, (x, summary) = other_choice(save(trap.A, trap.b))
    assert "rank 4498 of 4500" in first and summary["rank"] < 4498
    assert error(solve("s.mat", "--rank-tolerance", 1e-15)[0], trap.x) < 1e-6


def test_the_nullity_does_not_depend_on_b():
    a = np.diag([1, 2, 0, 1e-20])
    found = [solve(save(a, b))[1] for b in (np.ones(4), a @ np.ones(4), np.zeros(4))]
    assert [(each["nullity"], each["rank"]) for each in found] == [(1, 2), (1, 3), (1, 3)]
    assert info("s.mat")["rank"] == 3


@pytest.mark.parametrize("backend", ["svd", "filter", "minres", "rrgmres", "lsmr"])
def test_the_condition_beside_a_large_null_space(backend):
    trap = traps.singular("", engineers.curl_curl(6), 0)
    values = scipy.linalg.svdvals(trap.A.toarray())
    x, summary = solve(save(trap.A, trap.b), "--backend", backend)
    assert error(x, trap.x) < 1e-9 and summary["backend"] == backend
    assert 0.6 < summary["condition"] * values[values > 1e-9].min() / values[0] < 1.01


@pytest.mark.parametrize("grading", [0, 5])
def test_a_null_space_of_a_graded_kernel_is_null(grading):
    scale = np.logspace(-grading, grading, 200)
    a = scale[:, None] * np.vander(np.linspace(0.1, 1.1, 200), 100) * scale[:100]
    rsmar("null", save(a, []), "-o", "z.npy", "--format", "npy")
    z = np.load("z.npy")
    assert z.shape[1] > 50 and np.linalg.norm(a @ z, 2) < 1e-11 * np.linalg.norm(a, 2)


@pytest.mark.parametrize("options", [(), ("--method", "gmres"), ("--preconditioner", "jacobi"),
                                     ("--backend", "cholesky"), ("--backend", "minres")])
@pytest.mark.parametrize("m", [2, 20])
def test_a_zero_b_with_a_start_gives_zero(m, options):
    a = engineers.neumann(m, 2).A + sparse.eye(m * m)
    x, _ = solve(save(a, np.zeros(m * m), x0=np.arange(1.0, m * m + 1)), "--x0", "s.mat", *options)
    assert not x.any()


def test_info_sees_the_symmetry_that_solve_does():
    a = engineers.neumann(30, 2).A
    a.data *= 1 + 2e-16 * np.random.default_rng(0).integers(-2, 3, a.nnz)
    about = info(save(a, []))
    assert (about["symmetry"], about["rank"]) == ("symmetric", 899) and "minres" in about["methods"]


def test_a_named_method_says_what_it_assumed():
    system = engineers.neumann(20, 2)
    save(system.A, system.A @ np.arange(400.0))
    lines = rsmar("solve", "s.mat", "-o", "x", "--method=minres", "--max-memory=0.12").splitlines()
    assert lines[2].startswith("The estimate assumes")


GRIDS = {"pressure": engineers.neumann(40, 2), "reservoir": engineers.neumann(14, 3, 1e4),
         "convection": engineers.convection_3d(12, 10), "ocean": engineers.stretched(40, 30),
         "network": engineers.network(4000)}


@pytest.mark.parametrize("name", GRIDS)
@pytest.mark.parametrize("options", [(), ("--method", "rsmar-ii")])
def test_multigrid(name, options):
    trap = traps.singular(name, GRIDS[name], 0)
    x, summary = solve(save(trap.A, trap.b), "--preconditioner", "multigrid", *options)
    assert error(x, trap.x) < 1e-9 and summary["backend"] == "multigrid"
    assert summary["iterations"] < 150


def test_multigrid_where_a_smooth_residual_grows_at_first():
    trap = traps.singular("", engineers.neumann(400, 2, 1e4), 0)
    assert error(solve(save(trap.A, trap.b), "--backend", "multigrid")[0], trap.x) < 1e-9


def test_multigrid_gives_way_where_it_does_not_suit():
    trap = traps.singular("", engineers.stokes(20), 0)
    x, summary = solve(save(trap.A, trap.b), "--preconditioner", "multigrid")
    assert error(x, trap.x) < 1e-9 and "not used" in summary["warnings"][0]


@pytest.mark.parametrize("name, make", [
    ("multigrid", lambda: traps.singular("", engineers.neumann(22, 3), 0)),
    ("scaled-lsmr", lambda: of_fit("", fits.ranking(6000, 6))),
    ("normal-cholesky", lambda: of_fit("", fits.bundle(30, 1500))),
    ("svd", lambda: of_fit("", fits.polynomial(50000, 1, 1e14)))])
def test_the_back_end_that_suits_is_chosen(name, make):
    trap = make()
    x, summary = solve(save(trap.A, trap.b))
    assert error(x, trap.x) < 1e-9 and summary["backend"] == name


@pytest.mark.parametrize("backend", ["svd", "cholesky", "filter", "multigrid"])
def test_more_columns_than_a_block(backend):
    system = engineers.neumann(9, 2, 10)
    b = np.random.default_rng(0).normal(size=(81, 70)) * np.logspace(-100, 100, 70)
    x, summary = solve(save(system.A, b), "--backend", backend)
    expected = np.linalg.pinv(system.A.toarray(), 1e-12) @ b
    for own, right, column in zip(x.reshape(81, 70).T, expected.T, summary["columns"]):
        assert error(own, right) < max(10 * column["error_estimate"], 1e-12) < 1e-8


def test_central_differences_keep_their_fill_small():
    m = 121
    first = sparse.diags([-1.0, 1], [-1, 1], (m, m)) * (m - 1) / 2
    second = sparse.diags([-1.0, 2, -1], [-1, 0, 1], (m, m)) * 1e-4 * (m - 1) ** 2
    a = sparse.kronsum(second + first, second + first / 2)
    x = np.random.default_rng(0).random(m * m)
    found, _ = solve(save(a, a @ x), "--backend", "lu", "--max-memory", 150)
    assert error(found, x) < 1e-12


# Longley's data and NIST's certified coefficients, from its Statistical Reference Datasets.
LONGLEY = """60323 83.0 234289 2356 1590 107608 1947 61122 88.5 259426 2325 1456 108632 1948
60171 88.2 258054 3682 1616 109773 1949 61187 89.5 284599 3351 1650 110929 1950
63221 96.2 328975 2099 3099 112075 1951 63639 98.1 346999 1932 3594 113270 1952
64989 99.0 365385 1870 3547 115094 1953 63761 100.0 363112 3578 3350 116219 1954
66019 101.2 397469 2904 3048 117388 1955 67857 104.6 419180 2822 2857 118734 1956
68169 108.4 442769 2936 2798 120445 1957 66513 110.8 444546 4681 2637 121950 1958
68655 112.6 482704 3813 2552 123366 1959 69564 114.2 502601 3931 2514 125368 1960
69331 115.7 518173 4806 2572 127852 1961 70551 116.9 554894 4007 2827 130081 1962"""
CERTIFIED = [-3482258.63459582, 15.0618722713733, -0.358191792925910E-01, -2.02022980381683,
             -1.03322686717359, -0.511041056535807E-01, 1829.15146461355]


def test_longley_has_fourteen_digits():
    data = np.array(LONGLEY.split(), float).reshape(16, 7)
    x, _ = solve(save(np.c_[np.ones(16), data[:, 1:]], data[:, 0]))
    assert abs(x / CERTIFIED - 1).max() < 2e-14


def test_a_polynomial_of_degree_ten():
    """As ill-conditioned as NIST's Filip. The truth solves the normal equations exactly."""
    t = np.random.default_rng(0).uniform(-8.8, -3.1, 82)
    a, b = np.vander(t, 11, increasing=True), np.tanh(t + 6)
    exact = np.vectorize(Fraction)(np.c_[a, b])
    rows = exact[:, :11].T @ exact
    for i in range(11):
        rows[i] /= rows[i, i]
        rows -= np.outer(rows[:, i] * (np.arange(11) != i), rows[i])
    x, summary = solve(save(a, b))
    assert abs(x / rows[:, 11].astype(float) - 1).max() < 1e-10 and summary["rank"] == 11


def test_multigrid_in_a_config():
    write("x.json", json.dumps({
        "matrix": {"generator": "neumann-jumps", "m": 24},
        "methods": [{"method": "gmres", "preconditioner": "multigrid"}],
        "cases": [{"name": "c", "rhs": "rand", "metric": "error", "max_iterations": 200}]}))
    rsmar("run", "x.json", "--no-plot")
    history = np.genfromtxt("results/x/c/gmres.csv", delimiter=",", names=True)
    assert history["error"][-1] < 1e-9 and len(history) < 80


def test_entries_near_underflow_do_not_overflow_the_scaling():
    """The inverse Laplace transform has no gap, so only a rank tolerance gives it an answer."""
    a = scipy.io.mmread(path := real("i_laplace_100")["file"])
    np.save("b.npy", b := a @ np.ones(100))
    words = path, "b.npy"
    assert "ill-conditioned" in rsmar("solve", *words, "-o", "x", status=1)
    x, _ = solve(*words, "--rank-tolerance", 1e-8)
    assert error(x, np.linalg.pinv(a.toarray(), 1e-8) @ b) < 1e-7


def test_a_close_call_on_a_scaled_matrix_says_what_was_truncated():
    a = scipy.io.mmread(path := real("oscil_dcop_24")["file"])
    np.save("b.npy", b := np.random.default_rng(0).normal(size=a.shape[0]))
    x, summary = solve(path, "b.npy")
    assert "scaled to one size" in summary["message"]
    for name, side in ("Z.npy", []), ("W.npy", ["--left"]):
        rsmar("null", path, "-o", name, "--format", "npy", *side)
    z, w, r = np.load("Z.npy"), np.load("W.npy"), (b - a.astype(np.longdouble) @ x).astype(float)
    assert z.shape[1] == w.shape[1] == len(b) - summary["rank"]
    assert np.linalg.norm(z.T @ x) < 1e-6 * np.linalg.norm(x)
    assert np.all(abs(r - w @ (w.T @ r)) <= 1e-13 * (abs(a) @ abs(x)).max())
    assert "scaled" not in solve(path, "b.npy", "--rank-tolerance", 7e-15)[1]["message"]
