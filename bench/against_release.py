"""The harness and the Arnoldi sweep beside the releases, in runs that take turns."""
import json
import time
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

import systems
from arnoldi import best_of_petsc, ours, petsc, streaming
from harness import (BUILD, LAST_RELEASE, RELEASE, REPEATS, SECOND_RELEASE, Row, Timing,
                     print_table, run)

CONFIGS = Path(__file__).parent.parent / "configs"
HEADER = "Work", "rsmar", "Against", "Ratio", "Must reach", "Aim for"
Run = Callable[[], float]


def compare(work: str, mine: Run, others: list[tuple[str, Run, float, str]],
            repeats: int = REPEATS) -> Iterator[Row]:
    """Each of the others has a name, a run, the ratio that must be reached, and the aim."""
    rounds = [[mine(), *(other[1]() for other in others)] for _ in range(repeats)]
    own, *theirs = (Timing(list(seconds)) for seconds in zip(*rounds))
    for (name, _, must, aim), timing in zip(others, theirs):
        ratio = timing.median / own.median
        yield (work, own, f"{name}: {timing}", f"**{ratio:.2f}×**",
               f"{must}×{', MISSED' * (ratio < must)}" if must else "", aim)


def curves(build: Path, folder: Path, *configs: Path) -> float:
    started = time.perf_counter()
    run(build / "rsmar", "run", *configs, "--out", folder, "--force", "--no-plot")
    return time.perf_counter() - started


def steps_alone(build: Path, m: int, steps: int) -> float:
    return float(run(build / "bench/with_rsmar", "gmres", m, steps).text.split()[0])


def best_petsc(m: int, steps: int, history: bool) -> Run:
    ranks, form = best_of_petsc("gmres", m, steps, history)
    return lambda: petsc(ranks, form, m, steps, history)[0]


def part_release(folder: Path) -> None:
    def sweep(m: int, steps: int, must: float, aim: str, *more: tuple[str, Run, float, str],
              repeats: int = REPEATS) -> Iterator[Row]:
        return compare(f"GMRES, m = {m}, {steps} steps", partial(steps_alone, BUILD, m, steps), [
            ("the release", partial(steps_alone, RELEASE, m, steps), must, aim), *more], repeats)

    def rows() -> Iterator[Row]:
        yield from compare("GMRES, m = 100, 700 steps, history",
                           lambda: ours(folder, "gmres", 100, 700, True)[0],
                           [("PETSc", best_petsc(100, 700, True), 2.5, "5×")], 7)
        yield from sweep(100, 700, 1.4, "2×", ("streaming", partial(streaming, 100, 700), 0, ""),
                         repeats=9)
        yield from sweep(112, 2000, 1.15, "",
                         ("streaming", partial(streaming, 112, 2000), 0, "0.8×"))
        yield from sweep(1000, 100, 1.2, "", ("PETSc", best_petsc(1000, 100, False), 1, "2.5×"))
    print_table(HEADER, rows())


def part_figures(folder: Path) -> None:
    """Each build runs its own configs."""
    def figures(build: Path, configs: Path) -> Run:
        return partial(curves, build, folder,
                       *(configs / f"{name}.json" for name in ("bvp", "zenios", "laser")))

    print_table(HEADER, compare("The curves of Figures 1, 3 and 4", figures(BUILD, CONFIGS), [
        ("release 7c5d58a", figures(LAST_RELEASE, LAST_RELEASE.parent / "configs"), 0.91, "1×")],
        9))


def part_defaults(folder: Path) -> None:
    """A config with only a matrix, figure and all, on each real matrix of the reference folder."""
    def seconds(build: Path) -> float:
        started = time.perf_counter()
        run(build / "rsmar", "run", folder / "only.json", "--out", folder, "--force",
            statuses=(0, 2), quiet=True)
        return time.perf_counter() - started

    def row(file: Path) -> Row:
        (folder / "only.json").write_text(json.dumps({"matrix": {"file": str(file)}}))
        pairs = [(seconds(BUILD), seconds(LAST_RELEASE))]
        pairs += [(seconds(BUILD), seconds(LAST_RELEASE)) for _ in range(4 * (pairs[0][1] < 3))]
        own, theirs = (Timing(list(times)) for times in zip(*pairs))
        ratio = own.median / (1.3 * theirs.median + 0.2)
        return file.name.split(".")[0], own, theirs, f"**{ratio:.2f}**{', MISSED' * (ratio > 1)}"

    shared = CONFIGS.resolve().parent.parent / "shared"
    print_table(["Only `matrix`", "rsmar", "Release 7c5d58a", "Over 1.3 times that, plus 0.2 s"],
                map(row, sorted([*shared.glob("collection/*/*/*.tar.gz"),
                                 *shared.glob("inputs/matrices/*")])))


def part_figure2(folder: Path) -> None:
    """On a generated matrix with the order, the empty rows and about the nonzeros of bcsstm36."""
    config = json.loads((CONFIGS / "bcsstm36.json").read_text())
    matrix = systems.save(folder / "generated.mtx", systems.like_figure_2(), "symmetric")
    config.update(title="generated", matrix={"file": str(matrix), "scale": "largest-entry"})
    del config["landmarks"]
    path, as_released = folder / "work.json", folder / "released.json"
    path.write_text(json.dumps(config))
    del config["summation"]
    cases = [{key: case[key] for key in case if key != "claims"} for case in config["cases"]]
    as_released.write_text(json.dumps({**config, "cases": cases}))
    print_table(HEADER, compare(
        "Figure 2's size, all ten curves", partial(curves, BUILD, folder, path),
        [("release 6b90dd3", partial(curves, SECOND_RELEASE, folder, as_released), 0, "")], 1))
