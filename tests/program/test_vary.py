"""Studies of a parameter: their curves, their colours, and the figure of the outcome."""
import json
import re
from pathlib import Path

import numpy as np
import pytest

import richardson
from helpers import config, history, manifest, rsmar, setting, shown_in, table, write
from richardson import CASE, MINE, MULTIPLE_OF_I, steps

SCRIPT = "results/x/x-parameter.gp"


@pytest.fixture(autouse=True)
def code():
    richardson.write_both()


def run(*methods, matrix=MULTIPLE_OF_I, case=CASE, flags=(), status=0, **keys):
    return rsmar("run", config(matrix=matrix, methods=methods, cases=[case], **keys),
                 "--allow-code", *flags, status=status)


def points(number):
    rows = re.search(rf"\$curve_{number} << END\nx,y\n(.*?)END", Path(SCRIPT).read_text(), re.S)[1]
    return np.array([row.split(",") for row in rows.split()], float)


def brightness(color):
    return np.dot([0.3, 0.59, 0.11], list(bytes.fromhex(color[1:])))


def test_each_value_gives_a_curve_whose_colour_shows_its_order():
    values = [0.5, 0.25, 0.75, 1.7]
    run({**MINE, "vary": {"step": values}}, "gmres")
    for value in values:
        residual = history(f"results/x/make/c/mine-step-{value}.csv")["residual"]
        assert np.allclose(residual, 5 ** 0.5 * abs(1 - value) ** np.arange(steps(value) + 1))
    assert {f"mine, step = {value}" for value in values} <= set(shown_in("results/x/x.svg"))
    light = [brightness(color) for color in setting("results/x/x.gp", "curve_color")[:4]]
    assert list(np.argsort(light)[::-1]) == [0, 1, 2, 3]
    assert points(1).tolist() == pytest.approx(
        np.array([[value, np.log10(steps(value))] for value in sorted(values)]), abs=1e-4)
    assert set(points(2)[:, 1]) == {0}  # GMRES needs one product


def test_a_value_that_falls_short_leaves_the_panel():
    run({**MINE, "vary": {"step": [0.5, 0.75, 2.5]}})
    assert points(1)[:2, 1].tolist() == [steps(0.5), steps(0.75)]
    assert points(1)[2, 1] > setting(SCRIPT, "panel_y_max")[0]
    assert any("not reached" in text for text in shown_in("results/x/x-parameter.svg"))


@pytest.mark.parametrize("tolerance", [0, 1e-30])
def test_without_a_tolerance_that_is_met_it_shows_the_best_level(tolerance):
    run({**MINE, "vary": {"step": [0.001, 0.01, 0.1]}}, plot={"relative": True},
        case={"name": "c", "max_iterations": 50, "tolerance": tolerance})
    assert points(1) == pytest.approx(
        np.array([[k, 50 * np.log10(1 - 10.0 ** k)] for k in (-3, -2, -1)]), abs=1e-4)
    assert Path("results/x/x-profile.pdf").exists() == (tolerance > 0)


def test_every_combination_runs_and_a_list_in_options_stays_a_list():
    write("mine.py", "def solve(A, b, maxiter, callback, **options):\n"
                     "    print(__import__('json').dumps(options)), callback(A @ b)\n")
    run({**MINE, "options": {"w": [1, 2]}, "vary": {"kind": ["50% a/b", [3]], "on": [True, None]}})
    told = {curve["label"]: json.loads(Path(f"results/x/{curve['id']}.log").read_text())
            for curve in manifest()["curves"]}
    assert told == {f"mine, kind = {words}, on = {json.dumps(on)}": dict(w=[1, 2], kind=kind, on=on)
                    for words, kind in [("50% a/b", "50% a/b"), ("[3]", [3])]
                    for on in (True, None)}
    assert {"50% a/b", "[3]", "mine, on = true"} <= set(shown_in("results/x/x-parameter.svg"))


@pytest.mark.long
def test_only_a_new_value_is_computed_and_a_check_sees_each():
    run({**MINE, "vary": {"step": [0.5]}}, flags=["--no-plot"], rounding_copies=2)
    rsmar("baseline", "x.json", "--allow-code"), rsmar("check", "x.json", "--allow-code")
    run({**MINE, "vary": {"step": [0.5, 0.7]}}, flags=["--no-plot"], rounding_copies=2)
    assert [curve["reused"] for curve in manifest()["curves"]] == [True, False]
    assert "mine-step-0.7" in rsmar("check", "x.json", "--allow-code", status=1)


def test_a_problems_option_is_drawn_for_each_method_and_series():
    scales = [0.5, 0.8, 1.2]
    run({**MINE, "options": {"step": 0.5}}, plot={"x_axis": "iterations"},
        matrix={**MULTIPLE_OF_I, "vary": {"scale": scales, "n": [3, 4]}})
    assert [(row["matrix"], row["rows"]) for row in table("results/x/summary.csv")] == [
        (f"make-scale-{scale}-n-{n}", str(n)) for n in (3, 4) for scale in scales]
    assert setting(SCRIPT, "panel_title") == ["make, n = 3, c", "make, n = 4, c"]
    assert points(2).tolist() == [[scale, steps(0.5, scale)] for scale in scales]


def test_several_systems_give_their_median():
    run({**MINE, "vary": {"step": [0.3, 0.4]}},
        matrix=[{**MULTIPLE_OF_I, "name": str(i), "options": {"scale": scale}}
                for i, scale in enumerate([0.001, 1, 2])])
    assert points(1)[:, 1].tolist() == [steps(0.3), steps(0.4)]
    assert setting(SCRIPT, "panel_title")[0].endswith("(median of 3)")


def test_a_built_in_methods_restart_is_varied_as_by_a_list():
    grid = {"generator": "convection-diffusion", "m": 6}
    run({"method": "gmres", "restart": [2, 5]}, matrix=grid, case={"name": "consistent"})
    listed = [(curve["name"], curve["products"]) for curve in manifest()["curves"]]
    run({"method": "gmres", "vary": {"restart": [5, 2]}}, matrix=grid, case={"name": "consistent"},
        flags=["--force"])
    assert [(curve["name"], curve["products"]) for curve in manifest()["curves"]] == listed
    assert points(1).tolist() == [[2, listed[0][1]], [5, listed[1][1]]] and len(set(listed)) == 2
    assert "no setting" in run({"method": "lsqr", "vary": {"restart": [2]}}, status=2)


def test_a_value_on_which_the_method_raises_fails_the_run():
    assert "mine-step-a" in run({**MINE, "vary": {"step": [0.5, "a"]}}, status=1)
    assert Path("results/x/x-parameter.pdf").exists()


@pytest.mark.parametrize("entry, words", [
    ({"vary": {}}, "names no option"), ({"vary": {"step": []}}, "vary.step"),
    ({"vary": {"step": 0.5}}, "expected array"), ({"vary": {"step": [1, 1.0]}}, "listed twice"),
    ({"vary": {"step": [1]}, "options": {"step": 2}}, "in both"),
    ({"vary": {name: list(range(7)) for name in "abc"}}, "limit of 256")])
def test_a_bad_vary_is_refused(entry, words):
    said = run({**MINE, **entry}, status=2)
    assert words in said and "methods[0]" in said
