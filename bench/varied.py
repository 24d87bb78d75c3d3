"""Seeded variations of large systems in size, nullity, scaling, dense rows and kind of b.

x is built in the range of A', and what b has outside the range is a known null vector of A'."""
from dataclasses import dataclass
from typing import Callable

import numpy as np
import scipy.sparse as sp

import engineers
from systems import Array

Random = np.random.Generator


def scattered(rows: int, columns: int, rng: Random) -> sp.csr_matrix:
    """Six small integers in each line of the longer side, at random places."""
    m, n = max(rows, columns), min(rows, columns)
    places = np.repeat(np.arange(m), 6), rng.integers(n, size=6 * m)
    tall = sp.csr_matrix((rng.integers(1, 9, 6 * m) * rng.choice([-1.0, 1], 6 * m), places), (m, n))
    return tall if rows >= columns else tall.T.tocsr()


def side(n: int, dimensions: int) -> int:
    return int(round(n ** (1 / dimensions)))


# Each has about n unknowns, but for the dense one.
FAMILIES: dict[str, Callable[[int, Random], sp.spmatrix]] = {
    "plane": lambda n, rng: engineers.neumann(side(n, 2), 2, 10.0 ** rng.integers(4)).A,
    "cube": lambda n, rng: engineers.neumann(side(n, 3), 3, 10.0 ** rng.integers(3)).A,
    "convection": lambda n, rng: engineers.convection(side(n, 2), 10).A,
    "stokes": lambda n, rng: engineers.stokes(side(n // 3, 2), 40 * rng.integers(2)).A,
    "truss": lambda n, rng: engineers.truss((side(n // 2, 2),) * 2).A,
    "magnet": lambda n, rng: engineers.curl_curl(side(n // 3, 3)).A,
    "hubs": lambda n, rng: engineers.social(n).A,
    "gradient": lambda n, rng: engineers.gradient(side(n, d := int(rng.integers(2, 4))), d),
    "tall": lambda n, rng: scattered(3 * n, n, rng),
    "wide": lambda n, rng: scattered(n // 2, n, rng),
    "dense": lambda n, rng: sp.csr_matrix(rng.integers(-8, 9, (side(100 * n, 2),) * 2) * 1.0),
}


@dataclass
class Variation:
    name: str
    A: sp.csr_matrix
    b: Array
    x: Array


def bordered(A: sp.csr_matrix, count: int, rng: Random) -> sp.csr_matrix:
    """With dense rows; and a square A gets their transposes as columns."""
    rows = sp.csr_matrix(abs(A).max() / 64 * rng.integers(1, 9, (count, A.shape[1])))
    is_square = A.shape[0] == A.shape[1]
    return (sp.bmat([[A, rows.T], [rows, None]]) if is_square else sp.vstack([A, rows])).tocsr()


def with_copies(A: sp.csr_matrix, count: int, rng: Random) -> tuple[sp.csr_matrix, Array]:
    """Repeats some rows, and the columns of the same numbers. Also gives a null vector of A'."""
    (m, n), copied = A.shape, rng.choice(min(A.shape), count, replace=False)
    null = np.r_[np.zeros(m), rng.integers(1, 9, count)]
    null[copied] = -null[m:]
    return A[np.r_[np.arange(m), copied]][:, np.r_[np.arange(n), copied]], null


def variation(seed: int, largest: int = 30_000) -> Variation:
    rng, family = np.random.default_rng(seed), list(FAMILIES)[seed % len(FAMILIES)]
    A = FAMILIES[family](int(largest / 15 ** rng.random()), rng).tocsr()
    dense, copies, bits = (int(rng.choice(choices))
                           for choices in ([0, 0, 0, 1, 4], [0, 1, 10, 50, 200], [0, 0, 6, 14]))
    A, null = with_copies(bordered(A, dense, rng) if dense else A, copies, rng)
    left = 2.0 ** rng.integers(bits + 1, size=A.shape[0])
    right = left if A.shape[0] == A.shape[1] else 2.0 ** rng.integers(bits + 1, size=A.shape[1])
    A, null = (sp.diags(left) @ A @ sp.diags(right)).tocsr(), null / left
    kinds = ["consistent", "inconsistent", "inconsistent", "null"]
    kind = str(rng.choice(kinds if copies else kinds[:1]))
    x = (kind != "null") * (A.T @ (rng.integers(-8, 9, A.shape[0]) / left))
    b = A @ x
    if kind != "consistent":
        b += null * 2.0 ** np.round(np.log2((np.linalg.norm(b / left) or 1) / np.linalg.norm(null)))
    return Variation(f"{seed}: {family}, {A.shape[0]} × {A.shape[1]}, {copies} copies, {dense} "
                     f"dense rows, scaled over 2^{bits}, {kind} b", A, b, x)
