"""`rsmar.solve` from Python, with no options, beside the solver that a problem's users would call.
Each measurement is a run of this file as a script, so that it can be given one thread."""
import json
import sys
import time
from typing import Any, Callable, Iterator

import numpy as np
import scipy.linalg
import scipy.sparse

import fits
from harness import BUILD, REPEATS, Row, Timing, print_table, run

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
    fit = fits.FITS[name]()
    result = rsmar.solve(fit.A, fit.b)
    assert result.converged, result.message
    return {"times": in_turn(lambda: rsmar.solve(fit.A, fit.b), fit.peer), "shape": fit.A.shape,
            "error": np.linalg.norm(result.x - fit.x) / np.linalg.norm(fit.x),
            "backend": result.backend}


def measured(name: str, threads: int = 1) -> tuple[Timing, Timing, dict[str, Any]]:
    output = run("env", f"PYTHONPATH={BUILD}/python", sys.executable, "-B", __file__, name,
                 threads=threads)
    found = dict(json.loads(output.text), peak=output.peak_bytes)
    return Timing(found["times"][0]), Timing(found["times"][1]), found


def compare() -> list[tuple[float, float, int, float]]:
    """Prints a table. Returns each fit's ratio of times, its error, the peak memory of the whole
    script, and the gain from a second thread."""
    figures: list[tuple[float, float, int, float]] = []

    def row(name: str) -> Row:
        own, peer, found = measured(name)
        ratio = own.median / (peer.median + NEGLIGIBLE)
        gain = own.median / measured(name, threads=2)[0].median
        figures.append((ratio, found["error"], found["peak"], gain))
        return (name, "{:,} × {:,}".format(*found["shape"]), f"{own} ({found['backend']})", peer,
                f"**{ratio:.1f}**", f"{found['error']:.0e}", f"{gain:.2f}×")

    print_table(["Fit", "Size", "rsmar", "Peer", "Our time over the peer's plus 10 ms", "Error",
                 "Gain from a second thread"], map(row, fits.FITS))
    return figures


def sizes() -> Iterator[Row]:
    for name, title in (("rows", "survey, and with ten times the rows"),
                        ("null", "The null space of a sparse 1500 × 2400 matrix, by SciPy's dense "
                                 "SVD and by rsmar")):
        first, second, _ = measured(name)
        yield title, first, second, f"**{second.median / first.median:.1f}×** the time"


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
