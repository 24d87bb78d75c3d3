"""What config version 2 chooses from the problem, and how a baseline records it."""
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from helpers import (PATH_GRAPH, config, history, manifest, market, rsmar, setting, shown_in,
                     warnings, write)

BASELINE = Path("baselines/x.txt")


def with_matrix(a, **keys):
    write("a", market(a))
    return config(matrix={"file": "a"}, **keys)


def random_matrix(seed):
    """Of any shape and rank; and often with the ones in its range, or in a null space."""
    random = np.random.default_rng(seed)
    rows, columns = [(30, 30), (30, 30), (40, 25), (25, 40)][seed % 4]
    rank = min(rows, columns) - random.choice([0, 1, 7])
    left, right = random.normal(size=(rows, rank)), random.normal(size=(columns, rank))
    if seed % 3 == 0:
        left[:, 0] = 1
    if seed % 3 == 1 and rank < rows:
        left -= left.mean(0)
    a = left @ (left if seed % 4 == 0 else right).T
    return (a + a.T) / 2 if seed % 4 == 0 else a


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.long
def test_the_titles_are_true(seed):
    a = random_matrix(seed)
    rsmar("run", with_matrix(a))
    rsmar("export", "x.json", "--out", "given")
    b = scipy.io.mmread("given/x/inconsistent/b.mtx").ravel()
    outside = np.linalg.norm(b - a @ np.linalg.lstsq(a, b, rcond=1e-12)[0]) / np.linalg.norm(b)
    titles = [text for text in shown_in("results/x/x.svg") if text and text.startswith("x, ")]
    last = manifest()["curves"][-1]
    if np.linalg.matrix_rank(a) < len(a):
        assert 1e-6 < outside < 1 - 1e-6 and titles == ["x, consistent", "x, inconsistent"]
        assert last["metric"] != "residual"
    else:
        kind = "nonsingular" if len(a) == len(a.T) else "full row rank"
        assert titles[1] == f"x, {kind}, b = rand"
        assert last["metric"] == "residual" and last["case"] == "inconsistent"


@pytest.mark.parametrize("shift, system", [(0, None), (0.5, "nonsingular, b = rand")])
def test_a_matrix_too_large_for_the_svd_is_verified_too(shift, system):
    path = 2 * np.eye(700) - np.eye(700, k=1) - np.eye(700, k=-1)
    path[0, 0] = path[-1, -1] = 1
    rsmar("run", with_matrix(path + shift * np.eye(700), methods=["minres"]), "--no-plot")
    curve = manifest()["curves"][1]
    assert curve.get("system") == system and curve["consistent"] == bool(shift)


@pytest.mark.parametrize("name, b, metric, warning", [
    ("consistent", [1, 0, -1], "residual", ""), ("measured", [1, 2, 4], "a_residual", ""),
    ("consistent", [1, 2, 4], "a_residual", '"consistent" is inconsistent'),
    ("my-inconsistent", [1, 0, -1], "residual", '"my-inconsistent" is consistent')])
def test_a_b_of_the_users_decides_the_metric_and_may_contradict_the_name(name, b, metric, warning):
    np.savetxt("b", b)
    said = warnings("run", with_matrix(PATH_GRAPH, cases=[{"name": name, "rhs": {"file": "b"}}]))
    assert warning in said and bool(said) == bool(warning)
    assert manifest()["curves"][0]["metric"] == metric
    assert (f"x, {name}" in shown_in("results/x/x.svg")) == (not warning)


def test_a_quick_curve_is_not_followed_far_into_the_noise():
    q = np.linalg.qr(np.random.default_rng(0).normal(size=(150, 150)))[0]
    a = q * np.resize([0, 1, 2, 3], 150) @ q.T
    said = rsmar("run", with_matrix((a + a.T) / 2, methods=["rsmar-ii", "minares-ii"]))
    assert all(curve["steps"] < 15 and curve["best"] < 1e-12 for curve in manifest()["curves"])
    assert "levelled-off: " in said and max(setting("results/x/x.gp", "panel_x_max")) < 10


@pytest.mark.parametrize("method", ["gmres", "minares-ii", "lsmr"])
def test_a_plateau_is_not_taken_for_the_end(method):
    """On a path, a point source is felt at the far end only after n steps."""
    n = 90 if method == "lsmr" else 560
    a = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    np.savetxt("b", np.eye(n)[0])
    rsmar("run", with_matrix(a, methods=[method], cases=[{"name": "c", "rhs": {"file": "b"}}]),
          "--no-plot")
    curve, = manifest()["curves"]
    assert curve["steps"] >= n and curve["best"] < 1e-9


def test_a_curve_that_spends_its_budget_says_so():
    said = rsmar("run", config(matrix={"generator": "neumann-jumps", "m": 24, "contrast": 1e5},
                               methods=["lsmr"], cases=[{"name": "c"}]))
    assert manifest()["curves"][0]["stop"] == "work-budget" and "had not levelled off" in said
    assert any("budget" in (text or "") for text in shown_in("results/x/x.svg"))


def test_a_config_without_a_version_takes_that_of_its_baseline():
    def steps():
        rsmar("run", config(), "--no-plot")
        return {curve["max_iterations"] for curve in manifest()["curves"]}

    assert steps() != {288}
    rsmar("baseline", config(version=1, rounding_copies=4))
    assert steps() == {288}
    rsmar("check", "x.json")
    rsmar("baseline", "x.json")
    assert "config-version 1" in BASELINE.read_text()
    assert "outdated" in rsmar("check", config(version=2), status=1)


def test_a_baseline_of_the_first_format_passes_for_a_config_with_only_a_matrix():
    released = Path(__file__).parent.parent / "release"
    write(BASELINE, (released / "only-matrix.txt").read_text())
    assert BASELINE.read_text().startswith("rsmar-baseline 1\n")
    path = config(matrix={"generator": "neumann-laplacian", "m": 3})
    assert "10 passed, 0 failed" in rsmar("check", path)


def test_recorded_choices_are_followed_until_the_matrix_changes():
    path = with_matrix(random_matrix(0), rounding_copies=3)
    rsmar("baseline", path)
    recorded = BASELINE.read_text()
    assert {"methods", "rhs", "system", "limit"} == set(re.findall(r"^chose (\w+)", recorded, re.M))
    write(BASELINE, re.sub(r"chose limit \d+", "chose limit 5", recorded))
    assert "baseline-limit: " in rsmar("run", path, "--no-plot")
    assert len(history("results/x/consistent/rsmar-ii.csv")) == 6
    rsmar("run", with_matrix(2 * random_matrix(0)), "--no-plot")
    assert len(history("results/x/consistent/rsmar-ii.csv")) > 20
