"""`rsmar.solve` from Python, with no options, beside the solver that each problem's users would call.
As a script it does the measuring, so that it can be given one thread."""
import statistics
import sys
import time
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np

import fits
from harness import BUILD, REPEATS, Row, Timing, print_table, run

# Added to the peer's time: no user notices less.
NEGLIGIBLE = 0.01


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    answer = call()
    return time.perf_counter() - started, answer


def ours(fit: fits.Fit) -> tuple[float, Any]:
    import rsmar
    seconds, result = timed(lambda: rsmar.solve(fit.A, fit.b))
    assert result.converged, result.message
    return seconds, result


def rows(names: list[str]) -> Iterator[Row]:
    ratios = []
    for name in names:
        fit = fits.FITS[name]()
        mine, theirs = zip(*[(ours(fit), timed(fit.peer)) for _ in range(REPEATS)])
        own, peer = Timing([each[0] for each in mine]), Timing([each[0] for each in theirs])
        ratios.append(own.median / (peer.median + NEGLIGIBLE))
        error = np.linalg.norm(mine[0][1].x - fit.x) / np.linalg.norm(fit.x)
        yield (name, "{:,} × {:,}".format(*fit.A.shape), f"{own} ({mine[0][1].backend})", peer,
               f"**{ratios[-1]:.1f}**", f"{error:.0e}")
    yield ("Geometric mean; worst", "", "", "",
           f"**{statistics.geometric_mean(ratios):.1f}; {max(ratios):.1f}**", "")


def growth() -> Row:
    few, many = (Timing([ours(fit)[0] for _ in range(REPEATS)])
                 for fit in (fits.regression(count, 0, 1e3) for count in (200_000, 2_000_000)))
    return "survey, and with ten times the rows", few, many, f"**{many.median / few.median:.1f}×**"


def null_space() -> Row:
    import rsmar
    import scipy.linalg
    import scipy.sparse
    a = scipy.sparse.random(1500, 2400, 0.003, random_state=1)
    peer, own = (Timing([timed(call)[0] for _ in range(REPEATS)]) for call in (
        lambda: scipy.linalg.null_space(a.toarray()), lambda: rsmar.null_space(a)))
    return ("The null space of a sparse 1500 × 2400 matrix: SciPy's dense SVD, and rsmar", peer, own,
            f"**{own.median / peer.median:.1f}×**")


def part_fits(folder: Path) -> None:
    print(run("env", f"PYTHONPATH={BUILD}/python", sys.executable, "-B", __file__, threads=1).text)


if __name__ == "__main__":
    print_table(["Fit", "Size", "rsmar", "Peer", "Ours over the peer's plus 10 ms", "Error"],
                rows(sys.argv[1:] or list(fits.FITS)))
    if not sys.argv[1:]:
        print_table(["Work", "First", "Second", "Ratio"], [growth(), null_space()])
