"""Experiments on which a false number or title is easily shown, each with its true one.

Those on real matrices are skipped without the reference folder; each has a generated relative."""
import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse
from numpy.linalg import norm

from helpers import (GRID, ROOT, config, history, info, manifest, real, report, rsmar, setting,
                     shown_in, warnings, write)
from known import known, save

NEUMANN = {"generator": "neumann-laplacian", "m": 8}
JACOBI = {"method": "gmres", "preconditioner": "jacobi", "preconditioning": "right"}


def exported(case):
    rsmar("export", "x.json", "--out", "given")
    return (scipy.io.mmread(f"given/x/{case}/A.mtx").toarray(),
            scipy.io.mmread(f"given/x/{case}/b.mtx").ravel())


def titles():
    return setting("results/x/x.gp", "panel_title")


def summary():
    return list(csv.DictReader(Path("results/x/summary.csv").open()))


def lsqr_error(matrix, rhs, steps):
    rsmar("run", config(matrix=matrix, methods=["lsqr"], cases=[
        {"name": "c", "rhs": rhs, "metric": "error", "max_iterations": steps}]), "--no-plot")
    return history("results/x/c/lsqr.csv")["error"].min()


def random_tall():
    return sparse.random(1000, 320, 0.02, random_state=np.random.RandomState(1))


def markov(n=40):
    rates = np.random.RandomState(3).rand(n, n) ** 8
    return rates - np.diag(rates.sum(1))


def penalised(n):
    a = sparse.diags([-1.0, 3, -1], [-1, 0, 1], (n, n)).tolil()
    a[0, 0] = 1e12
    return a


def test_the_error_of_lsqr_on_well1033_and_its_transpose():
    assert lsqr_error(real("well1033"), "bundled", 400) < 2e-14
    assert lsqr_error(save("t.npz", exported("c")[0].T), "ones", 400) < 1e-12


@pytest.mark.parametrize("transposed", [False, True])
def test_the_floor_on_a_random_oblong_matrix(transposed):
    a = random_tall()
    assert lsqr_error(save("a.npz", a.T if transposed else a), "rand", 200) < 2e-14


@pytest.mark.parametrize("n", [600, 601])
def test_a_penalty_on_both_sides_of_order_600(n):
    rsmar("run", config(matrix=save("a.npz", penalised(n)), methods=[JACOBI], cases=[
        {"name": "c", "rhs": "ones", "metric": "error", "max_iterations": 60}]), "--no-plot")
    assert history("results/x/c/gmres.csv")["error"].min() < 2e-14


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("name", ["mcca", "lns_131", "graded"])
def test_a_nonsingular_matrix_is_not_titled_inconsistent(name, version):
    graded = known(0, 50, 50, 50, "neither", 12).a
    matrix = save("a.npz", graded) if name == "graded" else real(name)
    rsmar("run", config(matrix=matrix, version=version))
    about = info(matrix["file"])
    assert about["rank"] == about["rows"] == manifest()["matrices"][0]["rank"]
    assert titles()[1].startswith("x, nonsingular")


def test_oscil_gets_the_methods_that_info_lists_and_its_close_call_is_said():
    said = rsmar("run", config(matrix=real("oscil_dcop_24")))
    assert {curve["name"] for curve in manifest()["curves"]} == {"lsqr", "lsmr"}
    assert info(real("oscil_dcop_24")["file"])["methods"] == "lsqr, lsmr"
    assert "taken as 427, is a close call" in said


@pytest.mark.parametrize("version, title", [
    (2, "x, consistent, b = A*rand"), (3, "x, inconsistent-short")])
def test_a_name_that_only_holds_the_word_inconsistent(version, title):
    rsmar("run", config(matrix=NEUMANN, version=version, cases=[{"name": "inconsistent-short"}]))
    assert titles() == [title]
    assert (abs(exported("inconsistent-short")[1].sum()) > 1) == (version == 3)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", ["will57", "markov"])
def test_a_sweep_without_range_symmetry(name, version):
    """The chain has more states than there are steps. It has index 1, so RRGMRES does reach a
    least-squares solution once its space is the whole range."""
    matrix, steps = (save("markov.npz", markov(150)), 80) if name == "markov" else (real(name), 500)
    rsmar("run", config(matrix=[matrix, NEUMANN], version=version, cases=[
        {"name": "inconsistent", "rhs": "rand", "max_iterations": steps}]))
    stops = {row["name"]: (row["metric"], row["stop"]) for row in summary()[:5]}
    assert stops.pop("lsmr") == ("transpose_residual", "tolerance")
    assert set(stops.values()) == {("transpose_residual", "not-applicable")}
    assert summary()[7]["stop"] == "tolerance" and summary()[7]["metric"] == "a_residual"
    assert {"RSMAR-II (on 1)", "LSMR"} <= set(setting("results/x/x.gp", "curve_label"))


def test_a_method_that_could_have_solved_a_consistent_system_is_blamed():
    rsmar("run", config(matrix=save("a.npz", markov()), cases=[{"name": "c", "max_iterations": 22}],
                        methods=[{"method": "gmres", "restart": [0, 1]}]), "--no-plot")
    assert [row["stop"] for row in summary()] == ["tolerance", "iteration-limit"]


@pytest.mark.parametrize("metric, also, legend, axis", [
    ("a_residual", "error", "GMRES, error", "and relative error"),
    ("residual", "lifted_error", "GMRES, lifted_error", "and relative error"),
    ("error", "residual", "GMRES, residual", "and relative error"),
    ("lifted_error", "error", "GMRES, not lifted", "Relative error against")])
def test_a_second_metric_is_named(metric, also, legend, axis):
    rsmar("run", config(methods=["gmres"], plot={"also": also}, cases=[
        {"name": "c", "rhs": "rand", "metric": metric, "max_iterations": 9}]))
    assert setting("results/x/x.gp", "curve_label") == ["GMRES", legend]
    assert axis in setting("results/x/x.gp", "panel_y_label")[0]


def test_nothing_is_called_lifted_on_a_consistent_system():
    rsmar("run", config(methods=["gmres"], plot={"also": "lifted_error"}, cases=[
        {"name": "c", "metric": "error", "max_iterations": 9}]))
    assert setting("results/x/x.gp", "curve_label") == ["GMRES"]


def test_the_a_residual_of_an_oblong_matrix_is_labelled_with_the_transpose():
    rsmar("run", config(matrix=save("a.npz", random_tall()), cases=[
        {"name": "c", "metric": "a_residual", "max_iterations": 9}]))
    assert "^{{/:Italic T}}" in setting("results/x/x.gp", "panel_y_label")[0]


def test_a_table_is_relative_where_its_figure_is():
    said = rsmar("run", config(methods=["gmres"], plot={"table": True}, cases=[
        {"name": "r", "max_iterations": 9, "plot": {"relative": True}},
        {"name": "a", "max_iterations": 9}]))
    relative, absolute = csv.DictReader(Path("results/x/x-table.csv").open())
    curve = history("results/x/r/gmres.csv")["residual"]
    assert (relative["scale"], float(relative["best"])) == ("relative", curve[-1] / curve[0])
    assert (absolute["scale"], float(absolute["final"])) == ("absolute", curve[-1])
    assert "r (relative) &" in Path("results/x/x-table.tex").read_text() and "absolute" in said


def test_a_curve_that_has_diverged_by_its_limit_is_not_still_falling():
    """The baseline's limit stands in for the budget, which only a long run reaches."""
    path = config(methods=["gmres"], cases=[{"name": "inconsistent"}], rounding_copies=2)
    rsmar("baseline", path)
    recorded = Path("baselines/x.txt").read_text()
    last = int(re.search(r"chose limit (\d+)", recorded)[1])
    for limit, stop in (10, "baseline-limit"), (last - 2, "turned-upward"):
        write("baselines/x.txt", re.sub(r"chose limit \d+", f"chose limit {limit}", recorded))
        assert f"{stop}: " in rsmar("run", path, "--no-plot")
        curve = history("results/x/inconsistent/gmres.csv")["a_residual"]
        assert (curve[-1] > 10 * curve.min()) == (stop == "turned-upward")


@pytest.mark.plain_build
@pytest.mark.long
def test_an_arnoldi_curve_that_has_diverged_by_the_end_of_its_budget():
    rsmar("run", config(matrix={**GRID, "m": 220}, methods=["gmres"],
                        cases=[{"name": "inconsistent"}]), "--no-plot")
    curve, = manifest()["curves"]
    assert curve["steps"] == curve["max_iterations"] and curve["final"] > 100 * curve["best"]
    assert curve["stop"] == "turned-upward"


@pytest.mark.parametrize("scale, word", [(1e160, "overflows"), (1e-170, "underflows")])
def test_a_norm_out_of_range_is_named(scale, word):
    matrix = save("a.npz", scale * sparse.diags([-1.0, 2, -1], [-1, 0, 1], (9, 9)))
    said = rsmar("baseline", config(matrix=matrix), status=1)
    assert f"|A r| {word}" in said and "largest-entry" in said and "iterations" not in said
    assert word in warnings("run", "x.json")
    assert word in rsmar("run", config(matrix=matrix, cases=[
        {"name": "c", "metric": "a_residual", "tolerance": 1e-8}]), "--no-plot", status=2)
    rsmar("baseline", config(matrix={**matrix, "scale": "largest-entry"}, rounding_copies=2))


def test_a_curve_is_not_reused_under_another_vector_path():
    path = config(methods=["gmres"], cases=[{"name": "c", "max_iterations": 30}])
    for vectors, is_reused in ("best", False), ("portable", False), ("portable", True):
        rsmar("run", path, "--no-plot", RSMAR_VECTOR_PATH=vectors)
        assert manifest()["curves"][0]["reused"] == is_reused


def test_a_curve_from_another_machine_keeps_its_arithmetic():
    path = config(methods=["gmres"], cases=[{"name": "c", "max_iterations": 30}])
    assert "arithmetic" not in rsmar("run", path, "--no-plot")
    stamp = Path("results/x/c/.gmres.stamp")
    write(stamp, json.dumps({**json.loads(stamp.read_text()), "arithmetic": "an abacus"}))
    assert "other arithmetic: an abacus" in rsmar("run", path, "--no-plot") and "abacus" in report()
    assert manifest()["curves"][0]["arithmetic"] == "an abacus"


@pytest.mark.parametrize("steps, is_at_floor", [(5, False), (60, True)])
def test_the_floor_of_the_reference_is_said(steps, is_at_floor):
    path = config(matrix=NEUMANN, methods=["minres"], plot={"table": True, "tikz": True},
                  cases=[{"name": "c", "metric": "error", "max_iterations": steps}])
    for said in rsmar("run", path), rsmar("run", path):
        assert ("the reference's and not the method's" in said) == is_at_floor
        assert 0 < manifest()["curves"][0]["reference"]["error_estimate"] < 1e-11
    for name in "x.svg", "x.tikz", "x-table.tex", "x-table.csv":
        assert ("reference" in Path("results/x", name).read_text()) == is_at_floor, name


def test_a_sweep_does_not_blame_a_method_for_the_floor_of_the_reference():
    rsmar("run", config(matrix={**NEUMANN, "m": [7, 8]}, methods=["lsqr"], cases=[
        {"name": "c", "metric": "error", "tolerance": 1e-18, "max_iterations": 300},
        {"name": "short", "metric": "error", "max_iterations": 3}]), "--no-plot")
    assert [row["stop"] for row in summary()] == 2 * ["reference-floor", "iteration-limit"]


def test_without_a_trustworthy_reference_the_case_fails_and_a_rank_tolerance_gives_one():
    keys = {"matrix": {"generator": "gravity", "n": 80}, "methods": ["lsqr"],
            "cases": [{"name": "c", "rhs": "rand", "metric": "error", "max_iterations": 1}]}
    said = rsmar("run", config(**keys), "--no-plot", status=1)
    assert "no reference solution" in said and "rank_tolerance" in said
    rsmar("run", config(**keys, rank_tolerance=1e-3), "--no-plot")
    a, b = exported("c")
    solution, direction = np.linalg.pinv(a, 1e-3) @ b, a.T @ b
    x = direction * (norm(direction) / norm(a @ direction)) ** 2
    assert np.isclose(manifest()["curves"][0]["final"], norm(x - solution) / norm(solution), 1e-9)


def test_tiny_rows_stay_in_the_reference_and_the_close_call_is_said():
    matrix = save("a_1.npz", np.diag([1, 2, 1e-20]))
    said = rsmar("run", config(matrix=matrix, methods=["gmres"], cases=[
        {"name": "inconsistent", "rhs": "ones", "metric": "error", "max_iterations": 1}]))
    assert info("a_1.npz")["rank"] == 3 and titles() == ["x, consistent, b = ones"]
    assert manifest()["curves"][0]["best"] > 0.999
    sentence = "The rank of a_1, taken as 3, is a close call"
    assert sentence in said and sentence in shown_in("results/x/x.svg")


@pytest.mark.parametrize("outside", [0, 1])
def test_rounding_in_a_huge_x_does_not_decide_consistency(outside):
    """One block needs a huge x, whose product with A is off by as much as b's part outside."""
    graded = np.array([[1, 1], [1, 1 + 2.0**-22]]) * [1, 2.0**-20] / 3
    np.savetxt("b", [0.1, 0.7, 1e-3, 1e-9 * outside - 1e-3])
    a = sparse.block_diag([graded, [[1, -1], [-1, 1]]])
    rsmar("run", config(matrix=save("a.npz", a), methods=["lsqr"], cases=[
        {"name": "c", "rhs": {"file": "b"}, "max_iterations": 1}]), "--no-plot")
    assert manifest()["curves"][0]["consistent"] == (not outside)


@pytest.mark.parametrize("version, first", [(2, "gmres"), (3, "minres-qlp")])
def test_a_matrix_that_is_symmetric_but_for_rounding(version, first):
    a = known(1, 30, 30, 27, "symmetric", 0).a / 3
    a[np.triu_indices(30, 1)] *= 1 + 2**-52
    rsmar("run", config(matrix=save("a.npz", a), version=version), "--no-plot")
    assert info("a.npz")["symmetry"] == "symmetric" and manifest()["curves"][0]["name"] == first
    assert manifest()["curves"][0]["best"] < 1e-10


@pytest.mark.parametrize("shape", [(2500, 2500, 1700, "symmetric"), (2500, 2500, 1700, "neither"),
                                   (3000, 2200, 1700, "neither"), (2200, 3000, 1700, "neither")])
def test_info_counts_a_large_null_space(shape):
    """A product of banded factors, each of rank r."""
    rows, columns, rank, structure = shape

    def banded(n):
        at = np.arange(n) * (rank - 1) // (n - 1)
        places = np.repeat(np.arange(n), 2), np.column_stack([at, (at + 1) % rank]).ravel()
        return sparse.csr_matrix((np.tile([3.0, 1], n), places), (n, rank))

    core = sparse.diags([1.0, 4, 1 if structure == "symmetric" else 2], [-1, 0, 1], (rank, rank))
    assert info(save("a.npz", banded(rows) @ core @ banded(columns).T)["file"])["rank"] == rank


RECORDED = {
    "false-errors": lambda: {
        "matrix": save("a.npz", penalised(601)), "methods": [JACOBI],
        "cases": [{"name": "c", "rhs": "ones", "metric": "error", "max_iterations": 20}]},
    "sound-errors": lambda: {
        "matrix": NEUMANN, "methods": ["lsqr"],
        "cases": [{"name": "c", "metric": "error", "max_iterations": 150}]},
    "false-sweep": lambda: {
        "matrix": [save("a.npz", known(0, 20, 20, 18, "neither", 0).a)],
        "methods": ["gmres", "lsmr"],
        "cases": [{"name": "c", "rhs": "rand", "max_iterations": 15}]},
    "false-title": lambda: {
        "matrix": save("a.npz", known(0, 50, 50, 50, "neither", 12).a), "methods": ["gmres"],
        "cases": [{"name": "inconsistent", "max_iterations": 5}]}}


@pytest.mark.parametrize("name, status, words", [
    ("false-errors", 1, "recorded false errors"), ("false-sweep", 1, "recorded a false value"),
    ("sound-errors", 0, ""), ("false-title", 0, "recorded a false value")])
def test_a_baseline_of_release_7c5d58a(name, status, words):
    write("baselines/x.txt", (ROOT / f"tests/release/{name}.txt").read_text())
    path = config(**RECORDED[name]())
    assert words in (rsmar("check", path, status=1) if status else warnings("check", path))
    rsmar("baseline", path)
    assert "false" not in warnings("check", path)


def test_a_floor_is_the_methods_own_if_another_curve_lies_far_below():
    def run(steps):
        rsmar("run", config(matrix=[{**NEUMANN, "m": 20}], methods=["lsqr", "minres"], cases=[
            {"name": "c", "metric": "error", "tolerance": 1e-30, "max_iterations": 200,
             "max_iterations_for": {"lsqr": steps}}]), "--no-plot")
        return manifest()["curves"]

    doubt = 10 * run(2000)[0]["reference"]["error_estimate"]
    errors = history(f"results/x/{manifest()['curves'][0]['id']}.csv")["error"]
    worse, better = run(int(np.argmax(errors < doubt)))
    assert 10 * better["best"] < worse["best"] < doubt
    assert "floor" in better and "floor" not in worse and "excused" not in worse


def test_ranges_that_differ_by_a_tiny_angle_do_not_turn_a_sweep_round():
    rsmar("run", config(matrix=[save("a.npz", [[1, 5e-7], [0, 0]])], methods=["lsmr"],
                        cases=[{"name": "c", "rhs": "ones"}]), "--no-plot")
    assert (summary()[0]["metric"], summary()[0]["stop"]) == ("transpose_residual", "tolerance")


@pytest.mark.parametrize("seed", range(4))
def test_rounding_does_not_take_range_symmetry_from_an_ill_conditioned_matrix(seed):
    random = np.random.RandomState(seed)
    q = np.linalg.qr(random.normal(size=(20, 17)))[0]
    core = np.linalg.qr(random.normal(size=(17, 17)))[0] * np.geomspace(1, 3e-12, 17)
    assert info(save("a.npz", q @ core @ q.T)["file"])["range_symmetric"] != "no"


def test_a_rank_tolerance_holds_for_consistency_and_for_a_methods_own_stop():
    rsmar("run", config(matrix=save("a.npz", np.diag([1, 0.5, 1e-4])), rank_tolerance=1e-3,
                        methods=["gmres"], cases=[{"name": "c", "rhs": "A*ones"}, {
                            "name": "own", "rhs": "ones", "own_stop": True}]), "--no-plot")
    image, own = manifest()["curves"]
    assert not image["consistent"]
    assert own["mark"]["converged"] and own["mark"]["value"] <= 10 * own["mark"]["error_estimate"]


def test_a_zero_b_has_a_curve_from_an_x0():
    np.savetxt("b", np.zeros(64))
    rsmar("run", config(matrix=NEUMANN, methods=["minres"], cases=[
        {"name": "c", "rhs": {"file": "b"}, "x0": "rand", "metric": "error"}]))
    assert manifest()["curves"][0]["best"] < 1e-12
    assert "nearest solution" in setting("results/x/x.gp", "panel_y_label")[0]
