"""SciPy's solvers through the harness and by themselves. `make test-wheel` runs this with the
newest SciPy too."""
import inspect

import numpy as np
import pytest
import scipy.sparse as sparse
import scipy.sparse.linalg as solvers

from helpers import config, history, manifest, rsmar, setting, warnings
from known import save

N = 150
CYCLIC = {"gmres": {"restart": 5}, "lgmres": {"inner_m": 5}, "gcrotmk": {"m": 5, "k": 2}}
B = np.random.RandomState(5489).rand(N)


def matrix(is_symmetric=True, shift=0.05):
    return sparse.diags([-1, 2 + shift, -1 if is_symmetric else -0.8], [-1, 0, 1], (N, N)).tocsr()


def scipys(solver, **keys):
    return {"name": "theirs", "python": f"scipy.sparse.linalg:{solver}", **keys}


def run(a, methods, **case):
    path = config(matrix=save("a.npz", a), methods=methods,
                  cases=[{"name": "c", "rhs": "rand", **case}])
    said = rsmar("run", path, "--allow-code", "--no-plot")
    return history("results/x/c/theirs.csv"), said


def alone(name, a, limit, **options):
    """The products and the residual at each callback, and at the return."""
    products, points = [0], []

    def counted(m):
        return lambda x: (products.__setitem__(0, products[0] + 1), m @ x)[1]

    def note(x):
        points.append((products[0], np.linalg.norm(B - a @ x)))

    solver = getattr(solvers, name)
    takes = inspect.signature(solver).parameters
    given = {"tol": 1e-15, "rtol": 1e-15, "atol": 0, "btol": 0, "conlim": 0, "callback": note,
             "callback_type": "x", "maxiter": limit, "iter_lim": limit, **options}
    note(solver(solvers.LinearOperator(a.shape, counted(a), counted(a.T), dtype=float), B,
                **{key: value for key, value in given.items() if key in takes})[0])
    return points


def assert_points(curve, points):
    products, residuals = np.transpose(points)
    assert list(curve["matvecs"][1:]) == list(products)
    assert np.allclose(curve["residual"][1:], residuals, 1e-9, 0)


@pytest.mark.parametrize("name", ["bicg", "bicgstab", "cg", "cgs", "minres", "qmr", "tfqmr"])
def test_a_solver_that_calls_back_each_step(name):
    a = matrix(name in ("cg", "minres"))
    curve, _ = run(a, [scipys(name)], max_iterations=20)
    assert list(curve["iteration"]) == list(range(21))
    assert_points(curve, alone(name, a, 20)[:-1])


@pytest.mark.parametrize("name", CYCLIC)
def test_a_solver_that_calls_back_each_cycle(name):
    a = matrix(False)
    curve, said = run(a, [scipys(name, options=CYCLIC[name])], max_iterations=40)
    points = [point for point in alone(name, a, 12, **CYCLIC[name]) if point[1] < np.linalg.norm(B)]
    assert_points(curve, points[:len(curve) - 1])
    assert 35 < curve["iteration"][-1] <= 40 and set(np.diff(curve["iteration"])[2:]) == {5}
    assert "(restart cycles)" in said and manifest()["curves"][0]["stop"] == "iteration-limit"


@pytest.mark.parametrize("name", CYCLIC)
def test_the_last_cycle_is_not_lost(name):
    a = matrix(False)
    curve, _ = run(a, [scipys(name, options={**CYCLIC[name], "maxiter": 3})], max_iterations=99)
    assert len(curve) == 4
    assert np.isclose(curve["residual"][-1], alone(name, a, 3, **CYCLIC[name])[-1][1], 1e-9, 0)


@pytest.mark.parametrize("name", ["lsqr", "lsmr"])
def test_a_solver_with_no_callback(name):
    a = matrix(False)
    curve, _ = run(a, [scipys(name)], max_iterations=15)
    assert_points(curve, [alone(name, a, limit)[0] for limit in range(1, 16)])


@pytest.mark.parametrize("rerun", [False, True])
@pytest.mark.parametrize("restart, limit", [(5, 40), (5, 43), (60, 33), (5, 400), (60, 400)])
@pytest.mark.long
def test_gmres_has_the_limit_and_the_verdict_of_the_built_in_one(restart, limit, rerun):
    curve, _ = run(matrix(False, 0.3), [{"method": "gmres", "restart": restart}, scipys(
        "gmres", options={"restart": restart}, rerun=rerun)], max_iterations=limit, tolerance=1e-12)
    ours, theirs = manifest()["curves"]
    assert (ours["stop"], ours["steps"]) == (theirs["stop"], theirs["steps"])
    assert ours["stop"] == ("tolerance" if limit == 400 else "iteration-limit")
    assert theirs["products"] == ours["products"] + 1  # SciPy recomputes its last residual
    steps = curve["iteration"].astype(int)
    built_in = history("results/x/c/gmres.csv")["residual"]
    assert np.allclose(curve["residual"], built_in[steps], 1e-2, 0)


def test_a_long_curve_is_sampled_and_meets_its_tolerance_at_the_true_step():
    curve, said = run(matrix(False, 0.01), ["lsqr", scipys("lsqr")], tolerance=1e-7,
                      max_iterations=900)
    ours, theirs = manifest()["curves"]
    assert ours["steps"] == theirs["steps"] > 120 and theirs["stop"] == "tolerance"
    assert len(curve) < theirs["steps"] and "(sampled)" in said


@pytest.mark.parametrize("version", [2, 3])
def test_bicgstab_returns_at_a_half_step(version):
    rsmar("run", config(matrix=save("a.npz", np.diag([1.0, 1, 2, 2, 0, 0])), version=version,
                        methods=[scipys("bicgstab")], cases=[{"name": "c"}]), "--allow-code")
    assert manifest()["curves"][0]["best"] < 1e-14


def test_before_version_3_a_step_is_a_cycle_and_the_table_says_so():
    said = rsmar("run", config(methods=[scipys("gmres", options={"restart": 5})], version=2,
                               cases=[{"name": "c", "max_iterations": 4}]), "--allow-code")
    assert "counts a whole cycle" in said and manifest()["curves"][0]["products"] > 15


@pytest.mark.long
def test_times_follow_the_points_and_a_baseline_guards_them():
    path = config(matrix=save("a.npz", matrix(False)), rounding_copies=3,
                  plot={"x_axis": "seconds"},
                  methods=[scipys("lsmr"), scipys("gmres", name="cycles")],
                  cases=[{"name": "c", "max_iterations": 130}])
    for command in "run", "baseline", "check":
        rsmar(command, path, "--allow-code")
    assert setting("results/x/x.gp", "curve_label") == ["theirs", "cycles"]


def test_a_direct_solver_is_one_point_and_its_products_are_not_believed():
    path = config(matrix=save("a.npz", matrix()), methods=[
                  scipys("spsolve")], cases=[{"name": "c"}])
    assert "cannot be all" in warnings("run", path, "--allow-code")
    assert manifest()["curves"][0]["best"] < 1e-12


@pytest.mark.parametrize("name", CYCLIC)
def test_a_first_cycle_does_not_pass_the_limit(name):
    curve, _ = run(matrix(False), ["gmres", scipys(name)], max_iterations=10)
    assert list(curve["iteration"]) == [0, 10]
    assert np.isclose(curve["residual"][1], manifest()["curves"][0]["final"], 1e-9, 0)
