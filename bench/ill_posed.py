"""Discrete ill-posed problems, from their definitions, and LSQR under the discrepancy principle."""
from typing import Any, Callable

import numpy as np
import scipy.linalg
import scipy.sparse as sparse
import scipy.sparse.linalg

from systems import Array

Problem = tuple[Any, Array]  # A, and the true x


def first_kind(n: int, low: float, high: float, kernel: Callable[[Array, Array], Any],
               truth: Callable[[Array], Any]) -> Problem:
    t = low + (high - low) * (np.arange(n) + 0.5) / n
    return (high - low) / n * kernel(t[:, None], t[None, :]), truth(t)


def bump(t: Array) -> Any:
    return (abs(t) < 3) * (1 + np.cos(np.pi * t / 3))


def two_peaks(t: Array) -> Any:
    return np.exp(-200 * (t - 0.3)**2) + 0.6 * (abs(t - 0.7) < 0.1)


def blur(m: int, width: float, skew: float) -> Problem:
    k = np.arange(m)
    sides = [np.exp(-(k / w)**2 / 2) * (k <= 4 * w) for w in width * np.array([1 + skew, 1 - skew])]
    line = sparse.csr_matrix(scipy.linalg.toeplitz(*sides) / (sides[0].sum() + sides[1].sum() - 1))
    x, y = np.meshgrid((k + 0.5) / m, (k + 0.5) / m)
    picture = (np.hypot(x - 0.3, y - 0.3) < 0.15) + np.exp(-60 * np.hypot(x - 0.7, y - 0.6)**2)
    return sparse.kron(line, line).tocsr(), picture.ravel()


def problems(n: int = 200) -> dict[str, Problem]:
    return {
        "gravity": first_kind(n, 0, 1, lambda s, t: 0.25 / np.hypot(0.25, s - t)**3,
                              lambda t: np.sin(np.pi * t) + np.sin(2 * np.pi * t) / 2),
        "shaw": first_kind(
            n, -np.pi / 2, np.pi / 2,
            lambda s, t: ((np.cos(s) + np.cos(t)) * np.sinc(np.sin(s) + np.sin(t)))**2,
            lambda t: 2 * np.exp(-6 * (t - 0.8)**2) + np.exp(-2 * (t + 0.5)**2)),
        "phillips": first_kind(n, -6, 6, lambda s, t: bump(s - t), bump),
        "blur": blur(32, 1.5, 0),
        "second derivative": first_kind(
            n, 0, 1, lambda s, t: np.minimum(s, t) * (np.maximum(s, t) - 1), lambda t: t),
        "Fox and Goodwin": first_kind(n, 0, 1, np.hypot, lambda t: t),
        "moving average": first_kind(n, 0, 1, lambda s, t: abs(s - t) < 0.052, two_peaks),
        "skewed blur": blur(32, 1.5, 0.6),
        "integration": first_kind(n, 0, 1, lambda s, t: t <= s, two_peaks),
        "Laplace transform": first_kind(n, 0, 8, lambda s, t: np.exp(-s * t) * (1 + t),
                                        lambda t: t * np.exp(-t))}


def with_noise(b: Array, level: float, seed: int) -> Any:
    noise = np.random.default_rng(seed).normal(size=len(b))
    return b + level * np.linalg.norm(b) / np.linalg.norm(noise) * noise


def lsqr(a: Any, b: Array, level: float) -> tuple[Array, int]:
    """SciPy's x, and the products that it took."""
    x, _, steps, *_ = scipy.sparse.linalg.lsqr(a, b, atol=0, btol=1.01 * level, conlim=0,
                                               iter_lim=10000)
    return x, 2 * steps + 1
