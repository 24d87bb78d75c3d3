"""How the time of a sweep grows with its number of curves."""
import json
import os
import sys
from pathlib import Path
from typing import Any, Callable, Iterator

from harness import RSMAR, Row, print_table, timed

METHODS = ["gmres", "rrgmres", "rsmar-ii", "dgmres", "lsmr"]
METHOD = Path(__file__).parent.parent / "experiments/commands/study/method.py"


def generated(curves: int) -> dict[str, Any]:
    return {"methods": METHODS, "matrix": {"generator": "random-range-symmetric", "n": 20,
                                           "seed": list(range(curves // len(METHODS)))}}


def from_files(folder: Path, curves: int) -> dict[str, Any]:
    for i in range(curves):
        (folder / f"{i}.csv").write_text(f"{i + 2},1\n0,1\n")
    return {"methods": ["gmres"], "matrix": [{"file": f"{i}.csv"} for i in range(curves)]}


def varied(curves: int) -> dict[str, Any]:
    return {"matrix": {"generator": "neumann-laplacian", "m": list(range(4, 14))},
            "methods": [{"python": f"{METHOD}:solve",
                         "vary": {"damping": [1 - i / 1000 for i in range(curves // 10)]}}]}


def rows(folder: Path) -> Iterator[Row]:
    os.environ["RSMAR_PYTHON"] = sys.executable
    sweeps: dict[str, Callable[[int], dict[str, Any]]] = {
        "Generated matrices": generated, "Files": lambda curves: from_files(folder, curves),
        "A Python method with `vary`": varied}
    path = folder / "work.json"
    for name, sweep in sweeps.items():
        times = []
        for curves in 100, 1000:
            path.write_text(json.dumps({**sweep(curves), "cases": [{"name": "c"}]}))
            times.append(timed(RSMAR, "run", path, "--out", folder / "out", "--force",
                               "--allow-code", "--report")[0])
        ratio = times[1].median / times[0].median
        yield name, *times, f"**{ratio:.1f}×**{', MISSED' * (ratio > 12)}"


def part_sweeps(folder: Path) -> None:
    print_table(["Sweep", "100 curves", "1000 curves", "Ratio, at most 12"], rows(folder))
