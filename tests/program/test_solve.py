"""rsmar solve and rsmar info, against NumPy's SVD."""
import errno
import json
import os
from pathlib import Path

import numpy as np
import pytest

from helpers import PATH_GRAPH, convection_diffusion, error, info, market, rsmar, solve, write

RANDOM = np.random.default_rng(2)
LOW_RANK = RANDOM.normal(size=(20, 8)) @ RANDOM.normal(size=(8, 20))
SKEW = np.triu(RANDOM.normal(size=(9, 9)), 1)


def system(a):
    b = np.random.default_rng(3).normal(size=len(a))
    return write("a", market(a)), write("b", market(b)), np.linalg.pinv(a, 1e-12) @ b


@pytest.mark.parametrize("a, rank, symmetry, range_symmetric", [
    (convection_diffusion(12), 143, "none", "yes"),
    (PATH_GRAPH, 2, "symmetric", "yes"),
    (SKEW - SKEW.T, 8, "skew-symmetric", "yes"),
    (LOW_RANK, 8, "none", "no"),
    (LOW_RANK[:12], 8, "none", "no"),
    (np.array([[0.0, 1], [0, 0]]), 1, "none", "no"),
], ids=range(6))
def test_the_default_gives_the_pseudoinverse_solution(a, rank, symmetry, range_symmetric):
    *paths, expected = system(a)
    x, summary = solve(*paths)
    assert error(x, expected) < 1e-11
    assert (summary["nullity"], summary["system"], summary["minimum_norm"]) == (
        a.shape[1] - rank, "inconsistent", "yes")
    assert summary["range_symmetric"] == range_symmetric
    about = info("a")
    assert (about["rank"], about["symmetry"], about["range_symmetric"]) == (
        rank, symmetry, range_symmetric)
    assert ("gmres" in about["methods"]) == (range_symmetric == "yes")


@pytest.mark.parametrize("copies", [1, 25])  # for the SVD, and for sparse QR
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.long
def test_range_symmetry_is_never_misjudged(copies, seed):
    random = np.random.default_rng(seed)
    q, u, v = (np.linalg.qr(random.normal(size=(rows, 28)))[0] for rows in (30, 28, 28))
    a = q @ (u * np.logspace(0, -7, 28)) @ v.T @ q.T
    *paths, expected = system(np.kron(np.eye(copies), a))
    assert error(solve(*paths)[0], expected) < 1e-6
    system(np.kron(np.eye(copies), a[::-1]))
    assert info("a")["range_symmetric"] != "yes"


def test_a_named_method_lifts_and_keeps_x0():
    *paths, expected = system(convection_diffusion(12))
    x, summary = solve(*paths, "--method", "RSMAR-II", "--x0", write("x0", "7\n" * 144))
    assert summary["lifted"] and error(x - 7, expected) < 1e-8


def test_a_named_method_refuses_a_matrix_that_is_not_range_symmetric():
    system(LOW_RANK)
    write("b", market(LOW_RANK @ np.ones(20)))  # consistent, so the residual shows nothing
    message = rsmar("solve", "a", "b", "-o", "x", "--method", "gmres", status=1)
    assert "not range-symmetric" in message and "NOT CONVERGED" in Path("x").read_text()


def test_x_is_written_through_a_link():
    write("kept/x", "old")
    Path("x.mtx").symlink_to("kept/x")
    solve(*system(PATH_GRAPH)[:2])
    assert Path("x.mtx").is_symlink() and "MatrixMarket" in Path("kept/x").read_text()


def test_a_limit_is_not_success():
    system(convection_diffusion(12))
    text = rsmar("solve", "a", "b", "-o", "x", "--max-iterations=3", "--json", "--method=gmres",
                 status=1)
    summary = json.JSONDecoder().raw_decode(text)[0]
    assert (summary["converged"], summary["stop"]) == (False, "iteration-limit")


@pytest.mark.parametrize("words, cause", [
    ("a -o x", "one is needed"), ("a b", "-o X.mtx"), ("a b -o x --method gmres", "rectangular"),
    ("a b -o x --metod lsqr", 'did you mean "--method"'), ("a b -o x --restart -1", "--restart"),
    ("absent.mtx b -o x", f"absent.mtx: {os.strerror(errno.ENOENT)}")])
def test_misuse(words, cause):
    system(LOW_RANK[:12])
    assert cause in rsmar("solve", *words.split(), status=2)


@pytest.mark.parametrize("a, words", [
    (np.triu(np.ones((40, 40))), ["--backend", "cholesky"]),
    (np.eye(40) - np.ones((40, 40)) / 20, ["--backend", "cholesky"]),
    (np.ones((40, 40)) - np.eye(40), ["--backend", "multigrid"]),
    (np.tri(40), ["--backend", "normal-cholesky"]), (np.eye(3), ["--backend", "qr"]),
    (np.tri(40), ["--backend", "lsmr", "--method", "gmres"]),
    (np.tri(40), ["--backend", "lu", "--preconditioner", "none"]),
    (np.tri(40), ["--backend", "lu", "--noise", 0.1])])
def test_a_back_end_that_does_not_suit_is_misuse(a, words):
    said = rsmar("solve", write("A.mtx", market(a)), write("b.mtx", market(a[:, :1])), "-o", "x",
                 *words, status=2)
    assert "back end" in said and "memory" not in said and not Path("x").exists()


@pytest.mark.parametrize("backend, method, named", [
    ("lu", "gmres", "lu"), ("jacobi", "gmres", "jacobi"), ("lsmr", "lsmr", "named-method")])
def test_a_back_end_is_used_beside_a_method(backend, method, named):
    x, summary = solve(write("A.mtx", market(np.tri(40))), write("b.mtx", market(np.ones((40, 1)))),
                       "--backend", backend, "--method", method)
    assert (summary["backend"], summary["method"]) == (named, method)
    assert error(x, np.eye(40)[0]) < 1e-12
