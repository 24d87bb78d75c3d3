"""Systems from engineering, whose answers come from their known null spaces."""
import json
import os
import pty
import re
import subprocess
import time

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse

import engineers
import traps
from helpers import RSMAR, error, market, rsmar, solve, write


def save(a, b):
    scipy.io.savemat("s.mat", {"A": sparse.csc_matrix(a), "b": np.reshape(b, (-1, 1))})
    return "s.mat"


def check(trap, *options, accuracy=1e-8):
    x, summary = solve(save(trap.A, trap.b), *trap.options, *options)
    assert error(x, trap.x) < accuracy and summary["error_estimate"] <= 1e-3
    return summary


def relatives():
    rock, flow, edge = engineers.neumann(33, 2, 100, 5), engineers.stokes(23), np.arange(33)
    yield traps.penalised("penalty-1e20", rock, edge, 1e20, 1)
    yield traps.unit_rows("unit-rows-1e18", rock, edge, 1e18, 1)
    yield traps.unit_rows("unit-rows-1e-14", rock, edge, 1e-14, 1)
    for pressure, velocity in (1e-4, 1e8), (1e10, -1e-11):
        yield traps.in_units(f"mantle-{pressure:g}", flow,
                             np.where(flow.A.diagonal() == 0, pressure, velocity), 1)
    yield traps.rounded("seven-digits", engineers.truss((20, 12)), 7, 1)
    yield traps.consistent("short-queue", traps.birth_death(np.ones(99), np.full(99, 3.0)), 1)


@pytest.mark.parametrize("trap", [*traps.traps(), *relatives()], ids=lambda trap: trap.name)
def test_a_trap(trap):
    check(trap, accuracy=1e-6 if trap.name == "contrast-1e8" else 1e-9)


SMALL = {"reservoir": engineers.neumann(14, 3, 1e4), "convection": engineers.convection(50, 10),
         "network": engineers.network(5000), "beam": engineers.truss((12, 6, 6)),
         "stokes": engineers.stokes(20), "oseen": engineers.stokes(20, 40),
         "magnet": engineers.curl_curl(8), "ocean": engineers.stretched(24, 3),
         "markov": engineers.markov(24, 3)}


LONG = ("network", "jacobi"), ("reservoir", "none"), ("magnet", "jacobi")


@pytest.mark.parametrize("name, preconditioner", [
    pytest.param(name, route, marks=[pytest.mark.plain_build] * ((name, route) in LONG))
    for name in SMALL for route in ("auto", "factor", "jacobi", "none")])
@pytest.mark.long
def test_each_kind_by_each_route(name, preconditioner):
    trap = traps.singular(name, SMALL[name], 1)
    summary = check(trap, "--preconditioner", preconditioner, accuracy=1e-7)
    x = scipy.io.mmread("x.mtx").ravel()
    assert error(x, trap.x) < max(10 * summary["error_estimate"], 1e-12)
    assert summary["nullity"] in (SMALL[name].null.shape[1], None)
    assert preconditioner in ("auto", "jacobi", summary["preconditioner"])


@pytest.mark.parametrize("digits", [6, 10])
def test_saved_digits_get_a_warning_whose_advice_works(digits):
    trap = traps.rounded("", engineers.neumann(20, 2, 10), digits, 0)
    x, summary = solve(save(trap.A, trap.b))
    assert error(x, np.linalg.solve(trap.A.toarray(), trap.b)) < 10 * summary["error_estimate"]
    (warning,) = summary["warnings"]
    tolerance = warning.split("--rank-tolerance ")[1].split()[0]
    assert error(solve("s.mat", "--rank-tolerance", tolerance)[0], trap.x) < 1e-9


@pytest.mark.parametrize("tolerance", [1e-3, 2e-2])
def test_a_rank_tolerance_is_numpys(tolerance):
    a, b = engineers.neumann(37, 2).A, np.arange(37.0**2)
    expected = np.linalg.pinv(a.toarray(), tolerance, hermitian=True) @ b
    assert error(solve(save(a, b), "--rank-tolerance", tolerance)[0], expected) < 1e-9


@pytest.mark.parametrize("b, expected, warnings", [([1, 1], [1, 0], 1), ([1, 1e-20], [1, 1], 0)])
def test_a_negligible_row_is_noise_or_in_other_units(b, expected, warnings):
    x, summary = solve(save(np.diag([1, 1e-20]), b))
    assert error(x, expected) < 1e-15 and len(summary["warnings"]) == warnings


@pytest.mark.parametrize("preconditioner", ["auto", "jacobi"])
@pytest.mark.parametrize("columns, word", [([0, 1, 2], None), ([0, 1], "incomplete"),
                                           ([0, 1, 2, 3], "wrong")])
def test_a_given_null_space_is_checked(columns, word, preconditioner):
    plate = engineers.truss((20, 12))
    vectors = np.column_stack([plate.null.toarray(), np.arange(480.0)])[:, columns]
    warnings = check(traps.singular("", plate, 0), "--null-space", write("z", market(vectors)),
                     "--preconditioner", preconditioner)["warnings"]
    assert [word in warning for warning in warnings] == [True] * bool(word)


@pytest.mark.parametrize("missing", [0, 1])
def test_a_large_sparse_null_space_is_checked(missing):
    pairs = sparse.kron(sparse.eye(4000), [[1.0, -1], [-1, 1]])
    scipy.io.mmwrite("z.mtx", sparse.kron(sparse.eye(4000, 4000 - missing), [[1.0], [1]]))
    x, summary = solve(save(pairs, np.arange(8000.0)), "--null-space", "z.mtx")
    assert error(x, np.tile([-0.25, 0.25], 4000)) < 1e-10 and len(summary["warnings"]) == missing


@pytest.mark.parametrize("seed", range(3))
def test_many_tiny_pieces(seed):
    random = np.random.default_rng(seed)
    blocks = [random.normal(size=(n, rank)) @ random.normal(size=(rank, n))
              for n in random.integers(2, 10, 500) for rank in [random.integers(1, n + 1)]]
    parts = [random.normal(size=len(block)) for block in blocks]
    x, summary = solve(save(sparse.block_diag(blocks), np.hstack(parts)))
    expected = np.hstack([np.linalg.pinv(a, 1e-13) @ b for a, b in zip(blocks, parts)])
    assert error(x, expected) < 10 * summary["error_estimate"] < 1e-7
    assert summary["nullity"] == sum(len(a) - np.linalg.matrix_rank(a) for a in blocks)


def test_a_factorisation_that_does_not_fit_gives_way():
    trap = traps.singular("", engineers.neumann(120, 2, 10), 0)
    assert check(trap)["preconditioner"] == "factor"
    assert check(trap, "--max-memory", 6.5)["preconditioner"] != "factor"


def test_asymmetry_in_the_last_bits_is_symmetry():
    trap = traps.singular("", engineers.neumann(30, 2), 0)
    trap.A.data *= 1 + 2e-16 * np.random.default_rng(0).integers(-2, 3, trap.A.nnz)
    assert check(trap, "--method", "minres")["range_symmetric"] == "yes"


def test_equal_input_gives_equal_bytes_on_any_threads():
    system = engineers.neumann(200, 2, 100)
    save(system.A, engineers.right_hand_side(system))
    for threads in "13":
        rsmar("solve", "s.mat", "-o", threads, OMP_NUM_THREADS=threads)
    assert open("1").read() == open("3").read()


def test_the_text_leads_with_the_verdict():
    save(engineers.neumann(20, 2).A, np.arange(400.0))
    verdict, digits, *_ = rsmar("solve", "s.mat", "-o", "x").splitlines()
    assert verdict.startswith("x is A^+ b") and "digits" in digits
    text = rsmar("solve", "s.mat", "-o", "x", "--method=lsqr", "--max-iterations=2", status=1)
    assert text.startswith("NOT CONVERGED") and "--max-iterations" in text


def test_a_long_solve_shows_progress_on_a_terminal():
    system = engineers.neumann(150, 2, 1e12)
    save(system.A, engineers.right_hand_side(system))
    ours, theirs = pty.openpty()
    started = time.monotonic()
    with subprocess.Popen([RSMAR, "solve", "s.mat", "-o", "x", "--method=lsqr",
                           "--max-iterations=1000000000"], stderr=theirs) as process:
        os.close(theirs)
        shown = os.read(ours, 100)
        process.kill()
    os.close(ours)
    assert 1 <= int(re.search(rb" (\d+) s", shown)[1]) <= time.monotonic() - started + 0.5


def test_the_json_has_every_released_key():
    released = """method automatic converged stop iterations products seconds residual a_residual
        transpose_residual b_norm x_norm a_norm condition system lifted range_symmetric
        minimum_norm message"""
    summary = json.loads(rsmar("solve", save(np.eye(2), [1, 2]), "-o", "x", "--json"))
    assert set(released.split()) < set(summary)
