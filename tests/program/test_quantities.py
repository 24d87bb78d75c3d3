"""The quantities that explain a curve, against dense NumPy; and their panels, claims and bands."""
import re
import resource
from pathlib import Path

import numpy as np
import pytest

from helpers import (config, files, history, market, rsmar, setting, shown_in, warnings, write)

ARNOLDI = ["gmres", "rrgmres", "rsmar-i", "rsmar-ii", "dgmres"]
LANCZOS = ["minres", "minres-qlp", "minares-i", "minares-ii"]
GOLUB_KAHAN = ["lsqr", "lsmr"]
FROM_A_R0 = {"rsmar-i", "dgmres", "minares-i"}
MINIMISE_A_R = {"rsmar-i", "rsmar-ii", "dgmres", "minares-i", "minares-ii", "lsmr"}
ALL = ["solution_norm", "backward_error", "ls_backward_error", "estimate", "orthogonality",
       "condition"]
norm = np.linalg.norm


def system(seed, is_symmetric, n=120, scale=1.0):
    """Singular, range-symmetric and inconsistent."""
    random = np.random.default_rng(seed)
    q = np.linalg.qr(random.normal(size=(n, n)))[0][:, :n - 3]
    core = np.diag(np.linspace(1, 30, n - 3))
    if not is_symmetric:
        core += 0.5 * random.normal(size=core.shape)
    a = scale * q @ core @ q.T
    return (a + a.T) / 2 if is_symmetric else a, random.normal(size=n) / scale ** 0.5


def run(a, b, methods, panels=ALL, *flags, **case):
    write("a.mtx", market(a))
    write("b.mtx", market(b))
    case = {"name": "c", "rhs": {"file": "b.mtx"}, "metric": "residual", **case}
    rsmar("run", config(matrix={"file": "a.mtx"}, methods=methods,
                        cases=[{**case, "panels": panels} if panels else case]), *flags)
    return [history(f"results/x/c/{m if isinstance(m, str) else m['name']}.csv") for m in methods]


def krylov(multiply, start, count):
    """An orthonormal basis, by Householder's QR."""
    v = start[:, None] / norm(start)
    while v.shape[1] < count:
        v = np.linalg.qr(np.column_stack([v, multiply(v[:, -1])]))[0]
    return v


def dense_step(method, a, b, k):
    """x_k, the norm that it minimises, and the projected matrix."""
    if method in GOLUB_KAHAN:
        space = krylov(lambda v: a.T @ (a @ v), a.T @ b, k)
        projected = a @ space
    else:
        space = krylov(a.dot, a @ b if method in ("rrgmres", "dgmres") else b, k)
        projected = a @ krylov(a.dot, a @ b if method in FROM_A_R0 else b, k)
    weight = (a.T if method == "lsmr" else a) if method in MINIMISE_A_R else np.eye(len(b))
    x = space @ np.linalg.lstsq(weight @ a @ space, weight @ b, rcond=None)[0]
    return x, norm(weight @ (b - a @ x)), projected


@pytest.mark.parametrize("seed, scale", [(0, 1), (1, 1e7), (2, 1e-5)])
@pytest.mark.parametrize("method", ARNOLDI + LANCZOS + GOLUB_KAHAN)
@pytest.mark.long
def test_each_quantity_agrees_with_numpy(method, seed, scale):
    a, b = system(seed, method in LANCZOS, scale=scale)
    if method in GOLUB_KAHAN:
        a = a[:, :90]
    h, = run(a, b, [method], ALL, "--no-plot", max_iterations=14)
    assert len(h) == 15 and np.isnan([h["condition"][0], h["orthogonality"][0]]).all()
    first = a.T @ b if method == "lsmr" else a @ b if method in MINIMISE_A_R else b
    assert h["estimate"][0] == pytest.approx(norm(first))
    for k in range(1, 15):
        x, minimum, projected = dense_step(method, a, b, k)
        r = b - a @ x
        truth = {"solution_norm": norm(x), "estimate": minimum,
                 "backward_error": norm(r) / (norm(a, 2) * norm(x) + norm(b)),
                 "ls_backward_error": norm(a.T @ r) / (norm(a, 2) * norm(r))}
        for name, value in truth.items():
            assert h[name][k] == pytest.approx(value, rel=1e-6, abs=0), (name, k)
        assert 1 - 1e-8 <= np.linalg.cond(projected) / h["condition"][k] <= 1.5
        assert 0 < h["orthogonality"][k] < 1e-11


@pytest.mark.parametrize("seed", range(6))
def test_the_condition_follows_a_jump_and_keeps_above_its_bound(seed):
    random = np.random.default_rng(seed)
    a, b = system(seed, False, n=90)
    a = a @ np.diag(10.0 ** random.choice([0, 0, -2, -4], 90)) if seed % 2 else a
    h, = run(a, b, ["gmres"], ["condition", "condition_bound"], "--no-plot", max_iterations=80)
    v = krylov(a.dot, b, 80)
    least = b - a @ np.linalg.pinv(a, 1e-12) @ b
    for k in range(1, 81):
        exact = np.linalg.cond(a @ v[:, :k])
        if exact < 1e7:
            image = np.linalg.qr(a @ v[:, :k])[0][:, :k - 1]
            r = b - image @ (image.T @ b)
            bound = norm(a @ v[:, :k], 2) / norm(a, 2) * norm(r) / norm(r - least)
            assert 1 - 1e-6 <= exact / h["condition"][k] <= 2
            assert 0.999 <= bound / h["condition_bound"][k] <= 1.5


def recurrence_vectors(method, a, b, count):
    """The process as a textbook has it, with its rounding errors."""
    if method in GOLUB_KAHAN:
        u, v = b / norm(b), [a.T @ b / norm(a.T @ b)]
        while len(v) < count:
            u = a @ v[-1] - (u @ a @ v[-1]) * u
            w = a.T @ (u / norm(u)) - norm(u) * v[-1]
            u /= norm(u)
            v.append(w / norm(w))
        return np.array(v).T
    start = a @ b if method in FROM_A_R0 else b
    v = [start / norm(start)]
    while len(v) < count:
        w = a @ v[-1]
        for earlier in v if method in ARNOLDI else v[-2:]:
            w = w - (earlier @ w) * earlier
        v.append(w / norm(w))
    return np.array(v).T


@pytest.mark.parametrize("method", ARNOLDI + LANCZOS + GOLUB_KAHAN)
def test_orthogonality_is_lost_as_in_numpy(method):
    """Rounding decides the digits, which the library's tests check on its very vectors."""
    random = np.random.default_rng(5)
    a = np.diag(np.append(np.linspace(1, 1.5 if method in ARNOLDI else 9, 299), 14.0))
    b = random.normal(size=300)
    steps = 150 if method in ARNOLDI else 40
    h, = run(a, b, [method], ["orthogonality"], "--no-plot", max_iterations=steps)
    v = recurrence_vectors(method, a, b, steps + 1)
    ours = h["orthogonality"][1:]
    theirs = np.array([norm(np.eye(k) - v[:, :k].T @ v[:, :k]) for k in range(2, len(ours) + 2)])
    assert ours[0] < 1e-14 and ours[-1] > 0.9
    assert np.max(np.abs(np.log10(np.maximum(ours, 1e-14) / np.maximum(theirs, 1e-14)))) < 2


def test_asking_changes_no_bit_and_no_count_of_threads_does():
    a, b = system(3, True, n=200)
    methods = ARNOLDI + LANCZOS + GOLUB_KAHAN + [{"method": "gmres", "restart": 9, "name": "r"}]
    plain = run(a, b, methods, None, "--no-plot", max_iterations=150)
    full = run(a, b, methods, ALL, "--no-plot", max_iterations=150)
    for before, after in zip(plain, full):
        assert all(before[name].tobytes() == after[name].tobytes() for name in before.dtype.names)
    assert full[-1]["condition"][10] == pytest.approx(1) and full[-1]["condition"][9] > 5
    rsmar("run", "x.json", "--no-plot", "--alone", "--out", "alone", OMP_NUM_THREADS="1")
    assert files("alone") == files("results")


def test_an_estimate_is_of_the_power_and_the_operator_that_the_method_has():
    a, b = system(4, False)
    high, right, inner = run(a + 40 * np.eye(120), b, [
        {"method": "dgmres", "index": 2, "name": "high"},
        {"method": "gmres", "name": "right", "preconditioner": "jacobi",
         "preconditioning": "right"},
        {"method": "gmres", "name": "inner", "preconditioner": "jacobi"}], max_iterations=5)
    square = np.linalg.matrix_power(a + 40 * np.eye(120), 2)
    space = (a + 40 * np.eye(120)) @ krylov((a + 40 * np.eye(120)).dot, square @ b, 5)
    least = np.linalg.lstsq(square @ space, square @ b, rcond=None)[1][0] ** 0.5
    assert high["estimate"][[0, 5]] == pytest.approx([norm(square @ b), least])
    assert right["estimate"] == pytest.approx(right["residual"])
    assert np.isnan(inner["estimate"]).all() and np.isfinite(inner["backward_error"]).all()


def test_a_quantity_that_does_not_fit_is_refused_before_the_run():
    case = {"name": "c", "max_iterations": 100000, "tolerance": 1e-3, "panels": ["orthogonality"]}
    path = config(matrix={"generator": "neumann-laplacian", "m": 1000}, methods=["minres"],
                  cases=[case])
    said = rsmar("run", path, status=3, limits=[(resource.RLIMIT_CPU, 60)])
    assert re.search(r'"orthogonality" needs \d+ GB', said) and not files("results")


OWN = """
import numpy as np
def richardson(A, b, maxiter, callback, gain=1.0):
    x = np.zeros(len(b))
    for k in range(1, maxiter + 1):
        r = b - A @ x
        x = x - 1e-3 * r
        callback(x, tau=gain / k, estimate=np.linalg.norm(r), y=np.cos(k) * gain,
                 sparse=k if k % 3 == 0 else None)
"""


def own(panels, gain=1.0, **case):
    write("own.py", OWN)
    method = {"python": "own.py:richardson", "options": {"gain": gain}}
    return config(methods=["gmres", method], rounding_copies=2, plot={"tikz": True},
                  cases=[{"name": "c", "max_iterations": 9, "panels": panels, **case}])


def test_a_methods_own_numbers_get_columns_and_panels():
    rsmar("run", own(["tau", ["residual", "estimate"], "y", "condition",
                      {"show": "sparse", "title": "Thirds", "plot": {"y": [0, 10]}}]),
          "--allow-code")
    h, k = history("results/x/c/richardson.csv"), np.arange(1, 10)
    assert list(h["tau"][1:]) == list(1 / k) and list(h["y"][1:]) == list(np.cos(k))
    assert h["estimate"][1:] == pytest.approx(h["residual"][:-1])
    assert list(np.isnan(h["sparse"])) == [step == 0 or step % 3 > 0 for step in range(10)]
    assert Path("results/x/c/gmres.csv").read_text().endswith(",,,\n")
    script = "results/x/x.gp"
    assert setting(script, "curve_label") == [
        "richardson", "GMRES, residual", "GMRES, estimate", "richardson, residual",
        "richardson, estimate", "richardson", "GMRES", "richardson"]
    assert setting(script, "panel_is_linear") == [0, 0, 1, 0, 1]
    assert setting(script, "panel_y_min")[2] < np.cos(3) and "Thirds" in shown_in("results/x/x.svg")
    tikz = Path("results/x/x.tikz").read_text()
    assert f"(3,{np.cos(3):.9g})" in tikz and f"(4,{np.log10(1 / 4):.5g})" in tikz
    first = files("results")
    assert rsmar("run", "x.json", "--allow-code").count("reused") == 2 and files("results") == first


def test_a_stored_history_may_have_them():
    write("h.csv", "iteration,residual,tau\n0,5,\n1,4,-0.5\n2,3,\n3,2,7\n")
    rsmar("run", config(methods=[{"name": "m", "history": {"c": "h.csv"}}],
                        cases=[{"name": "c", "panels": ["tau", "residual"]}]))
    np.testing.assert_equal(history("results/x/c/m.csv")["tau"], [np.nan, -0.5, np.nan, 7])


@pytest.mark.parametrize("command", ["run", "baseline"])
def test_a_name_that_no_method_gives_is_an_error(command):
    said = rsmar(command, own(["tua"]), "--allow-code", status=2)
    assert 'no method gives the quantity "tua"' in said and '"tau"' in said
    said = rsmar(command, config(cases=[{"name": "c", "panels": ["conditon"]}]), status=2)
    assert "cases[0]: panels[0]" in said and '"condition"' in said
    case = {"name": "c", "panels": ["condition_bound"], "max_iterations": 3}
    assert "no method gives" in rsmar(command, config(methods=["lsqr"], cases=[case]), status=2)


@pytest.mark.parametrize("call, words", [
    ("residual=1", "computes from the iterate"), ("tau=[1, 2]", "one real number"),
    ("tau='a'", "one real number"), ("matvecs=3", 'named "matvecs"'),
    ("**{'a b': 1}", "not one word"), ("**{f'v{i}': 1 for i in range(99)}", "more names")])
def test_a_bad_value_is_named(call, words):
    write("own.py", f"def f(A, b, maxiter, callback):\n    callback(A @ b, {call})\n")
    path = config(methods=[{"python": "own.py:f"}], cases=[{"name": "c"}])
    assert words in rsmar("run", path, "--allow-code", status=1)


@pytest.mark.parametrize("name, gain, words", [
    ("tau", 1.02, "tau is 1.0200e"), ("tau", -1, "tau is -1"), ("y", 1.02, "y is")])
def test_a_baseline_guards_a_quantity(name, gain, words):
    rsmar("baseline", own([name]), "--allow-code")
    rsmar("check", own([name]), "--allow-code")
    assert words in rsmar("check", own([name], gain), "--allow-code", status=1)
    assert "lacks the quantity" in rsmar("check", own([name, "sparse"]), "--allow-code", status=1)


def test_a_baseline_guards_a_negative_value():
    rsmar("baseline", own(["tau"], -1), "--allow-code")
    assert "-tau is" in rsmar("check", own(["tau"], -1.02), "--allow-code", status=1)


@pytest.mark.parametrize("claim, holds", [
    ({"claim": "monotone", "of": "tau"}, True),
    ({"claim": "monotone", "of": "sparse"}, False),
    ({"claim": "exceeds", "of": "sparse", "level": 8.5}, True),
    ({"claim": "exceeds", "of": "sparse", "level": 9}, False),
    ({"claim": "stays-above", "of": "sparse", "against": "tau"}, True),
    ({"claim": "stays-above", "of": "tau", "against": "sparse"}, False),
    ({"claim": "stays-above", "of": "estimate"}, True),
    ({"claim": "stays-above", "of": "tau"}, False),
    ({"claim": "smooth", "of": "sparse"}, False),
    ({"claim": "monotone", "of": "y"}, False),
    ({"claim": "coincides", "of": "solution_norm", "decades": 0.01}, False),
    ({"claim": "coincides", "of": "sparse", "against": "tau", "decades": 1}, False),
    ({"claim": "coincides", "of": "sparse", "against": "tau", "decades": 2}, True)])
@pytest.mark.long
def test_a_claim_may_be_about_a_quantity(claim, holds):
    said = rsmar("baseline", own(["tau"], claims=[{"method": "richardson", **claim}]),
                 "--allow-code")
    assert re.search(rf"{2 * holds} of 2  c: richardson's {claim['of']}", said)


def test_a_backward_error_can_judge_and_a_condition_number_cannot():
    case = {"name": "c", "metric": "backward_error", "tolerance": 1e-6}
    assert not warnings("run", config(methods=["gmres"], cases=[case]))
    *_, before, last = history("results/x/c/gmres.csv")["backward_error"]
    assert before > 1e-6 >= last
    assert "panels" in rsmar("run", config(cases=[{**case, "metric": "condition"}]), status=2)


def test_a_claim_on_a_quantity_that_its_method_lacks_is_an_error():
    claim = {"claim": "monotone", "method": "richardson", "of": "condition"}
    said = rsmar("run", own(["tau"], claims=[claim]), "--allow-code", status=2)
    assert 'claims[0]: richardson does not give the quantity "condition"' in said


def test_no_curve_and_no_panel_vanishes():
    rsmar("run", own([["residual", "estimate"], "tau", "sparse"], 0, max_iterations=4,
                     plot={"relative": True}), "--allow-code")
    assert setting("results/x/x.gp", "curve_label")[3:] == ["richardson, estimate"] + [
        "richardson"] * 2
    assert setting("results/x/x.gp", "panel_is_linear") == [0, 1, 0]
    assert setting("results/x/x.gp", "curve_marker")[-1] != "none"
    panel = {"show": "tau", "methods": ["gmres"]}
    assert "panels[1]" in rsmar("run", own(["tau", panel]), "--allow-code", status=2)


def test_a_stored_estimate_is_scaled_with_its_residual():
    write("h.csv", "residual,estimate\n1,1\n0.5,0.25\n")
    rsmar("run", config(methods=[{"name": "m", "history": {"c": "h.csv"}, "relative": True}],
                        cases=[{"name": "c", "panels": ["estimate"]}]))
    h = history("results/x/c/m.csv")
    assert h["residual"][0] > 10 and list(h["estimate"] / h["residual"]) == [1, 0.5]
