"""A check sees a lasting change anywhere on a curve, and none in the noise after a breakdown."""
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import GMRES, GRID, ROOT, config, history, market, real, report, rsmar, write

sys.path.append(str(ROOT / "tests/baselines"))
from degenerate import MATRICES  # noqa: E402

BASELINE = Path("baselines/x.txt")


# On A = I its residuals have the levels in levels.txt, each moved by `noise` decades in a way that
# the last bits of b decide. So its rounding copies differ by a known amount.
SCRIPTED = """
import numpy as np

def solve(A, b, maxiter, callback):
    levels, noise = np.loadtxt("levels.txt").T
    random = np.random.default_rng(b.view(np.uint64))
    for level in levels + noise * random.uniform(-0.5, 0.5, len(levels)):
        callback(b - 10**level * b / np.linalg.norm(b))
"""


def scripted(levels, noise=0.0, copies=4):
    np.savetxt("levels.txt", np.c_[levels, noise + 0 * levels])
    write("mine.py", SCRIPTED)
    write("a.mtx", market(np.eye(4)))
    return config(matrix={"file": "a.mtx"}, methods=[{"name": "m", "python": "mine.py:solve"}],
                  cases=[{"name": "c", "rhs": "ones", "max_iterations": len(levels)}],
                  rounding_copies=copies)


def saw_tooth(steps):
    """Its best level is early, and its teeth are six decades high, so that its band is wide."""
    k = np.arange(1, steps + 1)
    return np.where(k <= 10, -1.2 * k, -10.0 + 1.5 * (k % 5))


@pytest.mark.parametrize("steps, first, decades", [
    (200, 101, 1), (200, 47, -1), (200, 181, 1), (137, 88, -1), (33, 25, 1)])
@pytest.mark.long
def test_a_decade_on_a_tenth_of_the_curve_fails(steps, first, decades):
    levels = saw_tooth(steps)
    said = rsmar("baseline", scripted(levels, 0.19), "--allow-code")
    assert "on 100% of" in said and "two decades" not in said
    rsmar("check", "x.json", "--allow-code", "--copy", 77)
    last = first + -(-steps // 10) - 1
    levels[first - 1:last] += decades
    found = re.search(r"on steps? (\d+)(?: to (\d+))?, the mean level of residual lies "
                      r"(?:up to )?(\S+) decades (\w+)",
                      rsmar("check", scripted(levels, 0.19), "--allow-code", status=1))
    assert abs(int(found[1]) - first) < steps / 20
    assert abs(int(found[2] or found[1]) - last) < steps / 20
    assert 0.8 <= float(found[3]) <= 1.1 and found[4] == ("above" if decades > 0 else "below")


def test_the_stretches_on_which_two_decades_pass_are_named_and_no_others():
    levels, noise = saw_tooth(40), np.where(np.arange(1, 41) > 30, 2.0, 0)
    said = rsmar("baseline", scripted(levels, noise, 12), "--allow-code")
    assert "c/m: a change of two decades passes on steps 31 to 40\n" in said
    assert "on 75% of" in said
    rsmar("check", scripted(levels + 2 * (noise > 0), 0), "--allow-code")
    levels[28:30] += 2
    assert "steps 29 to 30" in rsmar("check", scripted(levels, noise), "--allow-code", status=1)


@pytest.mark.long
def test_a_truncated_gmres_that_gets_worse_after_its_best_fails():
    def with_cut(cut):
        return config(matrix=real("can_144"),
                      methods=[{"name": "m", "python": "mine.py:solve", "options": {"cut": cut}}],
                      cases=[{"name": "inconsistent", "max_iterations": 80}])

    def levels(cut):
        rsmar("run", with_cut(cut), "--allow-code", "--no-plot")
        return np.log10(history("results/x/inconsistent/m.csv")["a_residual"])

    write("mine.py", GMRES)
    rsmar("baseline", with_cut(1e-10), "--allow-code")
    rsmar("check", "x.json", "--allow-code", "--copy", 101)
    rise = levels(1e-12) - levels(1e-10)
    found = re.search(r"on steps (\d+) to (\d+), .* a_residual lies (?:up to )?(\S+) decades above",
                      rsmar("check", with_cut(1e-12), "--allow-code", status=1))
    means = rise[int(found[1]):int(found[2]) + 1].reshape(-1, 4).mean(axis=1)
    assert means.min() > 0.4 and means.max() == pytest.approx(float(found[3]), abs=0.5)


@pytest.mark.parametrize("name", ["identity", "ones", "skew", "repeated", "repeated-regular"])
@pytest.mark.long
def test_the_noise_after_a_breakdown_raises_no_alarm(name):
    write("a.mtx", market(MATRICES[name]))
    rsmar("baseline", config(matrix={"file": "a.mtx"}))
    rsmar("check", "x.json", RSMAR_VECTOR_PATH="portable")
    for copy in range(100, 140 if name.startswith("repeated") else 103):
        rsmar("check", "x.json", "--copy", copy)


@pytest.mark.long
def test_what_comes_up_to_a_breakdown_is_still_guarded():
    levels = np.r_[-0.5, -1, -1.5, np.full(7, -20.0)]
    said = rsmar("baseline", scripted(levels), "--allow-code")
    assert "its Krylov space is exhausted at step 4" in said

    def check(changed, status):
        np.savetxt("levels.txt", np.c_[changed, 0 * changed])
        return rsmar("check", "x.json", "--allow-code", status=status)

    check(levels[:4], 0)
    check(np.r_[levels[:4], np.full(6, -2.0)], 0)
    assert "best residual 1e-9" in check(np.maximum(levels, -9), 1)
    assert "ends at step 2" in check(levels[:2], 1)
    assert "step 3" in check(np.r_[-0.5, -1, -1.2, levels[3:]], 1)


def test_a_steep_step_is_no_breakdown_if_the_curve_goes_on_converging():
    levels = np.r_[np.linspace(-8.1, -15, 30), np.full(10, -20.0)]
    assert "exhausted at step 1)" not in rsmar("baseline", scripted(levels), "--allow-code")
    levels[4:8] += 0.1
    assert "step 5" in rsmar("check", scripted(levels), "--allow-code", status=1)


def block(script, name):
    rows = re.search(rf"^\${name} << END\n(.*?)^END", Path(script).read_text(), re.M | re.S)[1]
    return np.array([row.split(",") for row in rows.split()], float)


def test_the_pictures_show_the_range_of_the_copies():
    levels = saw_tooth(40)
    rsmar("baseline", scripted(levels, 0.2, 8), "--allow-code")
    rsmar("check", "x.json", "--allow-code", "--report")
    shade = block("results/x/x-bands.gp", "shade_1")[2:, 1:] - levels[:, None]
    assert abs(shade).max() <= 0.105 and np.ptp(shade, axis=1).mean() > 0.1
    assert "range of the baseline's rounding copies" in report().replace("&#39;", "'")
    rsmar("check", scripted(levels + 1, 0.2), "--allow-code", status=1)
    drawn = block("results/x/c/m-band.gp", "range")[2:, 1:] - levels[:, None]
    limits = block("results/x/c/m-band.gp", "limits")[1:, 1:] - levels[:, None]
    assert np.allclose(drawn, shade, atol=1e-4) and abs(limits).min() > 0.3
    assert len(block("results/x/c/m-band.gp", "means")[1:]) == 20


def as_version_2():
    lines = [line.split(" | ")[0] for line in BASELINE.read_text().split("\n")
             if not line.startswith(("mean ", "uses ", "exhausted ", "#"))]
    write(BASELINE, "\n".join(lines).replace("rsmar-baseline 3", "rsmar-baseline 2"))


def test_an_older_baseline_passes_as_before_and_says_what_a_new_one_gains():
    levels = saw_tooth(200)
    rsmar("baseline", scripted(levels, 0.19), "--allow-code")
    assert "note" not in rsmar("check", "x.json", "--allow-code")
    as_version_2()
    levels[100:120] += np.where(levels[100:120] < -5, 1, 0)
    said = rsmar("check", scripted(levels, 0.19), "--allow-code", "--report")
    assert re.search(r"note +x: .*version 3.*lasting change", said) and "1 passed" in said
    assert "the limits of the check shaded" in report()
    assert "warning: Skipping" not in rsmar("check", scripted(levels + 9), "--allow-code", status=1)


CLAIM = {"claim": "first", "method": "gmres", "level": 1e3}


def guarded(methods=("gmres", "lsqr"), cases="ab", claims=(CLAIM,), columns=("error",), **keys):
    return config(methods=list(methods), rounding_copies=2, **keys, cases=[
        {"name": name, "max_iterations": 40, "panels": ["residual", *columns],
         **({"claims": list(claims)} if name == "a" and claims else {})} for name in cases])


@pytest.mark.parametrize("change, names", [
    ({"methods": ["gmres"], "claims": []}, ["a/lsqr", "b/lsqr", "a: gmres reaches 1000"]),
    ({"cases": "a"}, ["b/gmres", "b/lsqr"]),
    ({"claims": []}, ["a: gmres reaches 1000"]),
    ({"columns": []}, ["a/gmres", "a/lsqr", "b/gmres", "b/lsqr"])])
def test_what_the_config_drops_fails_until_it_is_recorded_again(change, names):
    rsmar("baseline", guarded())
    said = rsmar("check", guarded(**change), status=1)
    dropped = re.findall(r"^failed +x/(.*) \(baseline\): .* no longer", said, re.M)
    assert len(dropped) == len(names) and all(map(str.startswith, dropped, names))
    as_version_2()
    assert len(re.findall("^unchecked .* no longer", rsmar("check", "x.json"), re.M)) == len(names)
    rsmar("baseline", "x.json")
    assert "no longer" not in rsmar("check", "x.json")


def test_a_check_of_some_curves_misses_only_those():
    rsmar("baseline", guarded(claims=[]))
    guarded(methods=["gmres"], claims=[])
    rsmar("check", "x.json", "--method", "gmres")
    said = rsmar("check", "x.json", "--case", "b", status=1)
    assert "b/lsqr" in said and "a/lsqr" not in said


def test_a_part_can_join_an_older_baseline():
    rsmar("baseline", guarded())
    as_version_2()
    rsmar("baseline", "x.json", "--case", "a")
    assert re.search(r"note .*\n.*5 of 5", rsmar("check", "x.json"))


def test_a_sweep_misses_a_dropped_matrix_but_not_one_that_cannot_be_read():
    def sweep(*names):
        return config(matrix=[{"file": f"{name}.mtx"} for name in names], methods=["gmres"],
                      cases=[{"name": "c", "max_iterations": 5}], rounding_copies=2)

    for name in "pqr":
        write(f"{name}.mtx", market(MATRICES["path"]))
    rsmar("baseline", sweep(*"pqr"))
    assert re.search(r"x/r\S*/c/gmres .*no longer", rsmar("check", sweep(*"pq"), status=1))
    assert "no longer" in rsmar("check", "x.json", "--case", "c", status=1)
    Path("r.mtx").unlink()
    assert "no longer" not in rsmar("check", sweep(*"pqr"), status=2)


def test_a_check_ends_by_naming_what_it_skipped():
    rsmar("baseline", config(matrix=GRID, methods=["gmres"], rounding_copies=2))
    config("far.json", matrix={"suitesparse": "HB/dwt_193"})
    said = rsmar("check", "far.json", "x.json", "--offline", status=3)
    assert re.search(r"Not checked:\nSkipped far.json: .*dwt_193.*\n$", said)


def test_a_claim_that_cannot_fail_though_it_could_is_named():
    said = rsmar("baseline", guarded(claims=[{**CLAIM, "expect": "depends"}]))
    assert re.search(r"cannot fail.*\n  a: gmres reaches", said)
    assert "cannot fail" not in rsmar("baseline", guarded())
