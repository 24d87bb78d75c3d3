"""The paper's configs, with the published curves in place of our own; and MATLAB's randn."""
import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.stats

from helpers import GRID, ROOT, SHARED, config, market, report, rsmar, write

LANDMARKS = ROOT / "configs/landmarks.csv"
SLIP_OF_THE_PEN = "consistent: rsmar-i is unstable, climbing by a factor of 100"


def rows(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))


def published_curve(figure, case, method):
    if not SHARED.exists():
        pytest.skip("needs the reference folder")
    return rows(SHARED / f"paper/curves/{figure}-{case}.{method}.csv")


def published_points(figure, case, method):
    return [row for row in rows(LANDMARKS)
            if (row["figure"], row["case"], row["method"]) == (figure, case, method)]


def shipped(figure):
    keys = json.loads((ROOT / f"configs/{figure}.json").read_text())
    return {**keys, "matrix": GRID, "landmarks": {**keys["landmarks"], "file": str(LANDMARKS)}}


def with_curves(figure, source, change=lambda case, method, steps: 0):
    """The figure's own config. The matrix only stands in, since no curve is computed."""
    keys = shipped(figure)
    methods = [entry["method"] for entry in keys["methods"]]
    for case in keys["cases"]:
        for method in methods:
            known = np.array([[row["iteration"], row["log10_published"]]
                              for row in source(figure, case["name"], method)], float)
            steps = np.arange(known[-1, 0] + 1)
            levels = np.interp(steps, *known.T) + change(case["name"], method, steps)
            products = steps + (steps > 0) * (method not in ("gmres", "minres-qlp"))
            np.savetxt(f"{case['name']}-{method}.csv", np.c_[steps, products, 10**levels], "%.17g",
                       ",", header=f"iteration,matvecs,{case['metric']}", comments="")
    keys["methods"] = [{"name": method, "relative": False,
                        "history": {case["name"]: f"{case['name']}-{method}.csv"
                                    for case in keys["cases"]}} for method in methods]
    return config(**keys)


def failed_curves(said):
    return set(re.findall(r"^failed +x/(\S+) \(landmarks\)", said, re.M))


@pytest.mark.parametrize("figure, false", [
    ("bvp", []), ("bcsstm36", []), ("zenios", []), ("laser", [SLIP_OF_THE_PEN]), ("journal", [])])
def test_the_published_curves_meet_their_points_and_the_claims(figure, false):
    said = rsmar("check", with_curves(figure, published_curve), "--report")
    assert "(landmarks)" not in said
    claims = re.findall(r"x/(.*) \(claim\): (\w+) in this run", said)
    assert len(claims) == sum(len(case.get("claims", [])) for case in shipped(figure)["cases"])
    assert [name for name, outcome in claims if outcome != "holds"] == false
    assert ("badge failed" in report()) == bool(false)


@pytest.mark.parametrize("source", [published_points, published_curve])
@pytest.mark.parametrize("sign", [1, -1])
def test_figure_2_fails_where_rounding_has_no_say_and_only_there(source, sign):
    def check(change, status):
        return rsmar("check", with_curves("bcsstm36", source, change), status=status)

    assert len(failed_curves(check(lambda c, m, k: sign * 0.1 * (k <= 3), 1))) == 10
    assert len(failed_curves(check(lambda c, m, k: sign * 0.1 * (abs(k - 35) < 4), 1))) == 10
    said = check(lambda c, m, k: sign * 0.3 * (k == 500), 1)
    assert failed_curves(said) == {f"{case}/rsmar-{form}" for form in ("i", "ii")
                                   for case in ("consistent", "inconsistent")}
    assert "at step 500" in said
    said = check(lambda c, m, k: sign * np.where(k > (790 if "rsmar" in m else 38), 5, 0.04), 0)
    assert len(re.findall("^advisory", said, re.M)) == 10


def test_figure_2_fails_on_another_matrix():
    keys = shipped("bcsstm36")
    config(**{**keys, "matrix": {"generator": "neumann-laplacian", "m": 7}, "cases": [
        {**case, "rhs": "rand", "max_iterations": 800} for case in keys["cases"]]})
    assert len(failed_curves(rsmar("check", "x.json", status=1))) == 10


@pytest.mark.parametrize("columns, row", [(",binding", ""), (",binding", ",maybe"), ("", ",yes")])
def test_a_point_that_may_or_may_not_bind_is_refused(columns, row):
    write("points.csv", "figure,case,method,iteration,log10_published,log10_low,log10_high"
                        f"{columns}\nf,consistent,gmres,1,0,-9,9{row}\n")
    assert "points.csv: line 2" in rsmar(
        "check", config(landmarks={"file": "points.csv", "figure": "f"}), status=2)


def exported(rhs, **keys):
    rsmar("export", config(**{"cases": [{"name": "c", "rhs": rhs}], **keys}))
    return [scipy.io.mmread(str(Path("results/x/c", name))) for name in ("A.mtx", "b.mtx")]


def test_randn_is_matlabs_stream():
    """The values are MATLAB's. Its tail, beyond 3.65, is drawn in another way than the rest."""
    z = exported("randn", matrix={**GRID, "m": 300})[1].ravel()
    assert np.allclose(z[[0, 1, 2, 9999]], [0.53766714, 1.83388501, -2.25884686, 0.10289138], 0,
                       1e-8)
    assert np.linalg.norm(z[:10000]) == pytest.approx(9.9142948879e1, rel=1e-10)
    assert scipy.stats.kstest(z, "norm").pvalue > 0.01
    assert 4 < (z > 3.6542).sum() < 24 and 4 < (z < -3.6542).sum() < 24  # 11.6 are expected


def test_a_times_randn_takes_as_many_numbers_as_a_has_columns():
    z = exported("randn")[1][:3]
    write("a.mtx", market(np.arange(15.0).reshape(5, 3)))
    a, b = exported("A*randn", matrix={"file": "a.mtx"})
    assert np.allclose(b, a @ z, 1e-14, 0)
    assert not np.allclose(exported("", cases=[{"name": "c", "rhs": "randn", "seed": 1}])[1][:3], z)
