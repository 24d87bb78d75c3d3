"""Prints the tables of docs/questions.md."""
import json
import tempfile
from pathlib import Path
from typing import Any, Iterator

import numpy as np
import scipy.io
import scipy.sparse

import ill_posed
from harness import RSMAR, Row, print_table, run

CONFIGS = Path(__file__).parent.parent / "configs"
SEEDS = 24


def marks_by_seed(folder: Path, name: str) -> dict[str, dict[str, list[dict[str, Any]]]]:
    """The manifest's curves, by case and method. A seed changes the noise, and a random b."""
    config = json.loads((CONFIGS / f"{name}.json").read_text())
    found: dict[str, dict[str, list[dict[str, Any]]]] = {}
    for seed in range(SEEDS):
        for case in config["cases"]:
            case["seed"] = seed
        (folder / "work.json").write_text(json.dumps(config))
        run(RSMAR, "run", folder / "work.json", "--out", folder, "--no-plot")
        for curve in json.loads((folder / "work/run.json").read_text())["curves"]:
            found.setdefault(curve["case"], {}).setdefault(curve["name"], []).append(curve)
    return found


def at_discrepancy(curves: list[dict[str, Any]]) -> str:
    marks = [curve["mark"] for curve in curves if "mark" in curve]
    if not marks:
        return ""
    error, products = (np.median([mark[key] for mark in marks]) for key in ("value", "products"))
    short = len(curves) - len(marks)
    return f"{error:.2g}, {products:.0f}" + f" ({short} never stop)" * (short > 0)


def at_end(curves: list[dict[str, Any]]) -> str:
    best, products = (np.median([curve[key] for curve in curves]) for key in ("best", "products"))
    return f"{best:.0e}, {products:.0f}"


def steps_products(summary: dict[str, Any]) -> Any:
    """Counted as SciPy's are, without those that scale A and check x."""
    return summary["iterations"] * (2 if summary["method"] == "lsqr" else 1) + 1


def beside_lsqr(folder: Path, problem: ill_posed.Problem, level: float) -> str:
    a, truth = problem
    loads = np.array([ill_posed.with_noise(a @ truth, level, seed) for seed in range(SEEDS)])
    scipy.io.savemat(folder / "a.mat", {"A": scipy.sparse.csc_matrix(a), "b": loads.T})
    summary = json.loads(run(RSMAR, "solve", folder / "a.mat", "--noise", level, "--json",
                             "--format", "npy", "-o", folder / "x.npy").text)
    errors, products = [], []
    for b, x, column in zip(loads, np.load(folder / "x.npy").T, summary["columns"]):
        theirs, their_products = ill_posed.lsqr(a, b, level)
        errors.append(np.linalg.norm(x - truth) / np.linalg.norm(theirs - truth))
        products.append(steps_products(column) / their_products)
    return f"{np.median(errors):.2f}, {max(errors):.2f}, {np.median(products):.2f}"


def noise_rows(folder: Path) -> Iterator[Row]:
    for name, problem in ill_posed.problems().items():
        yield (name, *(beside_lsqr(folder, problem, level) for level in (1e-2, 1e-4)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Problem", "E = 1e-2", "E = 1e-4"], noise_rows(Path(scratch)))
        for figure, cell in ("ill-posed", at_discrepancy), ("preconditioning", at_end):
            cases = marks_by_seed(Path(scratch), figure)
            names = list(next(iter(cases.values())))
            print_table(["Case", *names], ((case, *(cell(curves.get(name, [])) for name in names))
                                           for case, curves in cases.items()))
