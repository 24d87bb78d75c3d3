"""Baselines, landmarks, claims and the report."""
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from helpers import ROOT, config, convection_diffusion, history, market, rsmar, write

BASELINE = Path("baselines/x.txt")


def small(claims=(), **keys):
    case = {"name": "c", "max_iterations": 60, **({"claims": claims} if claims else {})}
    return config(**{"methods": ["gmres", "dgmres"], "cases": [case], **keys})


def test_a_baseline_passes_on_copies_that_it_has_not_seen():
    rsmar("baseline", small())
    for copy in 0, 101, 102, 103:
        assert "2 passed, 0 failed" in rsmar("check", "x.json", "--copy", copy)


def test_a_departure_is_placed_drawn_and_reported():
    rsmar("baseline", small())
    moved = re.sub(r"^5 5 (\S+) (\S+)", lambda m: f"5 5 {float(m[1]) + 1} {float(m[2]) + 1}",
                   BASELINE.read_text(), flags=re.M)
    write(BASELINE, moved)
    message = rsmar("check", "x.json", status=1)
    assert re.search(r"c/gmres .*step 5: .* 0\.99\d decades below", message)
    assert Path("results/x/c/gmres-band.png").exists() and BASELINE.read_text() == moved
    suite = ElementTree.parse("results/junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    rsmar("report")
    assert "1 failed" in Path("results/index.html").read_text()


@pytest.mark.parametrize("old, new, cause", [
    (" 60 60 ", " 70 70 ", "ends at step 60"), ("\n5 5 ", "\n5 6 ", "5 products"),
    ("c/gmres", "c/other", "lacks this curve"), ("\nend\n", "", "cut off"),
    ("baseline 3", "baseline 4", "later rsmar"), ("\n5 5 ", "\n5 five ", "not a line"),
    ("\nbest ", "\nbest x", "not a line"), ("\nreach ", "\nreach x", "not a line"),
    ("\nmean 1 3 ", "\nmean 4 3 ", "not a line"), ("\nmean 58 60", "\nmean 58 61", "not a line"),
    (" | ", " ", "not a line"), ("\nbest ", "\nuses x\nbest ", "not a line")])
def test_a_baseline_that_does_not_fit_fails(old, new, cause):
    rsmar("baseline", small())
    write(BASELINE, BASELINE.read_text().replace(old, new))
    assert cause in rsmar("check", "x.json", status=1)


def test_a_missing_or_outdated_baseline_fails():
    a = convection_diffusion(8)
    write("a", market(a))
    assert "no baseline" in rsmar("check", small(matrix={"file": "a"}), status=1)
    rsmar("baseline", "x.json")
    a[3, 3] *= 1.01
    write("a", market(a))
    assert "outdated" in rsmar("check", "x.json", status=1)


def test_an_overflow_fails():
    write("a", market(np.diag([1.0, 2, 3])))
    rsmar("baseline", small(matrix={"file": "a"}))
    write("a", market(np.diag([1e200, 2e200, 3e200])))
    assert "NaN or an infinity" in rsmar("check", "x.json", status=1)


@pytest.mark.parametrize("claim, holds", [
    ({"claim": "first", "method": "gmres", "level": 1e-3}, True),
    ({"claim": "first", "method": "dgmres", "level": 1e-3}, False),
    ({"claim": "first", "method": "gmres", "level": 1e-40}, False),
    ({"claim": "more-accurate", "method": "gmres", "than": ["slow"]}, True),
    ({"claim": "more-accurate", "method": "slow", "at": "best"}, False),
    ({"claim": "monotone", "method": "gmres", "level": 1e-6}, True),
    ({"claim": "unstable", "method": "gmres"}, False)])
def test_claims(claim, holds):
    methods = ["gmres", "dgmres", {"method": "gmres", "name": "slow", "restart": 1}]
    recorded = rsmar("baseline", small([claim], methods=methods, rounding_copies=4))
    assert f"{4 * holds} of 4" in recorded
    rsmar("check", "x.json", status=0 if holds else 1)
    for expect, status in ("fails", int(holds)), ("depends", 0):
        rsmar("check", small([{**claim, "expect": expect}], methods=methods), status=status)


def claim_rows():
    """Each claim's colour and answer, and whether it is marked as unexpected."""
    rsmar("report")
    rows = re.findall(r'<li><span class="badge (\w+)">([\w ]+)</span><div>c: (.*)',
                      Path("results/index.html").read_text())
    return [(style, answer, "unexpected" in rest) for style, answer, rest in rows]


def test_the_report_says_first_whether_a_claim_holds():
    true, false = ({"claim": "first", "method": m, "level": 1e-3} for m in ("gmres", "dgmres"))
    claims = [true, {**false, "expect": "fails"}, {**false, "level": 1e-4},
              {**true, "level": 1e-5, "expect": "depends"}]
    rsmar("baseline", small(claims, rounding_copies=2))
    rsmar("check", "x.json", status=1)
    expected = [("passed", "yes", False), ("denied", "no", False), ("failed", "no", True),
                ("depends", "depends on rounding", False)]
    assert claim_rows() == expected
    stored = Path("results/x/check.json")
    document = json.loads(stored.read_text())
    for row in document["verdicts"]:  # the keys that every check.json has
        row.pop("outcome", None), row.pop("expected", None)
    write(stored, json.dumps(document))
    assert claim_rows() == expected


def test_a_claim_of_a_paper_that_does_not_hold_is_red_though_expected():
    claim = {"claim": "unstable", "method": "gmres", "expect": "fails", "source": "§9 <i>"}
    rsmar("baseline", small([claim], rounding_copies=2))
    rsmar("check", "x.json")
    assert claim_rows() == [("failed", "no", False)]
    assert "§9 &#60;i&#62;" in Path("results/index.html").read_text()


STEADY = 10.0 ** -np.linspace(0, 8, 41)
JAGGED = STEADY * np.resize([1, 4], 41)
ONE_BUMP = STEADY * np.where(np.arange(41) == 20, 9, 1)


@pytest.mark.parametrize("curve, holding", [
    (STEADY, {"smooth", "as-accurate", "coincides"}), (JAGGED, {"erratic", "as-accurate"}),
    (ONE_BUMP, {"as-accurate"}), (STEADY ** 0.5, {"smooth"}),
    (np.append(STEADY, 1e-8 * np.resize([5, 1], 40)), {"smooth", "as-accurate", "coincides"})])
def test_claims_on_the_shape_of_a_curve(curve, holding):
    """Noise at the rounding floor does not make a curve erratic, nor does one bump."""
    np.savetxt("curve.txt", curve), np.savetxt("steady.txt", STEADY)
    claims = [{"claim": kind, "method": "curve"} for kind in ("smooth", "erratic")] + [
        {"claim": kind, "method": "curve", "decades": 0.3} for kind in ("as-accurate", "coincides")]
    rsmar("run", small(claims, methods=[{"name": name, "history": {"c": f"{name}.txt"}}
                                        for name in ("curve", "steady")]), "--no-plot")
    rows = json.loads(Path("results/x/check.json").read_text())["verdicts"][1:]
    assert {claim["claim"] for claim, row in zip(claims, rows)
            if row["outcome"] == "holds"} == holding


def test_landmarks_stand_in_for_a_baseline():
    """Figure 1, with no baseline in sight. Another d is another curve."""
    figure = json.loads((ROOT / "configs/bvp.json").read_text())
    figure["landmarks"]["file"] = str(ROOT / "configs/landmarks.csv")
    figure.update(methods=["gmres"], cases=figure["cases"][1:])
    del figure["cases"][0]["claims"]

    def check(status):
        return rsmar("check", write("bvp.json", json.dumps(figure)), status=status)

    message = check(0)
    assert "against the published landmarks alone" in message and "1 passed, 0 failed" in message
    figure["matrix"]["d"] = 30
    assert "published points met" in check(1)
    figure["landmarks"]["advisory"] = True
    assert "advisory" in check(0)
    write("baselines/bvp.txt", "damaged")
    check(1)
    Path("baselines/bvp.txt").unlink()
    figure["methods"] = ["lsqr"]
    assert "record it" in check(1)


@pytest.mark.parametrize("shift, advisory, verdict", [
    (0, False, "passed"), (0.1, False, "failed"), (0.1, True, "advisory")])
def test_landmarks(shift, advisory, verdict):
    rsmar("run", small(), "--no-plot")
    level = np.log10(history("results/x/c/gmres.csv")["residual"][7]) + shift
    write("marks.csv", "figure,case,method,iteration,log10_published,log10_low,log10_high\n"
          f"f,c,gmres,7,{level},{level - 0.01},{level + 0.01}\n")
    rsmar("baseline", small(landmarks={"file": "marks.csv", "figure": "f", "advisory": advisory}))
    rsmar("check", "x.json", status=int(verdict == "failed"))
    rows = json.loads(Path("results/x/check.json").read_text())["verdicts"]
    assert [row["verdict"] for row in rows if row["kind"] == "landmarks"] == [verdict]
    rsmar("run", "x.json")
    rsmar("report")
    page = Path("results/index.html").read_text()
    assert re.findall(r'src="(.{5})', page) == 3 * ["data:"] and 'href="h' not in page
    assert f"lie <b>{shift:.2f} decades</b> from" in page
