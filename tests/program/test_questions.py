"""Noise, preconditioners in configs, and marked stops."""
import html
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import ill_posed
from helpers import config, convection_diffusion, error, history, manifest, rsmar, solve

PROBLEMS = ill_posed.problems(120)


def save(a, b):
    scipy.io.savemat("a.mat", {"A": scipy.sparse.csc_matrix(a), "b": np.reshape(b, (len(b), -1))})
    return "a.mat"


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("level", [1e-2, 1e-4])
@pytest.mark.long
def test_noise_is_as_good_as_scipys_lsqr(name, level):
    a, truth = PROBLEMS[name]
    b = np.array([ill_posed.with_noise(a @ truth, level, seed) for seed in range(4)]).T
    x, summary = solve(save(a, b), "--noise", level)
    for ours, load in zip(x.reshape(b.shape).T, b.T):
        assert error(a @ ours, load) <= 1.01 * level * (1 + 1e-9)
        assert error(ours, truth) <= 1.3 * error(ill_posed.lsqr(a, load, level)[0], truth)
    assert summary["regularised"] and summary["error_estimate"] is None
    assert summary["stop"] == "discrepancy" and summary["minimum_norm"] == "no"


@pytest.mark.parametrize("method", ["gmres", "rsmar-i", "dgmres", "minares-ii", "lsmr"])
def test_a_named_method_stops_at_the_first_step_that_fits(method):
    a, truth = PROBLEMS["phillips"]
    words = save(1e30 * a, ill_posed.with_noise(a @ truth, 1e-3, 0)), "--noise", 1e-3
    steps = solve(*words, "--method", method)[1]["iterations"]
    said = rsmar("solve", *words, "--method", method, "-o", "x.mtx", "--max-iterations", steps - 1,
                 status=1)
    assert "noise level was not reached" in said


@pytest.mark.parametrize("name", ["shaw", "Laplace transform"])
def test_what_the_summary_says(name):
    a, truth = PROBLEMS[name]
    words = "solve", save(a, ill_posed.with_noise(a @ truth, 1e-2, 0)), "-o", "x.mtx", "--noise"
    said = rsmar(*words, 1e-2)
    assert "regularised solution" in said and "A^+" not in said and "digit" not in said
    assert "noise level" in rsmar(*words, 1e-4, status=1)
    assert "less than 1" in rsmar(*words, 1, status=2)
    assert "preconditioner" in rsmar(*words, 1e-2, "--preconditioner", "factor", status=2)


@pytest.mark.parametrize("name", ["gravity", "shaw", "phillips"])
def test_generators_follow_their_definitions(name):
    a, truth = PROBLEMS[name]
    rsmar("run", config(matrix={"generator": name, "n": 120}, methods=["lsqr"],
                        cases=[{"name": "c", "max_iterations": 3}]), "--no-plot")
    x = scipy.sparse.linalg.lsqr(a, a @ truth, atol=0, btol=0, iter_lim=3)[0]
    curve = history("results/x/c/lsqr.csv")
    assert np.allclose([curve["residual"][0], curve["true_error"][3]],
                       [np.linalg.norm(a @ truth), error(x, truth)], rtol=1e-9)


def test_a_skewed_blur_its_noise_its_mark_and_its_pictures():
    path = config(matrix={"generator": "blur", "m": 16, "skew": 0.6}, methods=["lsqr"], cases=[
        {"name": "exact", "max_iterations": 1}, {"name": "c", "noise": 0.05, "max_iterations": 40}])
    for reused in False, True:
        rsmar("run", path)
        curve = manifest()["curves"][1]
        assert curve["reused"] == reused
    truth, exact, b, x = (np.loadtxt(f"results/x/{name}.txt").ravel() for name in
                          ("c/true", "exact/blurred", "c/blurred", "c/lsqr.restored"))
    a = ill_posed.blur(16, 1.5, 0.6)[0]
    theirs, products = ill_posed.lsqr(a, b, 0.05)
    assert error(exact, a @ truth) < 1e-3 and abs(error(b, exact) - 0.05) < 1e-3
    assert error(x, theirs) < 1e-2 and curve["mark"]["products"] == products - 1
    assert Path("results/x/x-pictures.png").stat().st_size > 1000


@pytest.mark.parametrize("matrix", [{"generator": "neumann-jumps", "m": 8, "contrast": 30},
                                    {"generator": "stokes", "m": 5}])
@pytest.mark.parametrize("kind", ["jacobi", "shifted-lu"])
def test_only_our_preconditioning_gives_the_pseudoinverse_solution(matrix, kind):
    methods = [{"method": "gmres", "name": way, "preconditioner": kind, "preconditioning": way}
               for way in ("right", "pseudoinverse")]
    rsmar("run", config(matrix=matrix, methods=methods, cases=[
        {"name": "c", "rhs": "A*rand", "metric": "error", "max_iterations": 400}]), "--no-plot")
    right, ours = (history(f"results/x/c/{method['name']}.csv") for method in methods)
    solved = np.argmax(right["residual"] < 1e-9 * right["residual"][0])
    assert solved > 0 and right["error"][solved] > 1e-4 and ours["error"][-1] < 1e-10
    assert np.all(np.diff(ours["matvecs"]) > 0)


def test_own_stops_and_cases_with_matrices_and_methods_of_their_own():
    claims = [{"claim": "honest", "method": "minres"},
              {"claim": "stops-near-best", "method": "minres", "decades": 0, "expect": "depends"}]
    path = config(methods=["rsmar-ii", "minres"], section="Mine <b>", rounding_copies=3, cases=[
        {"name": "inconsistent", "methods": ["RSMAR-II"], "own_stop": True, "max_iterations": 5},
        {"name": "c", "matrix": {"generator": "neumann-laplacian", "m": 9}, "own_stop": True,
         "claims": claims, "max_iterations": 30}])
    for command in "baseline", "check", "run":
        rsmar(command, path)
    assert "3 runs" in rsmar("run", path, "--dry-run")
    for curve in manifest()["curves"]:
        mark = curve["mark"]
        assert mark["converged"] and mark["value"] < 1e-11 and mark["error_estimate"] < 1e-9
    assert [each["rows"] for each in manifest()["matrices"]] == [144, 81]
    rsmar("report")
    assert "<h1 class=section>Mine <b>" in html.unescape(Path("results/index.html").read_text())


def test_the_condition_number_of_a_smooth_spectrum_is_not_underestimated():
    a = convection_diffusion(30)
    sigma = np.linalg.svd(a, compute_uv=False)
    summary = solve(save(a, a @ np.random.default_rng(0).random(900)), "--method", "rsmar-i")[1]
    assert 0.5 < summary["condition"] * sigma[-2] / sigma[0] <= 1.001


@pytest.mark.parametrize("keys, words", [
    ({"methods": [{"method": "gmres", "preconditioning": "right"}]}, 'needs a "preconditioner"'),
    ({"methods": [{"method": "minres", "preconditioner": "jacobi", "preconditioning": "right"}]},
     "Lanczos"),
    ({"cases": [{"name": "c", "metric": "true_error"}]}, 'needs "A*x"'),
    ({"cases": [{"name": "c", "rhs": "A*x"}]}, "true x"),
    ({"cases": [{"name": "c", "own_stop": True, "metric": "residual"}]}, "needs the metric"),
    ({"cases": [{"name": "c", "matrix": {"generator": "shaw", "n": [8, 9]}}]}, "one matrix"),
    ({"cases": [{"name": "c", "matrix": {"file": "no.mtx"}}]}, "cases[0].matrix.file"),
    ({"methods": ["gmres"], "cases": [{"name": "c", "methods": ["gmers"]}]}, 'mean "gmres"'),
    ({"methods": ["gmres"], "cases": [{"name": "c", "claims": [
        {"claim": "stops-near-best", "method": "gmres"}]}]}, '"noise" or "own_stop"')])
def test_errors(keys, words):
    assert words in rsmar("run", config(**keys), "--no-plot", status=2)
