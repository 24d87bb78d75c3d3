"""Stored histories, as people have them. tests/curves holds one GMRES curve in many forms."""
import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from helpers import (GRID, ROOT, config, history, manifest, market, report, rsmar, shown_in,
                     warnings, write)

CURVES = ROOT / "tests/curves"


def beside_gmres(file, case=(), top=(), **keys):
    return config(matrix={**GRID, "m": 6}, methods=["gmres", {"history": {"c": str(file)}, **keys}],
                  cases=[{"name": "c", "rhs": "A*rand", "tolerance": 1e-8, **dict(case)}],
                  **dict(top))


def assert_is_gmres():
    ours, theirs = (history(f"results/x/c/{name}.csv") for name in ("gmres", "stored"))
    shared = theirs[theirs["iteration"] < len(ours)]
    assert len(shared) > 3 and np.array_equal(theirs["iteration"], theirs["matvecs"])
    assert np.allclose(shared["residual"], ours["residual"][shared["iteration"].astype(int)],
                       1e-4, 1e-12 * ours["residual"][0])
    assert manifest()["curves"][1]["stop"] == "tolerance"
    return manifest()["curves"]


@pytest.mark.parametrize("name, told", [
    ("scipy-relative.csv", '"relative": false'), ("scipy-callback.txt", '"first_step"'),
    ("thinned-iter.csv", ""), ("thinned-steps.csv", ""),
    ("savetxt-header.txt", "products_per_step"),
    ("savetxt-bare.txt", "column 1 was taken as iteration"), ("savetxt-row.txt", '"stride"'),
    ("text-column.csv", 'column "method" was ignored'), ("octave-ascii.txt", "products_per_step"),
    ("octave-row.csv", "products_per_step"), ("octave-text.txt", "products_per_step"),
    ("petsc-monitor.txt", "products_per_step"), ("petsc-true.txt", "products_per_step")])
def test_each_form_gives_the_curve(name, told):
    said = warnings("run", beside_gmres(CURVES / name), "--no-plot")
    assert told in said and bool(said) == bool(told) and "warning" not in said
    ours, theirs = assert_is_gmres()
    assert theirs["steps"] == ours["steps"] or ("thinned" in name and theirs["points"] == "sampled"
                                                and 0 < theirs["steps"] - ours["steps"] < 4)


def test_a_preconditioned_norm_is_said_and_is_in_no_profile():
    path = beside_gmres(CURVES / "petsc-preconditioned.txt")
    assert "preconditioned norm" in warnings("run", path)
    assert "stored (stored, preconditioned)" in shown_in("results/x/x.svg")
    write(path, path.read_text().replace('"gmres"', '{"method": "gmres", "restart": [0]}'))
    rsmar("run", path)
    assert not any("stored" in (text or "") for text in shown_in("results/x/x-profile.svg"))


def test_keys_take_the_place_of_every_guess():
    np.savetxt("h", np.loadtxt(CURVES / "scipy-callback.txt")[1::2, None] * [7, 1])
    path = beside_gmres("h", columns={"residual": 2}, relative=True, first_step=2, stride=2,
                        products_per_step=1)
    assert warnings("run", path, "--no-plot").count("\n") == 1  # on column 1
    assert_is_gmres()


def test_before_version_3_a_doubt_is_told_and_the_curve_stays():
    path = beside_gmres(CURVES / "scipy-relative.csv", top={"version": 2})
    said = warnings("run", path, "--no-plot")
    assert "seems relative" in said and '"relative": true' in said
    assert history("results/x/c/stored.csv")["residual"][1] < 1


def test_a_stored_curve_has_the_limit_of_its_case():
    rsmar("run", beside_gmres(CURVES / "octave-row.csv", {"max_iterations": 5}), "--no-plot")
    assert [(c["steps"], c["stop"]) for c in manifest()["curves"]] == 2 * [(5, "iteration-limit")]


def test_the_outer_solver_of_the_chosen_solve_is_read():
    log = (CURVES / "petsc-monitor.txt").read_text()
    nested = re.sub(r"(?m)^(?= +\d+ KSP)", "    0 KSP Residual norm 7.0e+00\n", log)
    write("h", "  0 KSP Residual norm 9.0e+00\n  1 KSP Residual norm 1.0e+00\n" + nested)
    assert "first of its 2 solves" in warnings("run", beside_gmres("h"), "--no-plot")
    rsmar("run", beside_gmres("h", solve=2), "--no-plot")
    assert_is_gmres()


@pytest.mark.parametrize("name", ["stored", "gmres"])
def test_a_history_among_the_results_is_never_written_over(name):
    file = Path(f"results/x/c/{name}.csv")
    rsmar("export", beside_gmres(file))
    assert "there is no file" in rsmar("run", "x.json", status=2)
    shutil.copy(CURVES / "thinned-iter.csv", file)
    for command in ["run"], ["run"], ["plot"], ["baseline"], ["check", "--report"]:
        rsmar(*command, "x.json")
        assert file.read_bytes() == (CURVES / "thinned-iter.csv").read_bytes()
    moved, = (curve for curve in manifest()["curves"] if "file" in curve)
    assert moved["name"] == name and moved["file"] in report()
    assert history(f"results/x/{moved['file']}")["residual"][-1] == moved["final"]


def test_export_does_not_replace_the_configs_own_matrix():
    file = write("results/x/c/A.mtx", market(np.diag([3.0, 4])))
    path = config(matrix={"file": str(file), "scale": "largest-entry"}, cases=[{"name": "c"}])
    assert "would be replaced" in rsmar("export", path, status=2)
    assert file.read_bytes() == market(np.diag([3.0, 4]))


def with_history(contents, **keys):
    write("a", market(np.diag([3.0, 4]))), write("h.csv", contents)
    return config(matrix={"file": "a"}, cases=[{"name": "c", "rhs": "A*ones"}, {"name": "other"}],
                  methods=["gmres", {"name": "theirs", "history": {"c": "h.csv"}, **keys}])


@pytest.mark.parametrize("contents, products", [
    ("iteration,matvecs,residual\n0,0,5\n1,2,0.5\n2,4,1e-3\n", [0, 2, 4]),
    ('\ufeff"Residual";"matvecs"\r\n5;0\r\n0,5;2\r\n0,001;4\r\n', [0, 2, 4]),
    ("iteration residual\n1 0.5\n2 0.001\n", [0, 1, 2]), ("5\n0.5\n0.001\n", [0, 1, 2]),
    (",relres\n0,1\n1,0.1\n2,0.0002\n3,\n", [0, 1, 2]), ("5\n.5\n.001\n0\n0\n", [0, 1, 2]),
    ('"residual"\n"1" 5\n"2" 0.5\n"3" 0.001\n"4" NaN\n', [0, 1, 2])])
def test_a_stored_history_is_drawn_and_marked(contents, products):
    assert "warning" not in warnings("run", with_history(contents))
    curve = history("results/x/c/theirs.csv")
    assert list(curve["residual"]) == [5, 0.5, 1e-3] and list(curve["matvecs"]) == products
    assert shown_in("results/x/x.svg").count("theirs (stored)") == 1
    assert "not recomputed" in report() or "NaN" in contents


def test_a_curve_of_another_system_gets_a_warning():
    assert "another system" in warnings("run", with_history("iteration,residual\n0,7\n1,2\n"))


def test_a_column_of_products_that_cannot_be_right():
    path = with_history("matvecs,residual\n0,5\n0,1\n0,0.1\n")
    write(path, path.read_text()[:-1] + ', "plot": {"table": true}}')
    assert "cannot be all" in warnings("run", path)
    assert list(csv.DictReader(Path("results/x/x-table.csv").open()))[1]["uncounted"] == "yes"


@pytest.mark.parametrize("contents, keys, words", [
    ("k,a,b\n0,5,4.5\n1,2,1.5\n", {}, 'no column is named "residual"'),
    ("k,a_residual\n0,5\n1,2\n", {}, 'no column is named "residual"'),
    ("5\n-3\n", {}, "line 2: residual is negative"), ("5\nNaN\n1\n", {}, "line 2"),
    ("iteration,residual\n0,5\n2,1\n1,1\n", {}, "line 4: .*must count up"),
    ("5\n1\n", {"columns": {"residual": 3}}, "no column 3")])
def test_a_stored_history_that_cannot_be_read(contents, keys, words):
    assert re.search(f"h.csv: .*{words}", rsmar("run", with_history(contents, **keys), status=2))


@pytest.mark.parametrize("save", [
    lambda v: np.save("h.npy", v), lambda v: write("h.npy", str(list(v))),
    lambda v: write("h.npy", np.array2string(v, precision=12))])
def test_an_array_as_python_saves_or_prints_it(save):
    save(np.loadtxt(CURVES / "octave-ascii.txt"))
    rsmar("run", beside_gmres("h.npy"), "--no-plot")
    assert_is_gmres()
