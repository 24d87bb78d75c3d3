"""`rsmar.solve` from Python, with no options, beside the solver that a problem's users would call.
Each measurement is a run of this file as a script, so that it can be given one thread."""
import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
import scipy.linalg
import scipy.sparse

import cliffs
import fits
from harness import BUILD, LAST_RELEASE, REPEATS, Row, Timing, print_table, run

# Added to the peer's time: no user notices less.
NEGLIGIBLE = 0.01


def seconds_of(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def in_turn(*calls: Callable[[], object]) -> list[tuple[float, ...]]:
    return list(zip(*[[seconds_of(call) for call in calls] for _ in range(REPEATS)]))


def measure(name: str) -> dict[str, Any]:
    import rsmar
    if name == "rows":
        few, many = (fits.regression(count, 0, 1e3) for count in (200_000, 2_000_000))
        return {"times": in_turn(lambda: rsmar.solve(few.A, few.b),
                                 lambda: rsmar.solve(many.A, many.b))}
    if name == "null":
        a = scipy.sparse.random(1500, 2400, 0.003, random_state=1)
        return {"times": in_turn(lambda: scipy.linalg.null_space(a.toarray()),
                                 lambda: rsmar.null_space(a))}
    fit = {**fits.FITS, **cliffs.CLIFFS}[name]()
    result = rsmar.solve(fit.A, fit.b)
    assert result.converged, result.message
    return {"times": in_turn(lambda: rsmar.solve(fit.A, fit.b), fit.peer), "shape": fit.A.shape,
            "error": np.linalg.norm(result.x - fit.x) / (np.linalg.norm(fit.x) or 1),
            "backend": result.backend}


def measured(name: str, threads: int = 1,
             build: Path = BUILD) -> tuple[Timing, Timing, dict[str, Any]]:
    output = run("env", f"PYTHONPATH={build}/python", sys.executable, "-B", __file__, name,
                 threads=threads)
    found = dict(json.loads(output.text), peak=output.peak_bytes)
    return Timing(found["times"][0]), Timing(found["times"][1]), found


def compare() -> list[tuple[float, float, int, float, float]]:
    """Prints a table. Returns each fit's ratio of times, its error, the peak memory of the whole
    script, the gain from a second thread, and its time over the last release's."""
    figures: list[tuple[float, float, int, float, float]] = []

    def row(name: str) -> Row:
        own, peer, found = measured(name)
        ratio = own.median / (peer.median + NEGLIGIBLE)
        slowing = own.median / measured(name, build=LAST_RELEASE)[0].median
        gain = own.median / measured(name, threads=2)[0].median
        figures.append((ratio, found["error"], found["peak"], gain, slowing))
        return (name, "{:,} × {:,}".format(*found["shape"]), f"{own} ({found['backend']})", peer,
                f"**{ratio:.1f}**", f"{found['error']:.0e}", f"{gain:.2f}×", f"{slowing:.2f}")

    print_table(["Fit", "Size", "rsmar", "Peer", "Our time over the peer's plus 10 ms", "Error",
                 "Gain from a second thread", "Over release 7c5d58a"], map(row, fits.FITS))
    return figures


def part_cliffs(_: Path) -> None:
    ratios, errors = [], []

    def row(name: str) -> Row:
        own, peer, found = measured(name)
        ratios.append(own.median / (peer.median + 0.1))
        errors.append(found["error"])
        return (name, "{:,} × {:,}".format(*found["shape"]), f"{own} ({found['backend']})", peer,
                f"**{ratios[-1]:.1f}**", f"{errors[-1]:.0e}")

    print_table(["System", "Size", "rsmar", "Peer", "Our time over the peer's plus 0.1 s", "Error"],
                map(row, cliffs.at_hand()))
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.1f}, worst {max(ratios):.1f}; "
          f"{sum(error < 1e-7 for error in errors)} of {len(errors)} are right to 1e-7.")


def sizes() -> Iterator[Row]:
    for name, title in (("rows", "survey, and with ten times the rows"),
                        ("null", "The null space of a sparse 1500 × 2400 matrix, by SciPy's dense "
                                 "SVD and by rsmar")):
        first, second, _ = measured(name)
        yield title, first, second, f"**{second.median / first.median:.1f}×** the time"


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
