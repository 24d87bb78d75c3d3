"""Small systems that mislead solvers, each with the right answer."""

from dataclasses import dataclass
from typing import Iterator

import numpy as np
import scipy.sparse as sp

import engineers
from engineers import System
from systems import Array


@dataclass
class Trap:
    name: str
    A: sp.csr_matrix
    b: Array
    x: Array
    options: tuple[str, ...] = ()


def singular(name: str, system: System, seed: int) -> Trap:
    b = engineers.right_hand_side(system, seed)
    return Trap(name, system.A, b, engineers.reference(system, b))


def rounded(name: str, system: System, digits: int, seed: int) -> Trap:
    """Singular before its entries were cut to so many digits. The answer leaves out the singular
    values that this made."""
    A, b = system.A.copy(), engineers.right_hand_side(system, seed)
    A.data = np.array([float(f"{value:.{digits}g}") for value in A.data])
    tolerance = 10.0 ** (1 - digits)
    return Trap(
        name,
        A,
        b,
        np.linalg.pinv(A.toarray(), tolerance) @ b,
        ("--rank-tolerance", f"{tolerance:g}"),
    )


def nonsingular(name: str, A: sp.csr_matrix, b: Array) -> Trap:
    rows = sp.diags(1 / A.diagonal())
    return Trap(name, A, b, np.linalg.solve((rows @ A).toarray(), rows @ b))


def penalised(name: str, system: System, held: Array, penalty: float, seed: int) -> Trap:
    """Nonsingular: the unknowns `held` are fixed at 1 by a large number on the diagonal."""
    weight = np.zeros(system.A.shape[0])
    weight[held] = penalty
    return nonsingular(
        name,
        (system.A + sp.diags(weight)).tocsr(),
        engineers.right_hand_side(system, seed) + weight,
    )


def unit_rows(name: str, system: System, held: Array, stiffness: float, seed: int) -> Trap:
    """Nonsingular: the unknowns `held` are fixed at 1 by rows of the identity, beside far larger
    rows."""
    free = np.ones(system.A.shape[0])
    free[held] = 0
    A = (stiffness * sp.diags(free) @ system.A + sp.diags(1 - free)).tocsr()
    b = np.where(free == 1, stiffness / 100 * engineers.right_hand_side(system, seed), 1)
    return nonsingular(name, A, b)


def birth_death(births: Array, deaths: Array) -> sp.csr_matrix:
    """A queue's generator, transposed. Its null vector decays too fast to be told from zero."""
    moves = sp.diags([births, deaths], [-1, 1])
    return (moves - sp.diags(np.ravel(moves.sum(0)))).tocsr()


def consistent(name: str, A: sp.csr_matrix, seed: int) -> Trap:
    b = A @ np.random.default_rng(seed).standard_normal(A.shape[0])
    return Trap(name, A, b, np.linalg.pinv(A.toarray(), 1e-12) @ b)


def in_units(name: str, system: System, unit: Array, seed: int) -> Trap:
    """diag(unit) A diag(unit), with a consistent b: the same physics with its unknowns in other
    units."""
    y = np.random.default_rng(seed).standard_normal(len(unit))
    D = sp.diags(unit)
    x = engineers.projector(sp.diags(1 / unit) @ system.null)(y / unit)
    return Trap(name, (D @ system.A @ D).tocsr(), unit * (system.A @ y), x)


def traps() -> Iterator[Trap]:
    rock, flow, edge = engineers.neumann(20, 2, 10), engineers.stokes(10), np.arange(20)
    yield rounded("six-digits", rock, 6, 0)
    yield rounded("ten-digits", engineers.truss((10, 6)), 10, 0)
    yield penalised("penalty-1e12", rock, edge, 1e12, 0)
    yield penalised("penalty-1e30", rock, edge, 1e30, 0)
    yield unit_rows("unit-rows", rock, edge, 1e14, 0)
    yield in_units("mantle", flow, np.where(flow.A.diagonal() == 0, 1e-11, 1e10), 0)
    yield consistent("queue", birth_death(np.full(699, 1.0), np.full(699, 2.0)), 0)
    yield singular("markov-small", engineers.markov(30, 1e3), 0)
    yield singular("stretched", engineers.stretched(24, 1e2), 0)
    yield singular("contrast-1e8", engineers.neumann(70, 2, 1e8), 0)
