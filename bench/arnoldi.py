"""The same steps as PETSc takes, with no preconditioner and no restart."""
from pathlib import Path
from typing import Any

import numpy as np

from harness import BUILD, REPEATS, THREADS, Row, Timing, print_table, run, run_config

Result = tuple[float, float]  # seconds, and ||r|| / ||b||
NOISE = 1e-12  # two residuals below this are the same: both are rounding


def history_config(m: int, steps: int) -> dict[str, Any]:
    return {"matrix": {"generator": "convection-diffusion", "m": m}, "methods": ["gmres"],
            "cases": [{"name": "c", "rhs": "A*rand", "max_iterations": steps}]}


def ours(folder: Path, method: str, m: int, steps: int, history: bool = False) -> Result:
    if history:
        curves, _ = run_config(folder, history_config(m, steps))
        residuals = np.loadtxt(folder / "work/c/gmres.csv", delimiter=",", skiprows=1)[:, 2]
        return curves[0]["seconds"], residuals[-1] / residuals[0]
    seconds, residual = run(BUILD / "bench/with_rsmar", method, m, steps).text.split()
    return float(seconds), float(residual)


def on_ranks(ranks: int, *options: object) -> list[str]:
    return run("mpirun", "-n", ranks, BUILD / "bench/with_petsc", "-pc_type", "none", *options,
               threads=1).text.split()


def petsc(ranks: int, form: str, m: int, steps: int, history: bool) -> Result:
    """A run that stops short of the steps has not done the work, and counts as endless."""
    options: list[object] = ["-laplacian", "-ksp_type", "minres"] if form == "minres" else [
        "-ksp_type", "gmres", "-ksp_gmres_restart", steps, "-ksp_gmres_haptol", 0,
        "-ksp_gmres_preallocate", f"-ksp_gmres_{form}gramschmidt"]
    words = on_ranks(ranks, "-m", m, "-ksp_max_it", steps, "-ksp_convergence_test", "skip",
                     *options, *["-history"] * history)
    return float(words[0]) if int(words[2]) == steps else np.inf, float(words[1])


def best_of_petsc(method: str, m: int, steps: int, history: bool) -> tuple[int, str]:
    """The ranks, and the form of Gram-Schmidt."""
    forms = ["minres"] if method == "minres" else ["classical", "modified"]
    trials = {(ranks, form): petsc(ranks, form, m, steps, history)
              for ranks in sorted({1, THREADS}) for form in forms}
    return min(trials, key=lambda choice: trials[choice][0])


def streaming(m: int, steps: int) -> float:
    return float(run(BUILD / "bench/stream", m * m, steps).text.split()[0])


def beside_petsc(folder: Path, method: str, m: int, steps: int, history: bool) -> Row:
    ranks, form = best_of_petsc(method, m, steps, history)
    pairs = [(ours(folder, method, m, steps, history), petsc(ranks, form, m, steps, history))
             for _ in range(REPEATS)]
    mine, theirs = (Timing([pair[side][0] for pair in pairs]) for side in (0, 1))
    (_, residual), (_, their_residual) = pairs[0]
    agree = max(residual, their_residual) < NOISE or abs(residual / their_residual - 1) < 0.01
    share = ""
    if method == "gmres" and not history:
        stream = Timing([streaming(m, steps) for _ in range(REPEATS)])
        share = f"{stream.median / mine.median:.0%}"
    return (f"{method.upper()}, m = {m}, {steps} steps{', history' * history}", mine,
            f"{theirs} ({ranks} ranks{f', {form}' * (form != 'minres')})",
            f"**{theirs.median / mine.median:.1f}×**", share,
            f"{residual:.1e}, {their_residual:.1e}{' DIFFER' * (not agree)}")


def part_petsc(folder: Path) -> None:
    work = [("gmres", 100, 700, True), ("gmres", 112, 2000, False),
            ("gmres", 1000, 100, False), ("minres", 1000, 500, False)]
    print_table(["Work", "rsmar", "PETSc at its best", "Ratio", "Of streaming speed",
                 "Relative residuals"], (beside_petsc(folder, *item) for item in work))
