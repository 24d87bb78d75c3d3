"""Seeded matrices whose rank, structure and pseudoinverse are known from how they are made."""
from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.sparse as sparse


def sorted_qr(tall):
    """With sorted rows and pivoted columns, QR is accurate however the rows are scaled."""
    order = np.argsort(-abs(tall).max(1), kind="stable")
    q, r, pivots = scipy.linalg.qr(tall[order], mode="economic", pivoting=True)
    return q[np.argsort(order)], r, pivots


@dataclass
class Known:
    """A = left core right', exactly; the three have full column rank."""
    left: np.ndarray
    core: np.ndarray
    right: np.ndarray
    structure: str

    def __post_init__(self):
        self.a = self.left @ self.core @ self.right.T
        self.rank = len(self.core)
        self.factors = sorted_qr(self.left), sorted_qr(self.right)

    def pseudoinverse(self, b):
        (q, r, pivots), (right_q, right_r, right_pivots) = self.factors
        y = scipy.linalg.solve_triangular(r, q.T @ b)[np.argsort(pivots)]
        z = np.linalg.solve(self.core, y)[right_pivots]
        return right_q @ scipy.linalg.solve_triangular(right_r, z, trans="T")

    def is_consistent(self, b):
        q = self.factors[0][0]
        outside = np.linalg.norm(b - q @ (q.T @ b)) / np.linalg.norm(b)
        assert not 1e-12 < outside < 1e-8, "too close to call"
        return outside <= 1e-12

    @property
    def is_range_symmetric(self):
        return self.structure != "neither" or self.a.shape == (self.rank, self.rank)


def few_in_each_row(random, rows, columns, count):
    entries = np.zeros((rows, columns))
    for row in entries:
        row[random.choice(columns, count, replace=False)] = random.choice([-2, -1, 1, 2], count)
    return entries


def known(seed, rows, columns, rank, structure, decades):
    """Small whole numbers, scaled by powers of two that span so many decades on each side."""
    random = np.random.RandomState(seed)

    def side(length):
        full = np.vstack([np.eye(rank), few_in_each_row(random, length - rank, rank, 2)])
        scale = 2.0 ** np.round(random.uniform(-0.5, 0.5, length) * decades * np.log2(10))
        return scale[:, None] * full[random.permutation(length)]

    core = few_in_each_row(random, rank, rank, 3)
    core = core + core.T if structure == "symmetric" else core
    core += np.diag(abs(core).sum(1) + abs(core).sum(0) + 1)
    left = side(rows)
    return Known(left, core, side(columns) if structure == "neither" else left, structure)


def save(name, a):
    sparse.save_npz(name, sparse.csr_matrix(a))
    return {"file": name}
