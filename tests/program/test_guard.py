"""The best level and the products for each decade; and commands that take some of the curves."""
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from helpers import GRID, config, files, manifest, rsmar, write

BASELINE = Path("baselines/x.txt")
STEPS = np.arange(201)


def stored(slope=0.1, floor=-14):
    """A config whose one curve falls by `slope` decades a step, down to `floor`."""
    np.savetxt("curve.txt", 10.0 ** np.maximum(-slope * STEPS, floor))
    return config(methods=[{"name": "m", "history": {"c": "curve.txt"}, "relative": False}],
                  cases=[{"name": "c"}], rounding_copies=2)


def widen_band():
    without_means = re.sub(r"^mean .*\n", "", BASELINE.read_text(), flags=re.M)
    write(BASELINE, re.sub(r"^(\d+ \d+) .*", r"\1 -20 5", without_means, flags=re.M))


@pytest.mark.parametrize("change, words", [
    ({"floor": -7.5}, "best residual 3e-8, where the baseline has 1e-14"),
    ({"slope": 0.09}, "145 products to reach residual 1e-13, where the baseline has 130")])
def test_a_loss_fails_however_wide_the_band(change, words):
    rsmar("baseline", stored())
    narrow = rsmar("check", stored(**change), status=1)
    assert re.search(rf"\(baseline\): {words}; on steps .*; first outside at step \d+", narrow)
    widen_band()
    assert words in rsmar("check", "x.json", status=1)
    rsmar("check", stored(floor=-13.8))


def test_a_departure_from_the_band_alone_leads_with_its_furthest_step():
    rsmar("baseline", stored())
    message = rsmar("check", stored(slope=0.102), status=1)
    assert re.search(r"furthest outside at step 1[23]\d: .* 0\.2\d+ decades below .*; "
                     r"first outside "
                     r"at step [12]:", message)


@pytest.mark.parametrize("change, line", [
    ({}, "No curve is better or worse"),
    ({"floor": -9}, "worse    c/m: best residual 1e-9, was 1e-14"),
    ({"slope": 0.2}, "better   c/m: 65 products to reach 1e-13, was 130")])
def test_a_new_baseline_says_what_changed(change, line):
    assert "replaces" not in rsmar("baseline", stored())
    assert line in rsmar("baseline", stored(**change))


def test_a_baseline_says_where_it_is_loose():
    said = rsmar("baseline", stored())
    assert "loosely" not in said
    said = rsmar("baseline", config(
        matrix={"generator": "neumann-jumps", "m": 10, "contrast": 1e7}, methods=["minres-qlp"],
        cases=[{"name": "inconsistent"}], rounding_copies=12))
    assert re.search(r"loosely guarded.*\n  inconsistent/minres-qlp: .* typical", said)


@pytest.mark.parametrize("matrix", [
    GRID, {"generator": "stokes", "m": 6}, {"generator": "neumann-jumps", "m": 8},
    {"generator": "random-range-symmetric", "n": 50}])
def test_a_default_baseline_passes_on_copies_that_it_has_not_seen(matrix):
    rsmar("baseline", config(matrix=matrix))
    for copy in 0, *range(100, 106):
        assert "10 passed, 0 failed" in rsmar("check", "x.json", "--copy", copy)


def two_by_two(d=10):
    claim = {"claim": "first", "method": "gmres", "level": 1e-3}
    return config(matrix={**GRID, "d": d}, methods=["gmres", "lsqr"], rounding_copies=3, cases=[
        {"name": "a", "max_iterations": 70, "claims": [claim]}, {"name": "b", "seed": 1}])


def test_a_run_of_some_curves_keeps_the_others_while_they_are_valid():
    rsmar("run", two_by_two(), "--case", "a", "--method", "LSQR")
    assert list(files("results")) == [Path("x/a/lsqr.csv")]
    rsmar("run", "x.json")
    rsmar("run", "x.json", "--force", "--method", "gmres")
    assert [curve["reused"] for curve in manifest()["curves"]] == [False, True] * 2
    rsmar("run", two_by_two(d=3), "--case", "b")
    assert [curve["stop"] for curve in manifest()["curves"]][:2] == ["not-selected"] * 2


def test_a_check_or_a_baseline_of_some_curves_leaves_the_others_alone():
    rsmar("baseline", two_by_two())
    whole = BASELINE.read_text()
    rsmar("baseline", "x.json", "--method", "gmres")
    assert BASELINE.read_text() == whole
    assert "2 passed, 0 failed" in rsmar("check", "x.json", "--method", "gmres")
    assert "3 passed, 0 failed" in rsmar("check", "x.json", "--case", "a")
    rsmar("baseline", two_by_two(d=3), "--case", "b")
    rsmar("check", "x.json", "--case", "b")
    assert "outdated" in rsmar("check", "x.json", "--case", "a", status=1)


@pytest.mark.parametrize("command", ["run", "check", "baseline"])
def test_a_selection_of_nothing_is_an_error(command):
    assert 'did you mean "gmres"' in rsmar(command, two_by_two(), "--method", "gmers", status=2)
    assert 'no config has a case "z"' in rsmar(command, "x.json", "--case", "z", status=2)
    assert "no curve" in rsmar(command, config(), "--method", "minres", status=2)
    assert not BASELINE.exists()


def test_a_config_that_cannot_be_read_leaves_no_green_junit():
    rsmar("baseline", stored())
    rsmar("check", "x.json")
    rsmar("check", write("x.json", "{"), status=2)
    assert "x.json" in ElementTree.parse("results/junit.xml").find(".//failure").get("message")
