"""Prints the table of docs/paper.md: the paper's observations under both summations."""
import json
import re
import tempfile
from pathlib import Path
from typing import Iterator

from harness import RSMAR, Row, print_table, run

CONFIGS = Path(__file__).parent.parent / "configs"
FIGURES = {"bvp": 1, "zenios": 3, "laser": 4}
SUMMATIONS = "sequential", "blocked"


def judged(folder: Path, name: str, summation: str) -> dict[str, str]:
    """For each claim: whether it holds on the problem as it is, and in how many rounding copies."""
    config = json.loads((CONFIGS / f"{name}.json").read_text())
    del config["landmarks"]
    path = folder / f"{name}-{summation}.json"
    path.write_text(json.dumps({**config, "summation": summation}))
    run(RSMAR, "baseline", path)
    run(RSMAR, "run", path, "--out", folder, "--no-plot")
    verdicts = json.loads((folder / path.stem / "check.json").read_text())["verdicts"]
    return {row["name"]: re.sub(r".*(holds|fails) in this run, and held in (\d+ of \d+).*",
                                r"\1; \2", row["detail"])
            for row in verdicts if row["kind"] == "claim"}


def rows(folder: Path) -> Iterator[Row]:
    for name, number in FIGURES.items():
        sequential, blocked = (judged(folder, name, summation) for summation in SUMMATIONS)
        for claim in sequential:
            yield number, claim, sequential[claim], blocked[claim]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Figure", "Observation", *SUMMATIONS], rows(Path(scratch)))
