"""usage: bench.py [PART...]    Prints the tables of docs/performance.md. The default is all."""
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
import scipy.io
import scipy.sparse.linalg

import against_release
import hunt
import least_squares
import outside
import quantities
import real_systems
import sweeps
import systems
from arnoldi import history_config, on_ranks, ours, part_petsc
from harness import (BUILD, RELEASE, REPEATS, RSMAR, THREADS, Row, Timing, print_table, run,
                     run_config, timed)


def time_to_solution(folder: Path) -> Row:
    """LSMR is given the least number of iterations, to 50, that reaches the accuracy."""
    a, b = systems.convection_diffusion(100)
    exact = systems.circulant_solution(a, b, 100)

    def lsmr(steps: int) -> tuple[float, bool]:
        started = time.perf_counter()
        x = scipy.sparse.linalg.lsmr(a, b, atol=0, btol=0, conlim=0, maxiter=steps)[0]
        return time.perf_counter() - started, is_accurate(x)

    def is_accurate(x: Any) -> bool:
        return bool(np.linalg.norm(x - exact) <= 1e-9 * np.linalg.norm(exact))

    files = systems.save(folder / "A.mtx", a), systems.save(folder / "b.mtx", b)
    command = RSMAR, "solve", *files, "-o", folder / "x.mtx", "--json"
    mine = Timing([json.loads(run(*command).text)["seconds"] for _ in range(REPEATS)])
    assert is_accurate(scipy.io.mmread(folder / "x.mtx").ravel())
    steps = next(k for k in range(50, 20000, 50) if lsmr(k)[1])
    theirs = Timing([lsmr(steps)[0] for _ in range(REPEATS)])
    return ("A†b within 1e-9, Figure 1's inconsistent system", mine,
            f"SciPy's LSMR, {steps} steps: {theirs}",
            f"**{theirs.median / mine.median:.1f}×** as fast")


def part_others(folder: Path) -> None:
    def rows() -> Iterator[Row]:
        pairs = [[ours(folder, method, 112, 1000)[0] for method in ("rsmar-ii", "gmres")]
                 for _ in range(2 * REPEATS + 1)]
        rsmar_ii, gmres = (Timing(list(times)) for times in zip(*pairs))
        yield ("RSMAR-II, m = 112, 1000 steps", rsmar_ii, f"our GMRES: {gmres}",
               f"**{rsmar_ii.median / gmres.median:.2f}×** the time")
        yield time_to_solution(folder)
        for m, k in (112, 2000), (1000, 100):
            peak = run_config(folder, history_config(m, k))[1]
            bound = 1.25 * 8 * (m * m * k + k * k) + 1e8
            yield (f"Peak memory, m = {m}, {k} steps, history", f"{peak / 1e6:.0f} MB",
                   f"1.25 · 8(nk + k²) + 100 MB: {bound / 1e6:.0f} MB", f"**{peak / bound:.0%}**")
    print_table(["Work", "rsmar", "Against", "Ratio"], rows())


def part_growth(folder: Path) -> None:
    lengths = 100, 200, 400, 800

    def row(m: int) -> Row:
        times = (Timing([ours(folder, "gmres", m, k)[0] for _ in range(REPEATS)]) for k in lengths)
        return (m * m, *(f"{t.median:.3g} s" for t in times))
    print_table(["GMRES: n", *(f"k = {k}" for k in lengths)], map(row, (100, 200, 400)))


def part_reading(folder: Path) -> None:
    entries, n, path = 10**7, 10**6, folder / "A.mtx"
    random = np.random.default_rng(1)
    with open(path, "w") as file:
        file.write(f"%%MatrixMarket matrix coordinate real general\n{n} {n} {entries}\n")
        for _ in range(entries // 10**5):
            block = zip(*random.integers(1, n + 1, (2, 10**5)).tolist(),
                        random.random(10**5).tolist())
            file.writelines(f"{i} {j} {value!r}\n" for i, j, value in block)
    ours, release = (timed(build / "bench/read", path) for build in (BUILD, RELEASE))
    print_table(["Reading 10⁷ Matrix Market entries", "Time", "Peak memory"], [
        ("rsmar", ours[0], f"{ours[1] / 1e6:.0f} MB"),
        ("The first release, beside it", f"{release[0].median / ours[0].median:.1f}×",
         f"{release[1] / ours[1]:.1f}×"), newest_mmread(folder, path)])


def newest_mmread(folder: Path, path: Path) -> Row:
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "-q", "scipy")
    script = ("import scipy.io, sys, time; t = time.perf_counter(); "
              "scipy.io.mmread(sys.argv[1]).tocsr(); "
              "print(time.perf_counter() - t, scipy.__version__)")
    runs = [run(folder / "venv/bin/python", "-c", script, path) for _ in range(REPEATS)]
    return (f"SciPy {runs[0].text.split()[1]}: `mmread(...).tocsr()`",
            Timing([float(each.text.split()[0]) for each in runs]),
            f"{runs[0].peak_bytes / 1e6:.0f} MB")


def part_mpi(folder: Path) -> None:
    """Reductions a step come from two run lengths, so that those of the set-up cancel."""
    def view(ranks: int, form: str, m: int, steps: int) -> list[str]:
        return on_ranks(ranks, "-dll_append", BUILD / "librsmar_petsc.so", "-ksp_type", "rsmar",
                        "-m", m, "-ksp_max_it", steps, "-ksp_rtol", 0, "-ksp_view",
                        "-ksp_rsmar_orthogonalization", form)

    def row(ranks: int, form: str) -> Row:
        runs = [view(ranks, form, 1000, 100) for _ in range(REPEATS)]
        counts = [int(words[words.index("reductions") - 1])
                  for words in (runs[0], view(ranks, form, 1000, 90))]
        return ranks, form, Timing([float(words[-4]) for words in runs]), \
            (counts[0] - counts[1]) / 10
    print_table(["-ksp_type rsmar, n = 10⁶, 100 steps: ranks", "Gram–Schmidt", "Time",
                 "Reductions a step, at step 95"],
                (row(ranks, form) for ranks in (1, 2) for form in ("panels", "low-sync")))


PARTS: dict[str, Callable[[Path], None]] = {
    "systems": real_systems.part_systems, "sizes": real_systems.part_sizes,
    "cliffs": least_squares.part_cliffs, "hunt": hunt.part_hunt,
    "bindings": real_systems.part_bindings,
    "petsc": part_petsc, "others": part_others, "growth": part_growth,
    "release": against_release.part_release, "figure2": against_release.part_figure2,
    "figures": against_release.part_figures, "defaults": against_release.part_defaults,
    "sweeps": sweeps.part_sweeps, "outside": outside.part_outside,
    "quantities": quantities.part_quantities, "reading": part_reading, "mpi": part_mpi}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"the parts are {', '.join(PARTS)}")
    print(f"{THREADS} threads. Medians of {REPEATS} runs or more, ± half their range.")
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
