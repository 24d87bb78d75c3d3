"""What the benchmarks share: running the programs, and printing tables."""
import json
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

BUILD = Path(os.environ.get("RSMAR_BUILD", "build")).resolve()
RSMAR = BUILD / "rsmar"
RELEASE, SECOND_RELEASE, LAST_RELEASE = (BUILD / f"release-{commit}/build"
                                         for commit in ("d323994", "6b90dd3", "7c5d58a"))
THREADS = int(os.environ.get("OMP_NUM_THREADS", len(os.sched_getaffinity(0))))
REPEATS = 3
Row = tuple[object, ...]


@dataclass
class Output:
    text: str
    peak_bytes: int
    status: int


@dataclass
class Timing:
    seconds: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    def __str__(self) -> str:
        half_range = (max(self.seconds) - min(self.seconds)) / 2
        return f"{self.median:.3g} s ± {half_range / self.median:.0%}"


def run(*command: object, threads: int = THREADS, statuses: Sequence[int] = (0,),
        quiet: bool = False) -> Output:
    environment = dict(os.environ, OMP_NUM_THREADS=str(threads), OMPI_ALLOW_RUN_AS_ROOT="1",
                       OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    # A child's peak memory starts at its parent's, so the small GNU time stands between.
    with tempfile.NamedTemporaryFile("r") as peak:
        done = subprocess.run(["time", "-qf", "%M", "-o", peak.name, *map(str, command)],
                              stdout=subprocess.PIPE, text=True, env=environment,
                              stderr=subprocess.DEVNULL if quiet else None)
        if done.returncode not in statuses:
            raise SystemExit(f"{command} exited with {done.returncode}")
        return Output(done.stdout, 1024 * int(peak.read()), done.returncode)


def timed(*command: object) -> tuple[Timing, int]:
    """The whole process's time, and its peak memory."""
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        output = run(*command, quiet=True)
        seconds.append(time.perf_counter() - started)
    return Timing(seconds), output.peak_bytes


def run_config(folder: Path, config: dict[str, Any]) -> tuple[list[dict[str, Any]], int]:
    """The manifest's curves, and the peak memory."""
    (folder / "work.json").write_text(json.dumps(config))
    output = run(RSMAR, "run", folder / "work.json", "--out", folder, "--force", "--no-plot")
    return json.loads((folder / "work/run.json").read_text())["curves"], output.peak_bytes


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(str(cell) for cell in row)} |", flush=True)
