"""Ordinary systems beside those of the other benchmarks, on which a wrong choice of back end costs
tens of times what the obvious tool does.

Each x is built in the range of A', or comes from a nonsingular system, so no reference rests on a
rank decision."""

from pathlib import Path
from typing import Callable

import numpy as np
import scipy.io
import scipy.sparse as sp
import scipy.sparse.linalg as sl
from scipy.spatial.distance import cdist

from fits import Fit, by_lsmr, by_normal_equations, dense_fit

MATRICES = Path(__file__).resolve().parents[2] / "shared/inputs/matrices"


def planted(A: sp.csr_matrix, seed: int) -> Fit:
    x = A.T @ np.random.default_rng([seed, 2]).integers(-8, 9, A.shape[0]).astype(float)
    b = A @ x
    return Fit(A, b, x, lambda: by_lsmr(A, b, 1e-13))


def gradient(m: int) -> sp.csr_matrix:
    """The incidence matrix of an m x m x m grid."""
    D, E = sp.diags([-1.0, 1.0], [0, 1], (m - 1, m)), sp.eye(m)
    return sp.vstack(
        [sp.kron(a, sp.kron(b, c, "csr"), "csr") for a, b, c in ((D, E, E), (E, D, E), (E, E, D))]
    ).tocsr()


def tomography(m: int, rays: int, seed: int) -> Fit:
    """Path lengths through an m x m picture, from six fans of rays. A few rows are dependent but
    for rounding."""
    rng, lines, cells, lengths = np.random.default_rng(seed), np.linspace(-1, 1, m + 1), [], []
    for place in np.linspace(0, 2 * np.pi, 6, endpoint=False) + 0.3 * rng.random(6):
        eye = 1.8 * np.array([np.cos(place), np.sin(place)])
        for angle in place + np.pi + np.linspace(-0.55, 0.55, rays):
            way = np.array([np.cos(angle), np.sin(angle)])
            crossings = np.sort(np.r_[(lines - eye[0]) / way[0], (lines - eye[1]) / way[1]])
            middles = eye + np.outer((crossings[1:] + crossings[:-1]) / 2, way)
            inside = (abs(middles) < 1).all(1)
            cells.append(((middles[inside] + 1) * m / 2).astype(int) @ [m, 1])
            lengths.append(np.diff(crossings)[inside])
    rows = np.repeat(np.arange(6 * rays), [len(ray) for ray in cells])
    return planted(
        sp.csr_matrix((np.hstack(lengths), (rows, np.hstack(cells))), (6 * rays, m * m)), seed
    )


def kriging(n: int, sill: float, seed: int) -> Fit:
    """A spherical variogram on n sites, some of them sampled twice, bordered by the constraint that
    the weights sum to 1."""
    rng = np.random.default_rng(seed)
    sites = rng.random((n, 2))
    h = np.minimum(2.5 * cdist(sites, sites), 1)
    K = np.block(
        [[-sill * (1.5 * h - 0.5 * h**3), np.ones((n, 1))], [np.ones((1, n)), np.zeros((1, 1))]]
    )
    site = np.r_[np.arange(n), rng.integers(n, size=n // 37), n]
    b, copies = np.r_[rng.normal(size=len(site) - 1), 0], np.bincount(site)
    return dense_fit(
        K[np.ix_(site, site)], b, (np.linalg.solve(K, np.bincount(site, b) / copies) / copies)[site]
    )


def uniform_source(m: int) -> Fit:
    """A Neumann problem whose b is a null vector, so that x = 0."""
    A, b = (gradient(m).T @ gradient(m)).tocsr(), np.ones(m**3)
    return Fit(A, b, 0 * b, lambda: by_lsmr(A, b, 1e-13))


def repeated_columns(m: int, n: int, repeats: int, seed: int) -> Fit:
    rng = np.random.default_rng(seed)
    A = sp.csr_matrix(
        (
            rng.integers(-8, 9, 6 * m).astype(float),
            (np.repeat(np.arange(m), 6), rng.integers(n, size=6 * m)),
        ),
        (m, n),
    )
    return planted(sp.hstack([A, A[:, :repeats]]).tocsr(), seed)


def sinks(m: int, count: int, seed: int) -> Fit:
    """The generator of a walk on a grid, which stops at `count` absorbing states."""
    moves = np.ones(m**3)
    moves[np.random.default_rng(seed).choice(m**3, count, replace=False)] = 0
    return planted((sp.diags(moves) @ gradient(m).T @ gradient(m)).tocsr(), seed)


def weak_link(m: int, weight: float, seed: int) -> Fit:
    """Differences measured within two grids, and one light measurement between them. The peer's x
    is wrong here."""
    n = 2 * m**3
    A = sp.vstack(
        [
            sp.block_diag([gradient(m)] * 2),
            sp.csr_matrix(([weight, -weight], ([0, 0], [0, n - 1])), (1, n)),
        ]
    ).tocsr()
    x = np.random.default_rng(seed).integers(-8, 9, n) + 8.0 * (np.arange(n) < n // 2)
    b = A @ x
    return Fit(A, b, x - x.mean(), lambda: by_normal_equations(A, b, np.ones((n, 1)), [0]))


def nonsingular(path: Path, seed: int) -> Fit:
    """x is SuperLU's, refined on residuals in extended precision."""
    A = sp.csc_matrix(scipy.io.mmread(path))
    b, factors, x = (
        np.random.default_rng(seed).normal(size=A.shape[0]),
        sl.splu(A),
        np.zeros(A.shape[0]),
    )
    for _ in range(5):
        x += factors.solve((b - A.astype(np.longdouble) @ x).astype(float))
    return Fit(A.tocsr(), b, x, lambda: sl.spsolve(A, b))


CLIFFS: dict[str, Callable[[], Fit]] = {
    "tomography": lambda: tomography(128, 400, 0),
    "kriging": lambda: kriging(1500, 1e6, 0),
    "uniform-source": lambda: uniform_source(32),
    "repeated-columns": lambda: repeated_columns(60_000, 20_000, 50, 1),
    "sinks": lambda: sinks(32, 100, 1),
    "weak-link": lambda: weak_link(15, 2.0**-30, 1),
    "hangGlider_2": lambda: nonsingular(MATRICES / "hangGlider_2.mtx.gz", 1),
    "bayer10": lambda: nonsingular(MATRICES / "bayer10.mtx.gz", 1),
}


def at_hand() -> list[str]:
    """The last two are matrices of the reference folder."""
    return list(CLIFFS)[: None if MATRICES.exists() else -2]
