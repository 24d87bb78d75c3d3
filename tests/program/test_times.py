"""Times, the profiles by each cost, and the tables that hold them."""
import json
import math
import statistics
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse

import richardson
from helpers import (GRID, config, convection_diffusion, manifest, real, rsmar, shown_in, table,
                     warnings, write)
from richardson import CASE, MINE, MULTIPLE_OF_I, steps

# It replaces the runner's clock by one that moves only when it says so. Loading takes 1000 s, and
# so does turning an iterate into an array, which is the runner's work.
ON_ITS_OWN_CLOCK = """import numpy as np, rsmar_timing
now, a_step = 1000.0, iter([50, 1, 9, 3, 2, 4, 7, 7])
rsmar_timing.perf_counter = lambda: now
class Iterate:
    def __init__(self, x): self.x = x
    def __array__(self, *_, **__):
        global now
        now += 1000
        return self.x
def solve(A, b, maxiter, callback=lambda x: None):
    global now
    x, seconds = 0 * b, next(a_step)
    for _ in range(maxiter):
        x = x + 0.5 * (b - A @ x)
        now += seconds
        callback(Iterate(x))
"""


def run(methods, matrix=MULTIPLE_OF_I, case=CASE, **keys):
    richardson.write_both()
    write("clocked.py", ON_ITS_OWN_CLOCK)
    return rsmar("run", config(matrix=matrix, methods=methods, cases=[case], **keys),
                 "--allow-code")


@pytest.mark.parametrize("keys, runs", [
    ({"plot": {"x_axis": "seconds", "table": True}}, [1, 9, 3, 2, 4]),
    ({"plot": {"table": True}, "repeats": 2}, [1, 9])])
def test_a_time_is_the_median_of_the_methods_own_runs_after_a_warm_up(keys, runs):
    printed = run([{"python": "clocked.py:solve"}], **keys)
    k, median = steps(0.5), statistics.median(runs)
    assert manifest()["curves"][0]["time"] == {
        "median": k * median, "least": k * 1, "most": k * 9, "repeats": len(runs)}
    assert json.loads(Path("results/x/c/solve.times.json").read_text())["seconds"] == [
        i * median for i in range(k + 1)]
    (row,) = table("results/x/x-table.csv")
    assert [float(row[key]) for key in ("seconds", "least_seconds", "most_seconds")] == [
        k * median, k, 9 * k]
    assert f"{k * median:.0f} ({k} to {9 * k})" in printed
    assert f"{k * median:.0f} & ({k}--{9 * k})" in Path("results/x/x-table.tex").read_text()


def test_a_curve_that_was_not_timed_claims_no_seconds():
    printed = run([{**MINE, "options": {"step": 0.5}}], plot={"table": True})
    assert "elapsed" in printed and "seconds" not in printed
    assert table("results/x/x-table.csv")[0]["seconds"] == ""
    assert "Seconds" not in Path("results/x/x-table.tex").read_text()


def test_times_are_reused_only_for_the_same_runs_on_the_same_machine():
    def time(**keys):
        run(["gmres", "lsqr"], GRID, **keys)
        return manifest()["curves"][0]["time"]

    first = time(repeats=3)
    rsmar("run", "x.json", "--method", "lsqr", "--no-plot")
    assert manifest()["curves"][0]["time"] == first == time(repeats=3)
    assert 0 < first["least"] <= first["median"] <= first["most"]
    assert time(repeats=4)["repeats"] == 4
    path = Path("results/x/c/gmres.times.json")
    write(path, json.dumps({**json.loads(path.read_text()), "machine": "other",
                            "totals": [1e9] * 4}))
    assert time(repeats=4)["median"] < 1e9


@pytest.mark.parametrize("name", ["cg", "gmres", "lgmres", "lsqr"])
def test_scipys_solvers_have_a_time_for_each_row(name):
    run([{"python": f"scipy.sparse.linalg:{name}"}], {"generator": "neumann-laplacian", "m": 12},
        {**CASE, "max_iterations": 45}, repeats=2)
    seconds = json.loads(Path(f"results/x/c/{name}.times.json").read_text())["seconds"]
    assert len(seconds) == len(table(f"results/x/c/{name}.csv")) > 1 and min(seconds[1:]) > 0
    assert manifest()["curves"][0]["time"]["median"] == seconds[-1]


def test_a_method_that_takes_other_steps_when_timed_has_no_total():
    write("fickle.py", "import os\ndef solve(A, b, maxiter, callback):\n"
          "    for k in range(2 if 'RSMAR_TIMED_RUNS' in os.environ else 4):\n"
          "        callback(A @ b / (k + 1))\n")
    path = config(methods=[{"python": "fickle.py:solve"}], cases=[CASE], repeats=1)
    assert "no total time" in warnings("run", path, "--allow-code", "--no-plot")
    assert "time" not in manifest()["curves"][0]


def test_a_timed_run_that_falls_short_of_its_history_has_no_total():
    write("lazy.py", "import os\ndef solve(A, b, maxiter, callback):\n"
          "    rate = 0.9 if 'RSMAR_TIMED_RUNS' in os.environ else 0.1\n"
          "    for k in range(1, maxiter + 1):\n        callback((1 - rate ** k) * (A @ b))\n")
    richardson.write_both()
    path = config(matrix=MULTIPLE_OF_I, methods=[{"python": "lazy.py:solve"}], cases=[CASE],
                  repeats=1)
    assert "no total time" in warnings("run", path, "--allow-code", "--no-plot")
    assert manifest()["curves"][0]["stop"] == "tolerance" and "time" not in manifest()["curves"][0]


def profile(costs):
    """Dolan and More's definition. `costs` has a list for each method."""
    least = np.min(list(costs.values()), axis=0)
    ratios = {name: [own / best for own, best in zip(row, least) if own < math.inf]
              for name, row in costs.items()}
    return [(name, factor, sum(ratio <= factor for ratio in row) / len(least))
            for name, row in ratios.items() for factor in sorted({1, *row})]


@pytest.mark.parametrize("cost", ["products", "iterations", "seconds"])
@pytest.mark.long
def test_a_profile_is_by_the_cost_of_its_x_axis(cost):
    scales, methods = [0.001, 0.4, 1, 1.5, 3], {"a": (0.3, 1), "b": (0.7, 3)}
    run([{**MINE, "name": name, "options": {"step": step, "products": products}}
         for name, (step, products) in methods.items()],
        {**MULTIPLE_OF_I, "vary": {"scale": scales}}, plot={"x_axis": cost})

    def cost_of(name, scale):
        step, products = methods[name]
        if cost != "seconds" or steps(step, scale) == math.inf:
            return steps(step, scale) * (products if cost == "products" else 1)
        times = Path(f"results/x/make-scale-{scale}/c/{name}.times.json")
        return statistics.median(json.loads(times.read_text())["totals"])

    rows = table("results/x/x-profile.csv")
    expected = profile({name: [cost_of(name, scale) for scale in scales] for name in methods})
    assert [(row["name"], float(row["factor"]), float(row["share"])) for row in rows] == [
        (name, pytest.approx(factor), share) for name, factor, share in expected]
    assert {row["cost"] for row in rows} == {cost} and len(rows) > 3
    assert f"{cost.title()}, relative to the best method" in shown_in("results/x/x.svg")
    assert all(row["seconds"] for row in table("results/x/summary.csv")) == (cost == "seconds")


def test_uncounted_products_keep_a_method_only_from_a_profile_by_products():
    for cost, names in ("products", {"gmres"}), ("iterations", {"gmres", "spsolve"}):
        run(["gmres", {"python": "scipy.sparse.linalg:spsolve"}], [MULTIPLE_OF_I],
            plot={"x_axis": cost})
        assert {row["name"] for row in table("results/x/x-profile.csv")} == names
    config(matrix=[MULTIPLE_OF_I], cases=[CASE], plot={"x_axis": "seconds"})
    assert "not been timed" in rsmar("plot", "x.json", status=2)


@pytest.mark.parametrize("key, value", [
    ("x", [0, 9]), ("log10_y", [-3, 0]), ("y_axis", "log"), ("x_tick", 2), ("also", "error"),
    ("relative", True), ("panels", ["solution_norm"]), ("own_stop", True), ("tolerance", 0)])
def test_a_sweep_names_a_key_that_it_cannot_honour(key, value):
    case = {key: value} if key in ("panels", "own_stop", "tolerance") else {"plot": {key: value}}
    for matrix, is_named in ([GRID], True), (GRID, False):
        path = config(matrix=matrix, methods=["gmres"], cases=[{"name": "c", **case}])
        assert (f'"{key}"' in warnings("run", path, "--dry-run")) == is_named


def random_sparse(m, n):
    return sparse.random(m, n, 4 / n, random_state=m) + sparse.eye(m, n)


@pytest.mark.parametrize("a", [
    convection_diffusion(9), np.diag([1e-9, 0, 2]), np.ones((3, 7)), convection_diffusion(26),
    random_sparse(900, 500), random_sparse(500, 700), random_sparse(600, 600),
    sparse.block_diag([convection_diffusion(20, 0)] * 2), "zenios"], ids=range(9))
def test_the_matrices_are_described_as_lapack_has_them(a):
    if isinstance(a, str):
        rsmar("export", config(matrix=real(a), cases=[{"name": "c"}]))
        a = scipy.io.mmread("results/x/c/A.mtx")
        kept = np.unique(a.row[a.data != 0])
        a = a.tocsr()[kept][:, kept]
    a = sparse.csr_matrix(a)
    a.eliminate_zeros()
    scipy.io.savemat("own.mat", {"A": a})
    rsmar("run", config(matrix=[{"file": "own.mat"}], methods=["lsqr"], plot={"table": True},
                        cases=[{"name": "c", "rhs": "rand", "max_iterations": 1}]), "--no-plot")
    sigma, rank = np.linalg.svd(a.toarray(), compute_uv=False), np.linalg.matrix_rank(a.toarray())
    for row in table("results/x/x-matrices.csv") + table("results/x/summary.csv"):
        assert [int(row[key]) for key in ("rows", "columns", "nonzeros", "rank")] == [
            *a.shape, a.nnz, rank]
        assert float(row["condition"]) == pytest.approx(sigma[0] / sigma[rank - 1], rel=2e-3)
    digits, power = f"{sigma[0] / sigma[rank - 1]:.1e}".split("e")
    assert (f"own & {a.shape[0]} & {a.shape[1]} & {a.nnz} & {rank}"
            in (tex := Path("results/x/x-matrices.tex").read_text()))
    assert f"${digits} \\times 10^{{{int(power)}}}$" in tex


@pytest.mark.parametrize("label, math, is_named", [
    ("é κ 50% $x^", False, False), (r"$\alpha_{k}$ \%", True, False), ("求解", False, True),
    ("Łódź ą", False, True), ("$α$", True, True), ("$x_{k$", True, True), ("$5%$", True, True),
    ("$a_1_2$", True, True), ("$a^1_{2}^3$", True, True), (r"$\frac{1}$", True, True),
    (r"$a_{i_1}^\top b_2 \frac12 \frac {1} {\alpha}$", True, False)])
def test_a_label_that_pdflatex_cannot_set_gets_a_warning(label, math, is_named):
    for plot in {"table": True, "math": math}, {"math": math}:
        path = config(methods=[{"method": "lsqr", "label": label}], cases=[CASE], plot=plot)
        assert (label in warnings("run", path, "--no-plot")) == (is_named and "table" in plot)
