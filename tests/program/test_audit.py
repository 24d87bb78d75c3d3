"""Runs the harness as a user would, and recomputes what it shows from the exported A and b."""
import csv
import hashlib
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.linalg import norm

from helpers import config, history, info, manifest, rsmar, setting
from known import known, save

# The solver leaves the SVD past order 320, or past 2000 rows, and keeps no basis of more than 32
# null vectors. The norms are summed in blocks of 256 rows, and on threads from 20,000 nonzeros on.
SQUARE = [(9, 9), (40, 33), (255, 255), (257, 254), (320, 275), (321, 321), (321, 318), (321, 276),
          (600, 597), (601, 601), (601, 500)]
OBLONG = [(30, 12, 12), (30, 12, 9), (700, 320, 320), (700, 321, 321), (700, 321, 276),
          (2000, 60, 57), (2001, 60, 57), (4000, 90, 90)]
SHAPES = [(n, n, rank, structure) for n, rank in SQUARE
          for structure in ("symmetric", "range-symmetric", "neither")]
SHAPES += [(*shape, rank, "neither") for m, n, rank in OBLONG for shape in ((m, n), (n, m))]
MATRICES = [(seed, *shape, decades) for seed, shape in enumerate(SHAPES) for decades in (0, 6)]
FAMILIES = {"symmetric": "minres-qlp", "range-symmetric": "gmres", "neither": "lsqr"}


def exported(folder):
    return (scipy.io.mmread(f"{folder}/A.mtx").toarray(),
            scipy.io.mmread(f"{folder}/b.mtx").ravel())


def replayed(name):
    script = Path(__file__).with_name("replay.py")
    return {"name": name, "command": [sys.executable, "-SB", str(script), name]}


def store_iterates(name, a, b, iterates):
    system = hashlib.md5(a[a != 0].tobytes() + b.tobytes()).hexdigest()
    np.array(iterates).tofile(f"{name}-{system}")


def norms(a, b, x):
    """Each with the rounding that computing it allows."""
    r, noise = b - a @ x, 4e-15 * (abs(a) @ abs(x) + abs(b))
    square = a if a.shape[0] == a.shape[1] else a.T
    return {"residual": (norm(r), norm(noise)),
            "a_residual": (norm(square @ r), norm(abs(square) @ noise)),
            "transpose_residual": (norm(a.T @ r), norm(abs(a.T) @ noise))}


def vanishes_at_solution(truth, b, metric):
    return {"residual": truth.is_consistent(b), "transpose_residual": True,
            "a_residual": truth.is_range_symmetric or len(truth.a) != len(truth.a.T)}[metric]


@pytest.mark.parametrize("made", MATRICES, ids=str)
@pytest.mark.long
def test_titles_methods_and_info_agree_with_the_truth(made):
    truth = known(*made)
    rows, columns = truth.a.shape
    path = config(matrix=save("a.npz", truth.a), cases=[
        {"name": name, "max_iterations": 2} for name in ("consistent", "inconsistent")])
    rsmar("run", path), rsmar("export", path)
    about, curves = info("a.npz", "--rank"), manifest()["curves"]
    assert about["rank"] == truth.rank
    assert about["range_symmetric"] == ("yes" if truth.is_range_symmetric else "no")
    structure = "range-symmetric" if truth.structure == "neither" and truth.is_range_symmetric \
        else truth.structure
    assert curves[0]["name"] == FAMILIES[structure]
    assert all(curve["name"] in about["methods"].split(", ") for curve in curves)
    full = "nonsingular" if rows == columns else "full row rank"
    assert setting("results/x/x.gp", "panel_title") == [
        "x, consistent", "x, inconsistent" if truth.rank < rows else f"x, {full}, b = rand"]
    for curve in curves:
        a, b = exported(f"results/x/{curve['case']}")
        assert np.array_equal(a, truth.a) and curve["consistent"] == truth.is_consistent(b)
        assert curve["consistent"] == (curve["case"] == "consistent" or truth.rank == rows)
        assert vanishes_at_solution(truth, b, curve["metric"])


@pytest.mark.parametrize("made", MATRICES, ids=str)
@pytest.mark.long
def test_every_metric_is_that_of_the_iterate(made):
    truth, random = known(*made), np.random.RandomState(made[0])
    path = config(matrix=save("a.npz", truth.a), methods=[replayed("given")], cases=[
        {"name": f"c{i}", "rhs": rhs, "metric": "lifted_error", "max_iterations": 9,
         "plot": {"also": "transpose_residual"}} for i, rhs in enumerate(("A*rand", "rand"))])
    rsmar("export", path)
    systems = []
    for case in "c0", "c1":
        a, b = exported(f"results/x/{case}")
        x = truth.pseudoinverse(b)
        iterates = [x + 10.0**-k * norm(x) * random.normal(size=len(x)) for k in (1, 4, 7)] + [x]
        store_iterates("given", a, b, iterates)
        systems.append((b, x, [0 * x, *iterates]))
    rsmar("run", path, "--no-plot", "--allow-code")
    for curve, (b, solution, iterates) in zip(manifest()["curves"], systems):
        doubt = max(10 * curve["reference"]["error_estimate"], 1e-12)
        lifts = len(a) == len(a.T) and not truth.is_consistent(b)
        assert curve["lifted"] == lifts and curve["reference"].get("rank", truth.rank) == truth.rank
        shown = history(f"results/x/{curve['id']}.csv")
        assert len(shown) == len(iterates)
        for row, x in zip(shown, iterates):
            for metric, (value, noise) in norms(a, b, x).items():
                assert abs(row[metric] - value) <= noise + 1e-13 * value, metric
            assert abs(row["error"] - norm(x - solution) / norm(solution)) <= doubt
            r, noise = b - a @ x, norms(a, b, x)["residual"][1]
            lifted = x - r @ x / (r @ r) * r if lifts else x
            assert abs(row["lifted_error"] - norm(lifted - solution) / norm(solution)) <= \
                doubt + lifts * 4 * noise / norm(r) * norm(x) / norm(solution)
        assert curve.get("floor") == "reference" or curve["best"] > doubt / 10 or doubt == 1e-12


def decoy(truth, b):
    """An x with A r = 0. It is a least-squares solution only if A is range-symmetric."""
    if len(truth.a) != len(truth.a.T):
        return 0.5 * truth.pseudoinverse(b)
    return truth.pseudoinverse(
        truth.left @ np.linalg.lstsq(truth.right.T @ truth.left, truth.right.T @ b, rcond=None)[0])


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("decades", [0, 3])
@pytest.mark.long
def test_every_verdict_of_a_sweep(version, decades):
    truths = {f"m{seed}": known(seed, *shape, decades) for seed, shape in enumerate(SHAPES)
              if max(shape[:2]) in (30, 40, 9, 321) and shape[2] != 318}
    cases = [{"name": "image", "rhs": "A*rand"}, {"name": "random", "rhs": "rand"},
             {"name": "noisy", "rhs": "A*rand", "noise": 1e-3},
             {"name": "stated", "rhs": "rand", "seed": 2, "metric": "a_residual"}]
    path = config(matrix=[save(f"{name}.npz", truth.a) for name, truth in truths.items()],
                  methods=["rsmar-ii", "dgmres", "lsmr", replayed("exact"), replayed("decoy")],
                  cases=[{**case, "max_iterations": 300} for case in cases], version=version)
    rsmar("export", path)
    for name, truth in truths.items():
        for case in cases:
            a, b = exported(f"results/x/{name}/{case['name']}")
            store_iterates("exact", a, b, [truth.pseudoinverse(b)])
            store_iterates("decoy", a, b, [decoy(truth, b)])
    rsmar("run", path, "--no-plot", "--allow-code")
    rows = list(csv.DictReader(Path("results/x/summary.csv").open()))
    assert len(rows) == 5 * len(cases) * len(truths)
    for row in rows:
        truth, folder = truths[row["matrix"]], f"results/x/{row['matrix']}/{row['case']}"
        a, b = exported(folder)
        is_solved, is_excused = row["stop"] == "tolerance", row["stop"] == "not-applicable"
        needs_more = row["name"] in ("rsmar-ii", "dgmres") and not truth.is_range_symmetric
        if row["failure"]:
            assert needs_more and len(a) != len(a.T)
            continue
        assert vanishes_at_solution(truth, b, row["metric"]), row
        curve = history(f"{folder}/{row['name']}.csv")[row["metric"]]
        assert is_solved == (curve[-1] <= 1e-8 * curve[0]), row
        assert np.isclose(curve[0], norms(a, b, np.zeros(len(a.T)))[row["metric"]][0], 1e-12, 0)
        if needs_more and not truth.is_consistent(b):
            assert is_excused, row
        elif not needs_more:
            assert not is_excused, row
        if row["name"] == "exact" or (row["name"] == "lsmr" and decades == 0):
            assert is_solved, row
        if row["name"] == "decoy" and not truth.is_consistent(b):
            assert is_solved == truth.is_range_symmetric, row
