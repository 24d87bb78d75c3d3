"""Least-squares problems as statisticians and surveyors bring them, each with A^+ b and the solver
that they would use.

No reference rests on a rank decision: it comes from a known null space, or from a well-separated
spectrum."""

from dataclasses import dataclass
from typing import Callable, Sequence, Union

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
import scipy.sparse.linalg as sl

from systems import Array

Matrix = Union[Array, sp.csr_matrix]


@dataclass
class Fit:
    A: Matrix
    b: Array
    x: Array
    peer: Callable[[], Array]


def one_hot(level: Array, count: int) -> sp.csr_matrix:
    return sp.csr_matrix((np.ones(len(level)), (np.arange(len(level)), level)), (len(level), count))


def without(Z: Array, v: Array) -> Array:
    Q = la.qr(Z, mode="economic")[0]
    return v - Q @ (Q.T @ v)


def by_scaled_qr(A: Array, b: Array, Z: Array, pinned: Sequence[int]) -> Array:
    """Least squares on unit columns with `pinned` left out, less its part in the null space Z."""
    keep = np.setdiff1d(np.arange(A.shape[1]), pinned)
    size = np.linalg.norm(A[:, keep], axis=0)
    Q, R = la.qr(A[:, keep] / size, mode="economic")
    x = np.zeros(A.shape[1])
    x[keep] = la.solve_triangular(R, Q.T @ b) / size
    return without(Z, x) if len(pinned) else x


def by_normal_equations(A: sp.csr_matrix, b: Array, Z: Array, pinned: Sequence[int]) -> Array:
    keep = np.setdiff1d(np.arange(A.shape[1]), pinned)
    K = A.tocsc()[:, keep]
    factors = sl.splu((K.T @ K).tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    x = np.zeros(A.shape[1])
    for _ in range(4):
        x[keep] += factors.solve(K.T @ (b - A @ x))
    return without(Z, x)


def by_lsmr(A: sp.csr_matrix, b: Array, tolerance: float) -> Array:
    return sl.lsmr(A, b, atol=tolerance, btol=tolerance, conlim=0, maxiter=100_000)[0]


def dense_fit(A: Array, b: Array, x: Array) -> Fit:
    return Fit(A, b, x, lambda: np.linalg.lstsq(A, b, rcond=1e-12)[0])


def sparse_fit(A: sp.csr_matrix, seed: int) -> Fit:
    rng = np.random.default_rng([seed, 1])
    b = A @ rng.normal(size=A.shape[1]) + rng.normal(size=A.shape[0])
    return Fit(A, b, by_lsmr(A, b, 1e-15), lambda: by_lsmr(A, b, 1e-13))


def regression(rows: int, offset: float, unit: float, seed: int = 0) -> Fit:
    """An intercept, every dummy of a factor, an age, and one more regressor, which is
    offset + unit * rand."""
    rng = np.random.default_rng(seed)
    level = rng.integers(4, size=rows)
    V = np.c_[rng.uniform(20, 65, rows), offset + unit * rng.random(rows)]
    A = np.c_[np.ones(rows), one_hot(level, 4).toarray(), V]
    b = ((V - V.mean(0)) / V.std(0)).sum(1) + 0.3 * level + rng.normal(size=rows)
    return dense_fit(A, b, by_scaled_qr(A, b, np.array([[1.0, -1, -1, -1, -1, 0, 0]]).T, [0]))


def polynomial(rows: int, degree: int, unit: float, seed: int = 0) -> Fit:
    """Of full rank, in an abscissa of size `unit`."""
    rng = np.random.default_rng(seed)
    G = (1 + rng.random((rows, 1))) ** np.arange(degree + 1)
    A, b = G * unit ** np.arange(degree + 1.0), G.sum(1) + 0.01 * rng.normal(size=rows)
    return dense_fit(A, b, by_scaled_qr(A, b, np.empty(0), []))


def with_spectrum(rows: int, columns: int, values: Array, seed: int = 0) -> Fit:
    rng = np.random.default_rng(seed)
    U, V = (
        la.qr(rng.standard_normal((size, len(values))), mode="economic")[0]
        for size in (rows, columns)
    )
    b = rng.standard_normal(rows)
    return dense_fit((U * values) @ V.T, b, V @ (U.T @ b / values))


def stack(pixels: int, dates: int, seed: int = 0) -> Fit:
    """Velocities from differences between dates. The network has a gap, and each pixel is a
    right-hand side."""
    rng, interval = np.random.default_rng(seed), np.arange(dates - 1)
    years = rng.choice([6, 12, 24], dates - 1) / 365.25
    pairs = [
        (i, j)
        for i in range(dates)
        for j in range(i + 1, min(i + 5, dates))
        if not i < dates // 3 <= j
    ]
    A = np.array(
        [
            years * ((i <= interval) & (interval < j))
            for i, j in pairs
            if dates // 2 + 1 not in (i, j)
        ]
    )
    b = rng.normal(size=(len(A), pixels))
    return dense_fit(A, b, np.linalg.pinv(A, 1e-10) @ b)


def ranking(players: int, games: int, seed: int = 0) -> Fit:
    """Scores from differences on a graph with hubs."""
    ends, pairs = [0, 1], [(0, 1)]
    for player, draws in enumerate(np.random.default_rng(seed).random((players, games))[2:], 2):
        for other in {ends[int(u * len(ends))] for u in draws}:
            pairs.append((player, other))
            ends += [player, other]
    i, j = np.array(pairs).T
    return sparse_fit(one_hot(i, players) - one_hot(j, players), seed)


def categories(rows: int, levels: Sequence[int], seed: int = 0) -> Fit:
    """An intercept, every dummy of several factors, and ten dense columns."""
    rng = np.random.default_rng(seed)
    factors = [one_hot(rng.integers(count, size=rows), count) for count in levels]
    return sparse_fit(
        sp.hstack([np.ones((rows, 1)), *factors, rng.normal(size=(rows, 10))]).tocsr(), seed
    )


def bundle_jacobian(
    cameras: int, points: int, far: float, seed: int
) -> tuple[sp.csr_matrix, Array, list[int]]:
    """Cameras along a street see each point four times; one point in fifty is `far` times as
    distant.
    Returns the Jacobian, its seven null vectors, and seven columns that would fix them."""
    rng = np.random.default_rng(seed)
    C = np.c_[0.5 * np.arange(cameras), 0.2 * rng.normal(size=(cameras, 2))]
    first = rng.integers(cameras - 3, size=points)
    offset = np.c_[2 * rng.normal(size=(points, 2)), rng.uniform(4, 12, points)]
    offset[: points // 50] *= far
    X = C[first] + offset
    point, camera = np.repeat(np.arange(points), 4), (first[:, None] + np.arange(4)).ravel()
    d = X[point] - C[camera]
    P = np.zeros((len(d), 2, 3))
    P[:, 0, 0] = P[:, 1, 1] = 1000 / d[:, 2]
    P[:, :, 2] = -1000 * d[:, :2] / d[:, 2:] ** 2
    values = np.concatenate([P @ np.cross(np.eye(3), d[:, None, :]), -P, P], axis=2)
    columns = np.c_[
        6 * camera[:, None] + np.arange(6), 6 * cameras + 3 * point[:, None] + np.arange(3)
    ]
    J = sp.csr_matrix(
        (values.ravel(), (np.repeat(np.arange(2 * len(d)), 9), np.repeat(columns, 2, 0).ravel()))
    )
    J.eliminate_zeros()
    Z = [np.r_[np.c_[0 * C, C].ravel(), X.ravel()]]
    for e in np.eye(3):
        Z += [
            np.r_[np.c_[0 * C, 0 * C + e].ravel(), (0 * X + e).ravel()],
            np.r_[np.c_[0 * C + e, np.cross(e, C)].ravel(), np.cross(e, X).ravel()],
        ]
    return J, np.array(Z).T, [0, 1, 2, 3, 4, 5, 6 * cameras - 3]


def bundle(cameras: int, points: int, seed: int = 0) -> Fit:
    """A Gauss-Newton step with a free gauge. The peer is told the null space."""
    J, Z, pinned = bundle_jacobian(cameras, points, 1, seed)
    b = np.random.default_rng([seed, 1]).normal(size=J.shape[0])
    return Fit(
        J, b, by_normal_equations(J, b, Z, pinned), lambda: by_normal_equations(J, b, Z, pinned)
    )


FITS: dict[str, Callable[[], Fit]] = {
    "line": lambda: polynomial(50_000, 1, 1e14),
    "survey": lambda: regression(200_000, 0, 1e3),
    "tall": lambda: with_spectrum(5000, 300, np.geomspace(1, 1e-3, 280)),
    "wide": lambda: with_spectrum(300, 5000, np.geomspace(1, 1e-3, 300)),
    "square": lambda: with_spectrum(1000, 1000, np.geomspace(1, 1e-3, 500)),
    "stack": lambda: stack(20_000, 100),
    "ranking": lambda: ranking(100_000, 6),
    "categories": lambda: categories(200_000, (5, 50, 2000)),
    "bundle": lambda: bundle(50, 5000),
}
