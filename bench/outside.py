"""What the harness adds to the time of a Python method that computes the same residuals itself."""
import json
import os
import sys
import time
from pathlib import Path
from typing import Iterator

from harness import RSMAR, Row, Timing, print_table, run

METHODS = {"Conjugate residuals": Path(__file__).parent.parent
           / "experiments/commands/study/method.py",
           "GCR(10)": Path(__file__).parent.parent / "examples/outside/gcr.py"}
ALONE = """
import runpy, sys, numpy as np, scipy.io, scipy.sparse.linalg
A, b = (scipy.io.loadmat(f"{sys.argv[2]}/{name}.mat")[name] for name in "Ab")
A, b, solve = A.tocsr(), b.ravel(), runpy.run_path(sys.argv[1])["solve"]
norms = []
def measure(x):
    r = b - A @ x
    norms.append((np.linalg.norm(r), np.linalg.norm(A @ r)))
solve(scipy.sparse.linalg.aslinearoperator(A), b, int(sys.argv[3]), measure)
"""


def seconds(*command: object, threads: int) -> float:
    started = time.perf_counter()
    run(*command, threads=threads)
    return time.perf_counter() - started


def rows(folder: Path) -> Iterator[Row]:
    os.environ["RSMAR_PYTHON"] = sys.executable
    path = folder / "work.json"
    for (name, file), steps in zip(2 * list(METHODS.items()), (500, 500, 5000, 5000)):
        path.write_text(json.dumps({
            "matrix": {"generator": "neumann-jumps", "m": 100},
            "methods": [{"python": f"{file}:solve"}],
            "cases": [{"name": "c", "rhs": "A*rand", "max_iterations": steps}]}))
        run(RSMAR, "export", path, "--out", folder, "--format", "mat")
        pairs = [(seconds(RSMAR, "run", path, "--out", folder, "--force", "--no-plot",
                          "--allow-code", threads=2),
                  seconds(sys.executable, "-c", ALONE, file, folder / "work/c", steps, threads=1))
                 for _ in range(7)]
        ours, alone = (Timing(list(times)) for times in zip(*pairs))
        ratio = ours.median / alone.median
        yield name, steps, ours, alone, f"**{ratio:.2f}×**{', MISSED' * (ratio > 1.5)}"


def part_outside(folder: Path) -> None:
    print_table(["Python method, n = 10⁴", "Steps", "Under rsmar", "Measuring itself",
                 "Ratio, at most 1.5"], rows(folder))
