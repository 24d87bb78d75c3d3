"""What the quantities that explain a curve add to its time."""
import json
from pathlib import Path
from typing import Iterator

from harness import RSMAR, THREADS, Row, Timing, print_table
from outside import seconds

ALL = ["solution_norm", "backward_error", "ls_backward_error", "estimate", "orthogonality",
       "condition", "condition_bound"]


def rows(folder: Path) -> Iterator[Row]:
    plain: dict[str, object] = {"name": "c", "rhs": "A*rand", "max_iterations": 700}
    with_panels = dict(plain, panels=ALL)
    for name, case in ("none", plain), ("all", with_panels):
        (folder / f"{name}.json").write_text(json.dumps({
            "matrix": {"generator": "convection-diffusion", "m": 100}, "methods": ["gmres"],
            "cases": [case]}))
    for threads in sorted({1, THREADS}):
        pairs = [[seconds(RSMAR, "run", folder / f"{name}.json", "--out", folder, "--force",
                          "--no-plot", threads=threads) for name in ("all", "none")]
                 for _ in range(7)]
        with_all, with_none = (Timing(list(times)) for times in zip(*pairs))
        ratio = with_all.median / with_none.median
        yield threads, with_all, with_none, f"**{ratio:.2f}×**{', MISSED' * (ratio > 3)}"


def part_quantities(folder: Path) -> None:
    print_table(["700 steps of GMRES, n = 10⁴: threads", "All quantities", "None",
                 "Ratio, at most 3"], rows(folder))
