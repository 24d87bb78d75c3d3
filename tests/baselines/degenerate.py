"""Small matrices whose Krylov spaces are exhausted within a few steps."""
import numpy as np


def skew_tridiagonal(n):
    return np.eye(n, k=1) - np.eye(n, k=-1)


def path_laplacian(n):
    adjacent = np.eye(n, k=1) + np.eye(n, k=-1)
    return np.diag(adjacent.sum(axis=1)) - adjacent


def with_eigenvalues(values, seed):
    q = np.linalg.qr(np.random.default_rng(seed).standard_normal((len(values),) * 2))[0]
    a = (q * values) @ q.T
    return (a + a.T) / 2


MATRICES = {
    "identity": np.eye(30),
    "ones": np.ones((20, 20)),
    "skew": skew_tridiagonal(21),
    "repeated": np.diag(np.repeat([1.0, 2, 3, 4, 5, 0], 7)),
    "identity-7": 3 * np.eye(7),
    "ones-64": np.ones((64, 64)),
    "skew-5": skew_tridiagonal(5),
    "skew-51": skew_tridiagonal(51),
    "pairs": np.diag([1.0, 1, 2, 2, 0, 0]),
    "repeated-regular": np.diag(np.repeat([1.0, 2, 3], 20)),
    "repeated-indefinite": np.diag(np.repeat([-2.5, -1, 0.3, 1, 7, 0], 5)),
    "path": path_laplacian(24),
    "complete": 15 * np.eye(15) - 1,
    "blocks": np.kron(np.eye(10), path_laplacian(4)),
    "shift": np.roll(np.eye(12), 1, axis=1) - np.eye(12),
    "bipartite": np.block([[15 * np.eye(10), -np.ones((10, 15))],
                           [-np.ones((15, 10)), 10 * np.eye(15)]]),
    "projector": with_eigenvalues(np.repeat([1.0, 0], 15), 1),
    "low-rank": with_eigenvalues(np.r_[1.0, 2, 5, 9, np.zeros(36)], 2),
    "clusters": with_eigenvalues(np.repeat([1.0, 3, 10, 0], 10), 3),
}
