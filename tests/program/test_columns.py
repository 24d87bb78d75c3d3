"""Several right-hand sides, complex systems, and null spaces as answers."""
import json

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sparse

import engineers
from helpers import config, error, info, rsmar, solve, write


def save(a, b=None, **more):
    scipy.io.savemat("s.mat", {"A": sparse.csc_matrix(a), "b": [] if b is None else b, **more},
                     oned_as="column")
    return "s.mat"


def null(*words):
    summary = json.loads(rsmar("null", *words, "-o", "z.mtx", "--json"))
    z = sparse.csc_matrix(scipy.io.mmread("z.mtx"))
    assert summary["nullity"] == z.shape[1]
    assert z.shape[1] == 0 or abs(z.conj().T @ z - sparse.eye(z.shape[1])).max() < 1e-13
    return z


def distance(z, spanning):
    """The sine of the largest angle between two spaces."""
    z, q = z.toarray(), np.linalg.qr(spanning)[0]
    assert z.shape == q.shape
    return np.linalg.norm(z - q @ (q.conj().T @ z), 2)


def test_each_column_gets_its_x_and_verdict():
    plate = engineers.truss((20, 12))
    b = np.random.default_rng(0).normal(size=(480, 3))
    b[:, 1] = plate.A @ b[:, 1]
    x, summary = solve(save(plate.A, b))
    expected = np.column_stack([engineers.reference(plate, column) for column in b.T])
    assert error(x, expected.ravel()) < 1e-10
    columns = summary["columns"]
    assert [c["system"] for c in columns] == ["inconsistent", "consistent", "inconsistent"]
    assert summary["error_estimate"] == max(c["error_estimate"] for c in columns)
    assert error(solve("s.mat", "--column", 2)[0], expected[:, 1]) < 1e-10


def test_one_column_that_fails_fails_all():
    save(np.diag(np.arange(1.0, 41)), np.c_[np.eye(40)[0], np.ones(40)])
    text = rsmar("solve", "s.mat", "-o", "x", "--method=gmres", "--max-iterations=3", status=1)
    assert "Column 1: solved" in text and "Column 2: NOT CONVERGED" in text


def complex_family(kind, n, rank, condition, random):
    u, v = (np.linalg.qr(random.normal(size=(n, rank)) + 1j * random.normal(size=(n, rank)))[0]
            for _ in "uv")
    sigma = np.geomspace(1, 1 / condition, rank) * random.choice([-1, 1], rank)
    a = (u * sigma) @ {"hermitian": u.conj(), "symmetric": u, "none": v}[kind].T
    return {"hermitian": (a + a.conj().T) / 2, "symmetric": (a + a.T) / 2, "none": a}[kind]


@pytest.mark.parametrize("n, rank, condition", [(3, 2, 2), (30, 20, 1e6), (200, 197, 1e3)])
@pytest.mark.parametrize("kind", ["hermitian", "symmetric", "none"])
def test_a_complex_system(kind, n, rank, condition):
    random = np.random.default_rng(n)
    a = complex_family(kind, n, rank, condition, random)
    for b in random.normal(size=n), a @ (random.normal(size=n) + 1j * random.normal(size=n)):
        x, summary = solve(save(a, b))
        estimate = summary["error_estimate"]
        assert error(x, np.linalg.pinv(a, 1e-12) @ b) < max(10 * estimate, 1e-12) < 1e-5
        assert summary["nullity"] == n - rank
    about = info("s.mat")
    assert (about["rows"], about["rank"], about["symmetry"]) == (n, rank, kind)
    assert distance(null("s.mat"), scipy.linalg.null_space(a, 1e-12)) < 1e-8
    assert distance(null("s.mat", "--left"), scipy.linalg.null_space(a.conj().T, 1e-12)) < 1e-8


@pytest.mark.parametrize("kind, method", [("hermitian", "minres"), ("symmetric", "minares-ii")])
def test_a_complex_system_with_a_method_a_start_and_null_spaces(kind, method):
    a = complex_family(kind, 20, 18, 10, np.random.default_rng(1))
    b, x0 = np.arange(20.0), 1j * np.ones(20)
    save(a, b, x0=x0, Z=scipy.linalg.null_space(a), W=scipy.linalg.null_space(a.conj().T))
    x, summary = solve("s.mat", "--method", method, *(word for flag in (
        "--x0", "--null-space", "--left-null-space") for word in (flag, "s.mat")))
    assert error(x, x0 + np.linalg.pinv(a, 1e-12) @ (b - a @ x0)) < 1e-10
    assert summary["warnings"] == []


def test_an_experiment_refuses_a_complex_matrix():
    assert "complex" in rsmar("run", config(matrix={"file": save(1j * np.eye(2))}), status=2)


def test_the_motions_of_a_beam():
    beam = engineers.truss((20, 5, 5))
    assert distance(null(save(beam.A)), beam.null.toarray()) < 1e-10


def test_a_stationary_vector_is_positive():
    chain = engineers.markov(40, 100)
    z = null(save(chain.A))
    assert distance(z, chain.null.toarray()) < 1e-10 and z.min() > 0
    assert distance(null("s.mat", "--left"), np.ones((1600, 1))) < 1e-10


@pytest.mark.parametrize("unit", [1, 1j, 1 + 2j])
def test_pieces_keep_the_basis_sparse(unit):
    graph = engineers.network(3000)
    z = null(save(unit * graph.A))
    assert z.nnz == 3000 and z.shape == graph.null.shape and abs(graph.A @ z).max() < 1e-12


@pytest.mark.parametrize("a", [engineers.curl_curl(9).A, engineers.gradient(30, 2).T],
                         ids=["large", "wide"])
@pytest.mark.long
def test_a_null_space_with_no_basis_at_hand(a):
    z = null(save(a))
    assert z.shape[1] == a.shape[1] - np.linalg.matrix_rank(a.toarray())
    assert abs(a @ z).max() < 1e-11
    assert "would not fit" in rsmar("null", "s.mat", "-o", "big", "--max-memory", 30, status=1)


def test_a_rank_tolerance_and_no_null_space():
    write("a", "1 0\n0 1e-5\n")
    assert null("a").shape == (2, 0)
    assert null("a", "--rank-tolerance", 1e-4).toarray().tolist() == [[0], [1]]
