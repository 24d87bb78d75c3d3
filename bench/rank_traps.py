"""Systems with a small singular value that is easily taken for zero, each with its right answer."""

from typing import Iterator

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sl

import fits
from traps import Trap


def of_fit(name: str, fit: fits.Fit) -> Trap:
    return Trap(name, sp.csr_matrix(fit.A), fit.b, fit.x)


def bridge(name: str, n: int, weight: float, seed: int) -> Trap:
    """Two well-connected graphs, joined by one light edge. A current of 1e-3 crosses it, and
    b is inconsistent."""
    rng, halves, loads, potentials = np.random.default_rng(seed), [], [], []
    for _ in range(2):
        W = sum(sp.eye(n, format="csr")[rng.permutation(n)] for _ in range(3))
        halves.append(sp.diags(np.ravel((W + W.T).sum(1))) - W - W.T)
        loads.append(fits.without(np.ones((n, 1)), rng.standard_normal(n)))
        potentials.append(fits.by_lsmr(halves[-1], loads[-1], 1e-15))
    edge = sp.csr_matrix(([1.0, -1.0], ([0, 0], [0, n])), (1, 2 * n))
    x = np.r_[potentials[0] - potentials[0][0] + 1e-3 / weight, potentials[1] - potentials[1][0]]
    return Trap(
        name,
        (sp.block_diag(halves) + weight * edge.T @ edge).tocsr(),
        np.hstack(loads) + 1e-3 * edge.toarray()[0] + 1,
        x - x.mean(),
    )


def barrier(name: str, n: int, decades: float, seed: int) -> Trap:
    """An interior-point step: a diagonal over 2 * decades, and constraints of which some are
    sums of others."""
    rng, m = np.random.default_rng(seed), n // 3
    columns = (3 * np.arange(m)[:, None] + np.c_[np.zeros(m, int), rng.integers(1, 20, (m, 2))]) % n
    C = sp.csr_matrix(
        (rng.integers(1, 4, 3 * m) * 1.0, (np.repeat(np.arange(m), 3), columns.ravel())), (m, n)
    )
    summed = rng.integers(m - 3, size=m // 4)
    E = sp.vstack([sp.eye(m), fits.one_hot(summed, m) + fits.one_hot(summed + 2, m)]).tocsr()
    H = sp.diags(10 ** rng.uniform(-decades, decades, n))
    K, h = sp.bmat([[H, C.T], [C, None]]).tocsc(), rng.normal(size=n + m)
    factors, y = sl.splu(K), np.zeros(n + m)
    for _ in range(4):
        y += factors.solve(h - K @ y)
    A = sp.bmat([[H, (E @ C).T], [E @ C, None]]).tocsr()
    return Trap(
        name, A, np.r_[h[:n], E @ h[n:]], np.r_[y[:n], E @ sl.spsolve((E.T @ E).tocsc(), y[n:])]
    )


def smoother(name: str, n: int, seed: int) -> Trap:
    """Squared second differences, in integers. The nullity is 2, and the spectrum runs down past
    1e-13 without a gap."""
    D = sp.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n))
    b, Z = np.random.default_rng(seed).normal(size=n), np.vander(np.linspace(-1, 1, n), 2)
    curvature = np.cumsum(np.cumsum(fits.without(Z, b)))[:-2]
    return Trap(
        name, (D.T @ D).tocsr(), b, fits.without(Z, np.r_[0, 0, np.cumsum(np.cumsum(curvature))])
    )


def small_rows(name: str, n: int, unit: float, seed: int) -> Trap:
    """Nonsingular, with a fifth of its equations in a small unit."""
    rng = np.random.default_rng(seed)
    Q, b = np.linalg.qr(rng.standard_normal((n, n)))[0], rng.standard_normal(n)
    size = np.where(np.arange(n) % 5, 1, unit)
    return Trap(name, sp.csr_matrix(Q * size[:, None]), b, Q.T @ (b / size))


def traps() -> Iterator[Trap]:
    yield bridge("bridge", 2000, 2.0**-10, 0)
    yield of_fit("small-regressor", fits.regression(1201, 0, 1e-12))
    yield of_fit("timestamps", fits.regression(5000, 1.6e12, 1e11))
    yield of_fit(
        "isolated-value", fits.with_spectrum(1500, 10, np.r_[np.linspace(1, 0.5, 9), 1e-12], 12)
    )
    yield barrier("barrier", 600, 7, 0)
    yield smoother("smoother", 4500, 0)
    yield small_rows("small-rows", 20, 1e-15, 0)
