"""A small relative of the dense matrix in the journal version of Du, Fan and Wang's paper."""
from typing import Any

import numpy as np


def dense(n: int = 200, radius: float = 0.8, seed: int = 1) -> dict[str, Any]:
    """A = U diag(C, 0) U', with U orthogonal. The eigenvalues of C fill a disc around 1.

    A is range-symmetric, of rank 3n/5, and b lies outside its range. x is the pseudoinverse
    solution.
    """
    random, rank = np.random.RandomState(seed), 3 * n // 5
    U = np.linalg.qr(random.standard_normal((n, rank)))[0]
    C = np.eye(rank) + radius * random.standard_normal((rank, rank)) / np.sqrt(rank)
    b = random.standard_normal(n)
    return {"A": U @ C @ U.T, "b": b, "x": U @ np.linalg.solve(C, U.T @ b)}
