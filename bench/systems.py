"""Test matrices, built with SciPy."""
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sparse

Array = Any


def convection_diffusion(m: int, d: float = 10) -> tuple[Array, Array]:
    """The paper's matrix, and its inconsistent b."""
    shift = sparse.eye(m, k=1) + sparse.eye(m, k=1 - m)
    along = (1 + d / (2 * m)) * shift + (1 - d / (2 * m)) * shift.T - 4 * sparse.eye(m)
    a = sparse.kron(sparse.eye(m), along) + sparse.kron(shift + shift.T, sparse.eye(m))
    return (m * m * a).tocsr(), np.add.outer(np.arange(m), np.arange(m)).ravel() / m


def circulant_solution(a: Array, b: Array, m: int) -> Array:
    """A^+ b for the convection-diffusion matrix, which the Fourier transform diagonalises."""
    eigenvalues = np.fft.fft2(a[:, [0]].toarray().reshape(m, m))
    eigenvalues[0, 0] = np.inf
    return np.fft.ifft2(np.fft.fft2(b.reshape(m, m)) / eigenvalues).real.ravel()


def like_figure_2() -> Array:
    """Semidefinite, with the order, empty rows, nonzeros and condition of Figure 2's matrix."""
    n, rank, half_band = 23052, 12172, 13
    random = np.random.default_rng(1)
    lower = sparse.diags([random.uniform(-1, 1, rank - k) / 30 for k in range(1, half_band + 1)],
                         [-k for k in range(1, half_band + 1)])
    scaling = sparse.diags(10 ** random.uniform(-4.1, 0, rank))
    core = (scaling @ (sparse.eye(rank) + lower + lower.T) @ scaling).tocoo()
    place = np.sort(random.choice(n, rank, replace=False))
    return sparse.coo_matrix((core.data, (place[core.row], place[core.col])), (n, n))


def save(path: Path, a: Array, symmetry: str = "general") -> Path:
    scipy.io.mmwrite(str(path), a.reshape(-1, 1) if a.ndim == 1 else a, precision=17,
                     symmetry=symmetry)
    return path
