"""`rsmar solve`, with no options, beside a PETSc that is tuned for each system and told its null
spaces. One core each."""
import json
import statistics
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

import numpy as np
import scipy.io
import scipy.sparse as sparse

import engineers
import least_squares
from engineers import System
from harness import BUILD, LAST_RELEASE, REPEATS, RSMAR, Row, Timing, print_table, run
from systems import Array

BOOMER = "-pc_hypre_boomeramg_"
HYPRE = f"-pc_type hypre {BOOMER}relax_type_coarse symmetric-SOR/Jacobi"
HYPRE_3D = (f"{HYPRE} {BOOMER}strong_threshold 0.5 {BOOMER}coarsen_type HMIS "
            f"{BOOMER}interp_type ext+i {BOOMER}P_max 4")
GAMG = "-pc_type gamg -mg_coarse_pc_type svd -block_size"
MUMPS = ("-ksp_type preonly -pc_factor_mat_solver_type mumps -mat_mumps_icntl_24 1 "
         "-mat_mumps_icntl_14 200 -mat_mumps_cntl_3 1e-10 -pc_type")
PEERS = {"pressure-2d": HYPRE, "reservoir-2d": HYPRE, "reservoir-3d": HYPRE_3D,
         "convection": HYPRE, "network": f"{MUMPS} cholesky", "plate": f"{GAMG} 2",
         "beam": f"{GAMG} 3", "stokes": f"{MUMPS} cholesky", "oseen": f"{MUMPS} lu",
         "magnet": f"{GAMG} 1", "ocean": HYPRE, "markov": f"{MUMPS} lu",
         "pressure-2d-large": HYPRE, "pressure-3d-large": HYPRE_3D, "reservoir-3d-large": HYPRE_3D,
         "convection-3d": HYPRE_3D, "block": f"{GAMG} 3", "social": "-pc_type jacobi"}
MOST_TOLD = 6


def save(path: Path, system: System, b: Array) -> Path:
    scipy.io.savemat(path, {"A": system.A.tocsc(), "b": b.reshape(len(b), -1)})
    return path


def solve(path: Path, threads: int = 1, program: Path = RSMAR) -> tuple[float, int, str]:
    """The whole process's seconds and peak memory, and the back end."""
    started = time.perf_counter()
    output = run(program, "solve", path, "-o", path.with_name("x.npy"), "--format", "npy", "--json",
                 threads=threads)
    seconds = time.perf_counter() - started
    return seconds, output.peak_bytes, json.loads(output.text)["backend"]


def peer_options(folder: Path, name: str, system: System, b: Array) -> list[object]:
    """The peer gets b already projected on the range."""
    left = system.null if system.left_null is None else system.left_null
    variables = {"A": system.A.tocsc(), "b": engineers.projector(left)(b)[:, None]}
    is_told = system.null.shape[1] <= MOST_TOLD
    if is_told:
        variables.update(Z=np.linalg.qr(system.null.toarray())[0],
                         W=np.linalg.qr(left.toarray())[0])
    scipy.io.savemat(folder / "peer.mat", variables)
    is_symmetric = abs(system.A - system.A.T).max() < 1e-12 * abs(system.A).max()
    return ["-file", folder / "peer.mat", *["-told"] * is_told, "-ksp_rtol", 1e-11,
            "-ksp_type", *(["cg"] if is_symmetric else ["gmres", "-ksp_gmres_restart", "100"]),
            *PEERS[name].split()]


def petsc(*options: object) -> tuple[float, int, list[str]]:
    output = run(BUILD / "bench/with_petsc", *options, threads=1)
    words = output.text.split()
    assert words[3].startswith("CONVERGED"), output.text
    return float(words[0]), output.peak_bytes, words


def error_of(folder: Path, name: str, system: System, b: Array) -> float:
    """A large system has no reference. There the error in the range is the peer's solution for the
    residual of x, which is taken in extended precision."""
    x = np.load(folder / "x.npy").ravel()
    if name in engineers.SYSTEMS:
        return float(np.linalg.norm(x - engineers.reference(system, b)) / np.linalg.norm(x))
    onto_range = engineers.projector(system.null if system.left_null is None else system.left_null)
    r = (onto_range(b) - system.A.astype(np.longdouble) @ x).astype(float)
    petsc(*peer_options(folder, name, system, r), "-ksp_rtol", 1e-4,
          "-ksp_view_solution", f"binary:{folder / 'dx.bin'}", "-viewer_binary_skip_info")
    dx = np.fromfile(folder / "dx.bin", ">f8", offset=8)
    return float(np.linalg.norm(engineers.projector(system.null)(x + dx) - x) / np.linalg.norm(x))


@dataclass
class Comparison:
    ratio: float
    error: float
    peak_bytes: int
    gain: float  # from a second thread
    slowing: float  # since the last release


def beside_peer(folder: Path, name: str, system: System, found: list[Comparison]) -> Row:
    b = engineers.right_hand_side(system)
    path, options = save(folder / "ours.mat", system, b), peer_options(folder, name, system, b)
    on_two = solve(path, threads=2)[0]
    released, ours, theirs = zip(*[(solve(path, program=LAST_RELEASE / "rsmar")[0], solve(path),
                                    petsc(*options)) for _ in range(REPEATS)])
    mine, peer = Timing([each[0] for each in ours]), Timing([each[0] for each in theirs])
    c = Comparison(mine.median / peer.median, error_of(folder, name, system, b), ours[0][1],
                   mine.median / on_two, mine.median / statistics.median(released))
    found.append(c)
    kind = next(word for word in ("mumps", "hypre", "gamg", "jacobi") if word in PEERS[name])
    return (name, f"{len(b):,}", f"{mine} ({ours[0][2]})", f"{peer} ({kind})", f"**{c.ratio:.1f}**",
            f"{c.error:.0e}", f"{c.peak_bytes / 1e6:.0f}", f"{theirs[0][1] / 1e6:.0f}",
            f"{c.gain:.2f}×", f"{c.slowing:.2f}")


def compare(folder: Path, systems: dict[str, Callable[[], System]]) -> list[Comparison]:
    found: list[Comparison] = []
    print_table(["System", "n", "rsmar", "Peer", "Our time over the peer's", "Error", "Our MB",
                 "The peer's MB", "Gain from a second thread", "Over release 7c5d58a"],
                (beside_peer(folder, name, make(), found) for name, make in systems.items()))
    return found


def plug_in(folder: Path) -> Row:
    system = engineers.SYSTEMS["pressure-2d"]()
    b = engineers.right_hand_side(system)
    scipy.io.savemat(folder / "ours.mat", {"A": system.A.tocsc(), "b": b[:, None],
                                           "x": engineers.reference(system, b)[:, None]})
    options = peer_options(folder, "pressure-2d", system, b)
    plugged = ["-file", folder / "ours.mat", "-dll_append", BUILD / "librsmar_petsc.so",
               "-ksp_type", "rsmar", "-ksp_rtol", 1e-11, "-error", *HYPRE.split()]
    ours, theirs = zip(*[(petsc(*plugged), petsc(*options)) for _ in range(REPEATS)])
    mine, peer = Timing([each[0] for each in ours]), Timing([each[0] for each in theirs])
    return ("pressure-2d by hypre with CG, and with the plug-in told nothing", peer, mine,
            f"**{mine.median / peer.median:.1f}×** the time, error {float(ours[0][2][4]):.0e}")


def sized(folder: Path, name: str, system: System) -> Path:
    return save(folder / name, system, engineers.right_hand_side(system))


def growth(first: Path, second: Path) -> tuple[float, float]:
    """Of the time, and of the memory."""
    runs = [(solve(first), solve(second)) for _ in range(REPEATS)]
    return (statistics.median(b[0] / a[0] for a, b in runs), runs[0][1][1] / runs[0][0][1])


def part_systems(folder: Path) -> None:
    def summary(title: str, found: list[Comparison]) -> Row:
        ratios = [c.ratio for c in found]
        return (title, f"**{statistics.geometric_mean(ratios):.1f}**", f"{max(ratios):.1f}",
                f"{max(c.error for c in found):.0e}",
                f"{max(c.peak_bytes for c in found) / 1e6:.0f} MB",
                f"{statistics.geometric_mean(c.gain for c in found):.2f}×",
                f"{statistics.geometric_mean(c.slowing for c in found):.2f}")

    fitted = [Comparison(*each) for each in least_squares.compare()]
    groups = {"Nine least-squares fits": fitted,
              "Twelve engineering systems": compare(folder, engineers.SYSTEMS),
              "Six large systems": compare(folder, engineers.LARGE)}
    print_table(["Problems", "Our time over the peer's: geometric mean", "Worst", "Largest error",
                 "Peak memory", "Gain from a second thread", "Over release 7c5d58a"],
                (summary(*group) for group in groups.items()))
    print_table(["System", "Time at ten times the size", "Memory"], (
        (name, *(f"{ratio:.1f}×" for ratio in growth(
            sized(folder, "a.mat", engineers.SYSTEMS[name]()),
            sized(folder, "b.mat", engineers.neumann(*larger)))))
        for name, larger in (("pressure-2d", (1581, 2, 1)), ("reservoir-3d", (86, 3, 10**4)))))


IN_PYTHON = """
import sys, time, scipy.io, rsmar
system = scipy.io.loadmat(sys.argv[1])
A, b = system["A"].tocsr(), system["b"]
started = time.perf_counter()
inside = rsmar.solve(A, b).seconds
print(time.perf_counter() - started, inside)"""
IN_OCTAVE = """
load(getenv("SYSTEM")); rsmar(1, 1); tic; [~, ~, ~, ~, ~, info] = rsmar(A, b);
printf("%g %g", toc, info.seconds)"""


def part_bindings(folder: Path) -> None:
    def row(language: str, *command: object) -> Row:
        whole, inside = zip(*[map(float, run("env", *command, threads=1, quiet=True).text.split())
                              for _ in range(REPEATS)])
        added = statistics.median(w / i - 1 for w, i in zip(whole, inside))
        return language, Timing(list(whole)), Timing(list(inside)), f"**{added:.1%}**"

    system = engineers.SYSTEMS["pressure-2d"]()
    path = save(folder / "a.mat", system, engineers.right_hand_side(system))
    print_table(["pressure-2d from", "The call", "In the library", "Added"], [
        row("Python", f"PYTHONPATH={BUILD}/python", sys.executable, "-c", IN_PYTHON, path),
        row("Octave", f"SYSTEM={path}", "octave-cli", "--norc", "--path", BUILD / "octave",
            "--eval", IN_OCTAVE)])


def tiny_components(count: int) -> System:
    sizes = np.random.default_rng(0).integers(2, 7, count)
    edges = sparse.diags(np.isin(np.arange(1, sizes.sum()), sizes.cumsum(), invert=True) * 1.0)
    slope = edges @ engineers.difference(int(sizes.sum()))
    return System((slope.T @ slope).tocsr(), None)


def many_components(path: Path) -> Row:
    np.save(path.with_name("b.npy"), np.random.default_rng(0).random(scipy.io.mminfo(path)[0]))
    started = time.perf_counter()
    run(BUILD / "bench/read", path, threads=1)
    reading = time.perf_counter() - started
    solving = json.loads(run(RSMAR, "solve", path, path.with_name("b.npy"), "--json", "-o",
                             path.with_name("x.mtx"), threads=1).text)["seconds"]
    return ("30,000 tiny components: reading, and solving", f"{reading:.2f} s", f"{solving:.2f} s",
            f"**{solving / reading:.1f}×** the time")


def part_sizes(folder: Path) -> None:
    def rows() -> Iterator[Row]:
        plate = engineers.SYSTEMS["plate"]()
        loads = np.random.default_rng(0).random((plate.A.shape[0], 10))
        one, ten = (Timing([solve(path)[0] for _ in range(REPEATS)]) for path in (
            sized(folder, "a.mat", plate), save(folder / "b.mat", plate, loads)))
        yield ("plate, with one right-hand side and with ten", one, ten,
               f"**{ten.median / one.median:.1f}×** the time")
        scipy.io.mmwrite(str(folder / "tiny.mtx"), tiny_components(30000).A, symmetry="general")
        yield many_components(folder / "tiny.mtx")
        yield plug_in(folder)
        yield from least_squares.sizes()
    print_table(["Work", "First", "Second", "Ratio"], rows())
