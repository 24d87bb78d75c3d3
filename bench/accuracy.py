"""Prints the tables of docs/accuracy.md, and draws its picture.

The collection's matrices come from RSMAR_MIRROR or the cache."""
import json
import math
import re
import statistics
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

import numpy as np
import scipy.io
import scipy.sparse as sparse

import hunt
import systems
from harness import BUILD, RSMAR, THREADS, print_table, run
from systems import Array
from varied import variation

COLLECTION = ["HB/bcspwr02", "HB/bcsstm03", "HB/can_61", "HB/can_144", "HB/curtis54", "HB/dwt_72",
              "HB/dwt_193", "HB/gent113", "GHS_indef/laser"]
CONTRACT_TESTS = ["by_default", "with_each_preconditioner_of_the_matrix", "with_each_back_end",
                  "with_an_operator", "with_an_operator_and_a_preconditioner"]
CONDITIONS = {"κ = 1e3": 1e3, "κ = 1e4": 1e4, "κ = 1e7": 1e7}


@dataclass
class System:
    matrix: Path
    rhs: Path
    solution: Array
    symmetric: bool


def random_matrices(condition: float) -> Iterator[Array]:
    """Range-symmetric, semidefinite, indefinite and skew, in three sizes."""
    random = np.random.default_rng(int(condition))
    for n, rank in (30, 28), (80, 50), (150, 120):
        sigma = np.logspace(0, -np.log10(condition), rank)
        q, u, v = (np.linalg.qr(random.normal(size=(rows, rank)))[0] for rows in (n, rank, rank))
        yield q @ (u * sigma) @ v.T @ q.T
        for signs in 1, random.choice([-1, 1], rank):
            half = (q * sigma * signs) @ q.T / 2
            yield half + half.T
        half = (q[:, ::2] * np.logspace(0, -np.log10(condition), rank // 2)) @ q[:, 1::2].T
        yield half - half.T


def collection_matrices(names: list[str]) -> Iterator[Array]:
    for name in names:
        with tarfile.open(run(RSMAR, "fetch", name).text.strip()) as archive:
            member = archive.extractfile("{0}/{0}.mtx".format(name.split("/")[1]))
            yield scipy.io.mmread(member).toarray()


def prepare(folder: Path, matrices: Iterator[Array]) -> list[System]:
    """A consistent and a random b for each matrix."""
    folder.mkdir()
    random = np.random.default_rng(0)
    prepared = []
    for i, a in enumerate(matrices):
        path = systems.save(folder / f"{i}.mtx", sparse.coo_matrix(a))
        inverse = np.linalg.pinv(a, 1e-12)
        for j, b in enumerate((a @ random.normal(size=len(a)), random.normal(size=len(a)))):
            prepared.append(System(path, systems.save(folder / f"{i}-{j}.mtx", b), inverse @ b,
                                   bool((a == a.T).all())))
    return prepared


def solve(method: str, system: System) -> Optional[tuple[float, int]]:
    """The relative error and the products, or None if the method claims no success."""
    out = system.rhs.with_suffix(".x.mtx")
    summary = json.loads(run(RSMAR, "solve", system.matrix, system.rhs, "-o", out, "--json",
                             "--method", method, threads=1, statuses=(0, 1), quiet=True).text)
    if not summary["converged"]:
        return None
    distance = np.linalg.norm(scipy.io.mmread(out).ravel() - system.solution)
    return float(distance / np.linalg.norm(system.solution)), summary["products"]


def cell(method: str, needs_symmetry: bool, group: list[System]) -> str:
    with ThreadPoolExecutor(THREADS) as workers:
        outcomes = list(workers.map(lambda system: solve(method, system),
                                    [s for s in group if s.symmetric or not needs_symmetry]))
    solved = [outcome for outcome in outcomes if outcome]
    refused = f"{len(outcomes) - len(solved)} of {len(outcomes)} refused"
    if not solved:
        return refused
    errors, products = zip(*solved)
    return (f"{max(errors):.0e}, {statistics.median(products):.0f}"
            + f" ({refused})" * (len(solved) < len(outcomes)))


def estimates(folder: Path) -> bool:
    """From the seeded test of the contract. Returns whether that passed."""
    with ThreadPoolExecutor(THREADS) as workers:
        outputs = list(workers.map(
            lambda test: run(BUILD / "tests/library/test_estimate", 10, test, threads=1,
                             statuses=(0, 1)), CONTRACT_TESTS))
    rows = [line.split(",") for output in outputs for line in output.text.splitlines()]
    print_table(["Way in", "Systems", "Successes", "Left out", "Misses",
                 "Successes for κ up to 1e7", "Estimate over error: least", "Median"],
                (row[1:] for row in rows if row[0] == "door"))
    (folder / "points").write_text("".join(f"{row[2]} {row[3]} {int('operator' in row[1])}\n"
                                           for row in rows if row[0] == "point"))
    run("gnuplot", "-c", Path(__file__).with_name("estimate.gp"), folder / "points",
        BUILD / "estimate.png")
    return all(output.status == 0 for output in outputs)


def large_systems(folder: Path, count: int = 330) -> bool:
    """Returns whether the contract held. A solve has handed over if its last back end needs fewer
    products by itself."""
    def judge(seed: int) -> tuple[str, bool, bool]:
        (own := folder / f"large-{seed}").mkdir()
        v = hunt.save(own, variation(seed, largest=6000))
        found = hunt.solve(own, v, math.inf)
        if "error" not in found:
            return "refused", False, False
        if not v.x.any():
            return "none, for a null b", False, hunt.is_miss(found)
        alone = hunt.solve(own, v, math.inf, "--backend", found["backend"]).get("products", 0)
        return f"`{found['backend']}`", found["products"] > alone + 5, hunt.is_miss(found)

    with ThreadPoolExecutor(THREADS) as workers:
        outcomes = list(workers.map(judge, range(count)))
    groups = {name: [each for each in outcomes if each[0] == name] for name, _, _ in outcomes}
    print_table(["The back end at the end", "Systems", "After another had been tried", "Misses"],
                ((name, len(group), sum(each[1] for each in group),
                  sum(each[2] for each in group))
                 for name, group in sorted(groups.items())))
    return not any(o[2] for o in outcomes)


def main(folder: Path) -> None:
    holds = estimates(folder) & large_systems(folder)
    real = [systems.convection_diffusion(30)[0].toarray(), *collection_matrices(COLLECTION)]
    groups = {"Real matrices": prepare(folder / "real", iter(real))}
    for title, condition in CONDITIONS.items():
        groups[title] = prepare(folder / str(condition), random_matrices(condition))
    groups["zenios, κ = 5e11"] = prepare(folder / "zenios", collection_matrices(["HB/zenios"]))
    listed = re.findall(r"^  (\S+) +(\S+).* min ", run(RSMAR, "list").text, re.M)
    print_table(["Method", *groups],
                ([f"`{method}`", *(cell(method, needs == "symmetric", group)
                                   for group in groups.values())]
                 for method, needs in [("auto", ""), *listed]))
    if not holds:
        raise SystemExit("The contract was missed on the systems that are listed above.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
