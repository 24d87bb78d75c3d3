"""Singular systems of the kinds that engineers bring, each with its pseudoinverse solution.

Every matrix is built together with its null space, so the reference needs no rank decision: it is
a sparse LU solve of a nonsingular system, with refinement."""

from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Callable, Optional

import numpy as np
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.csgraph
import scipy.sparse.linalg
import scipy.spatial

from systems import Array


@dataclass
class System:
    A: sp.csr_matrix
    null: sp.csr_matrix  # independent columns that span the null space of A
    left_null: Optional[sp.csr_matrix] = None  # and of its transpose, where that is another space


def kron(*factors: sp.spmatrix) -> sp.csr_matrix:
    return reduce(sp.kron, factors).tocsr()


def difference(m: int) -> sp.csr_matrix:
    return sp.diags([-1.0, 1.0], [0, 1], (m - 1, m)).tocsr()


def gradient(m: int, dimensions: int) -> sp.csr_matrix:
    axes = range(dimensions)
    return sp.vstack(
        [kron(*(difference(m) if a == axis else sp.eye(m) for a in axes)) for axis in axes]
    ).tocsr()


def constants(n: int) -> sp.csr_matrix:
    return sp.csr_matrix(np.ones((n, 1)))


def neumann(m: int, dimensions: int, contrast: float = 1, seed: int = 0) -> System:
    """Pressure in a closed box whose permeability varies by `contrast` between blocks of 8
    cells."""
    G = gradient(m, dimensions)
    blocks = contrast ** np.random.default_rng(seed).random((-(-m // 8),) * dimensions)
    cells = np.kron(blocks, np.ones((8,) * dimensions))[(slice(m),) * dimensions].ravel()
    return System(
        (G.T @ sp.diags(2 / (abs(G) @ (1 / cells))) @ G).tocsr(), constants(m**dimensions)
    )


def convection(m: int, d: float) -> System:
    """The paper's periodic convection-diffusion matrix."""
    shift, eye = sp.diags([1.0, 1.0], [1, 1 - m], (m, m)), sp.eye(m)
    line = -4 * eye + (1 + d / m / 2) * shift + (1 - d / m / 2) * shift.T
    return System(m * m * (kron(shift + shift.T, eye) + kron(eye, line)), constants(m * m))


def convection_3d(m: int, d: float) -> System:
    """The same on a periodic cube, with the wind along its diagonal."""
    shift = sp.diags([1.0, 1.0], [1, 1 - m], (m, m))
    line = 2 * sp.eye(m) - (1 + d / m / 2) * shift - (1 - d / m / 2) * shift.T
    return System(sp.kronsum(sp.kronsum(line, line), line).tocsr(), constants(m**3))


def network(n: int, seed: int = 0) -> System:
    """The weighted Laplacian of a geometric graph that falls into many pieces, some of them single
    nodes."""
    rng = np.random.default_rng(seed)
    pairs = scipy.spatial.cKDTree(rng.random((n, 2))).query_pairs(
        np.sqrt(2 / n), output_type="ndarray"
    )
    W = sp.coo_matrix((10 ** rng.uniform(-1, 1, len(pairs)), pairs.T), (n, n)).tocsr()
    piece = scipy.sparse.csgraph.connected_components(W, directed=False)[1]
    return System(
        scipy.sparse.csgraph.laplacian(W + W.T).tocsr(),
        sp.csr_matrix((np.ones(n), (np.arange(n), piece))),
    )


def social(n: int, seed: int = 0) -> System:
    """The weighted Laplacian of a connected graph with hubs. It has no small separators, so its
    factors fill in."""
    rng, later = np.random.default_rng(seed), np.arange(1, n)
    fame = (np.arange(n) + 10.0) ** -0.7
    i, j = np.hstack(
        [
            rng.choice(n, (2, 4 * n), p=fame / fame.sum()),
            [later, (rng.random(n - 1) * later).astype(int)],
        ]
    )
    W = sp.coo_matrix((10 ** rng.uniform(-1, 1, len(i)) * (i != j), (i, j)), (n, n)).tocsr()
    return System(scipy.sparse.csgraph.laplacian(W + W.T).tocsr(), constants(n))


def truss(shape: tuple[int, ...], seed: int = 0) -> System:
    """The stiffness of an unsupported lattice of bars. Its null space is the rigid motions."""
    rng, d = np.random.default_rng(seed), len(shape)
    grid = np.indices(shape).reshape(d, -1).T
    place = grid + rng.uniform(-0.2, 0.2, grid.shape)
    strains = []
    for step in (s for s in product((0, 1), repeat=d) if any(s)):
        i = np.flatnonzero((grid + step < shape).all(1))
        j = np.ravel_multi_index(tuple((grid[i] + step).T), shape)
        along = (place[j] - place[i]) / np.linalg.norm(place[j] - place[i], axis=1)[:, None] ** 1.5
        columns = np.hstack([d * i[:, None] + np.arange(d), d * j[:, None] + np.arange(d)])
        rows = np.repeat(np.arange(len(i)), 2 * d)
        strains.append(
            sp.csr_matrix(
                (np.hstack([-along, along]).ravel(), (rows, columns.ravel())), (len(i), grid.size)
            )
        )
    B, unit, centred = sp.vstack(strains), np.eye(d), place - place.mean(0)
    motions = [np.tile(e, len(grid)) for e in unit]
    motions += [
        (np.outer(centred[:, a], unit[b]) - np.outer(centred[:, b], unit[a])).ravel()
        for a in range(d)
        for b in range(a)
    ]
    return System((B.T @ B).tocsr(), sp.csr_matrix(np.column_stack(motions)))


def stokes(m: int, wind: float = 0) -> System:
    """Enclosed flow on a staggered grid: indefinite, and unsymmetric with wind. The pressure
    floats."""

    def line(k: int) -> sp.spmatrix:
        return sp.diags([-1 - wind / m / 2, 2.0, -1 + wind / m / 2], [-1, 0, 1], (k, k))

    G = gradient(m, 2)
    F = sp.block_diag([sp.kronsum(line(m), line(m - 1)), sp.kronsum(line(m - 1), line(m))])
    return System(
        sp.bmat([[F, G], [G.T, None]]).tocsr(),
        sp.vstack([sp.csr_matrix((G.shape[0], 1)), constants(m * m)]).tocsr(),
    )


def curl_curl(m: int) -> System:
    """Magnetostatics on the edges of a cubic grid. Every gradient is a null vector: a third of
    all."""
    D, node, edge = difference(m), sp.eye(m), sp.eye(m - 1)
    C = sp.bmat(
        [
            [None, -kron(node, edge, D), kron(node, D, edge)],
            [kron(edge, node, D), None, -kron(D, node, edge)],
            [-kron(edge, D, node), kron(D, edge, node), None],
        ]
    )
    return System((C.T @ C).tocsr(), gradient(m, 3)[:, 1:])


def stretched(m: int, ratio: float) -> System:
    """Pressure on cells whose widths vary by `ratio`, each row divided by its cell's area. Not
    range-symmetric."""
    width, D = np.geomspace(1, ratio, m), difference(m)
    line = sp.diags(1 / width) @ D.T @ sp.diags(2 / (width[1:] + width[:-1])) @ D
    return System(
        sp.kronsum(line, line).tocsr(),
        constants(m * m),
        sp.csr_matrix(np.kron(width, width)[:, None]),
    )


def markov(m: int, spread: float, seed: int = 0) -> System:
    """A Markov generator, transposed, whose stationary probabilities vary by `spread`. Not range-
    symmetric."""
    stationary = spread ** np.random.default_rng(seed).random(m * m)
    rates = convection(m, m).A / (m * m) @ sp.diags(1 / stationary)
    return System(rates.tocsr(), sp.csr_matrix(stationary[:, None]), constants(m * m))


def projector(Z: sp.csr_matrix) -> Callable[[Array], Array]:
    """The orthogonal projection that removes the columns of Z."""
    gram = scipy.sparse.linalg.splu(
        (Z.T @ Z).tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
    )

    def once(v: Array) -> Array:
        return v - Z @ gram.solve(Z.T @ v)

    return lambda v: once(once(v))


def reference(system: System, b: Array) -> Array:
    A, Z, project = system.A, system.null, projector(system.null)
    onto_range = project if system.left_null is None else projector(system.left_null)
    if Z.getnnz(0).max() <= 6:  # sparse null vectors: fill the null space in
        filler = Z @ Z.T
    else:  # else tie down one unknown for each
        tied = (
            scipy.linalg.qr(Z.T.toarray(), mode="r", pivoting=True)[1][: Z.shape[1]]
            if Z.shape[1] <= 20
            else np.ravel(Z.argmax(0))
        )
        filler = sp.csr_matrix((np.ones(len(tied)), (tied, tied)), A.shape)
    weight = A.diagonal().mean()
    filled = (A + weight * filler).tocsc()
    if filled.diagonal().all():
        factors = scipy.sparse.linalg.splu(
            filled, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
        )
    else:
        factors = scipy.sparse.linalg.splu(filled)
    x, in_range = np.zeros_like(b), onto_range(b)
    for _ in range(3):
        x = project(x + factors.solve(onto_range(in_range - A @ x)))
    return x


def right_hand_side(system: System, seed: int = 1) -> Array:
    """Positive entries, so that most of b is out of reach wherever constants are null."""
    return np.random.default_rng(seed).random(system.A.shape[0])


SYSTEMS: dict[str, Callable[[], System]] = {
    "pressure-2d": lambda: neumann(500, 2),
    "reservoir-2d": lambda: neumann(400, 2, 1e4),
    "reservoir-3d": lambda: neumann(40, 3, 1e4),
    "convection": lambda: convection(300, 10),
    "network": lambda: network(200_000),
    "plate": lambda: truss((300, 150)),
    "beam": lambda: truss((100, 12, 12)),
    "stokes": lambda: stokes(150),
    "oseen": lambda: stokes(100, 40),
    "magnet": lambda: curl_curl(24),
    "ocean": lambda: stretched(300, 30),
    "markov": lambda: markov(250, 100),
}
LARGE: dict[str, Callable[[], System]] = {
    "pressure-2d-large": lambda: neumann(1500, 2),
    "pressure-3d-large": lambda: neumann(100, 3),
    "reservoir-3d-large": lambda: neumann(100, 3, 1e4),
    "convection-3d": lambda: convection_3d(70, 10),
    "block": lambda: truss((40, 40, 40)),
    "social": lambda: social(300_000),
}
