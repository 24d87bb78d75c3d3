"""Looks for systems on which the default solve is much slower than a back end that it could have
chosen. As a script it takes the seeds, as FIRST LAST."""
import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator

import numpy as np
import scipy.io

from harness import RSMAR, Row, print_table, run
from varied import Variation, variation

BACKENDS = ["cholesky", "lu", "normal-cholesky", "multigrid", "minres", "jacobi", "scaled-lsmr",
            "filter", "lsmr", "rrgmres", "svd"]
FACTOR, NEGLIGIBLE = 4, 0.1
START, PATIENCE = 0.1, 20  # seconds: to start the program and read the system; for a default solve


def save(folder: Path, v: Variation) -> Variation:
    scipy.io.savemat(folder / "system.mat", {"A": v.A.tocsc(), "b": v.b[:, None]})
    return v


def is_miss(found: dict[str, Any]) -> bool:
    return "error" in found and found["error"] > max(10 * found["error_estimate"], 1e-12)


def solve(folder: Path, v: Variation, limit: float, *options: str) -> dict[str, Any]:
    """The summary, with the error. A solve that fails or takes too long has infinite seconds."""
    output = run("timeout", limit, RSMAR, "solve", folder / "system.mat", "-o", folder / "x.npy",
                 "--format", "npy", "--json", *options, threads=1,
                 statuses=(0, 1, 2, 3, 124), quiet=True)
    if output.status != 0:
        return {"seconds": math.inf, "backend": "refused" if output.status == 1 else "too slow"}
    error = np.linalg.norm(np.load(folder / "x.npy").ravel() - v.x) / (np.linalg.norm(v.x) or 1)
    return dict(json.loads(output.text), error=error)


def compare(folder: Path, v: Variation) -> tuple[dict[str, Any], dict[str, Any]]:
    """The default, and the best back end. One is only waited for while it could show a cliff."""
    best = default = solve(folder, save(folder, v), PATIENCE)
    reading = START + v.A.nnz * 5e-8
    for backend in BACKENDS if default["seconds"] > NEGLIGIBLE else []:
        limit = min((min(default["seconds"], PATIENCE) - NEGLIGIBLE) / FACTOR, best["seconds"])
        found = solve(folder, v, limit + reading, "--backend", backend)
        best = found if found["seconds"] < best["seconds"] else best
    return default, best


def part_hunt(folder: Path, seeds: range = range(110)) -> None:
    cliffs, unsolved, wrong = [], [], []

    def rows() -> Iterator[Row]:
        for v in map(variation, seeds):
            default, best = compare(folder, v)
            if default["seconds"] > FACTOR * best["seconds"] + NEGLIGIBLE:
                cliffs.append(v.name)
            elif math.isinf(default["seconds"]):
                unsolved.append(v.name)
            elif is_miss(default):
                wrong.append(v.name)
            yield (v.name, *(f"{found['seconds']:.2f} s ({found['backend']})"
                             for found in (default, best)),
                   "**cliff**" * (v.name in cliffs) + "**wrong**" * (v.name in wrong))

    print_table(["System", "The default", "The best that was seen", ""], rows())
    print(f"\nOf {len(seeds)} systems, {len(cliffs)} took over {FACTOR} times the best back end "
          f"plus {NEGLIGIBLE} s, {len(unsolved)} were solved by none, and {len(wrong)} "
          "broke the contract.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        part_hunt(Path(scratch), range(int(sys.argv[1]), int(sys.argv[2]) + 1))
