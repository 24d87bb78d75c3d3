"""LSQR and LSMR under the stopping rules of Paige and Saunders (1982), as SciPy offers them.

The library hands out the iterates, and the rules are applied to residuals computed from those.
"""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.linalg import norm
from scipy.sparse.linalg import LinearOperator

from ._convert import Array
from ._solver import System

EPSILON = float(np.finfo(float).eps)
# A test costs as much as a step, so later steps are tested only at intervals of this fraction.
TEST_INTERVAL = 0.05
PROBES = 4
AT_START, SOLVED, LEAST_SQUARES, CONDITION_LIMIT = range(4)
AT_ROUNDING = 3  # added to the three above when it was rounding that set the limit
ITERATION_LIMIT = 7


def damped(a: Any, damp: float) -> Any:
    """A over damp I."""
    m, n = a.shape
    if damp == 0:
        return a
    return LinearOperator((m + n, n), lambda x: np.concatenate([a.matvec(x), damp * x]),
                          lambda y: a.rmatvec(y[:m]) + damp * y[m:], dtype=a.dtype)


def estimate_norms(a: Any) -> tuple[float, float]:
    """The 2-norm, from below, and the Frobenius norm, which is the root mean square of |A z|."""
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (PROBES, a.shape[1]))
    frobenius = float(norm([norm(a.matvec(z)) for z in probes])) / PROBES ** 0.5
    z, largest = probes[0] + np.linspace(0.1, 0.4, a.shape[1]), 0.0
    for multiply in (a.matvec, a.rmatvec) * 2:
        z = multiply(z / (norm(z) or 1))
        largest = float(norm(z))
    return largest, max(frobenius, largest)


@dataclass
class Rules:
    atol: float
    btol: float
    conlim: float
    limit: int
    show: bool
    wants_variance: bool = False


class RuleMet(Exception):
    """Ends the library's iteration."""


class Run:
    """Solves min |[A; damp I] dx - [b - A x0; 0]|, and holds what is known of x = x0 + dx."""

    def __init__(self, a: Any, b: Array, damp: float, x0: Optional[Array], rules: Rules) -> None:
        self.a, self.rules = damped(a, damp), rules
        self.x0 = np.zeros(a.shape[1]) if x0 is None else x0
        self.r0 = np.concatenate([b if x0 is None else b - a.matvec(x0),
                                  np.zeros(a.shape[1] if damp else 0)])
        self.b_norm = float(norm(b))
        self.largest, self.frobenius = estimate_norms(self.a)
        self.steps = self.next_test = self.stop = 0
        self.inverse_norm = 0.0
        self.variance = np.zeros(a.shape[1])
        self.dx = self.latest = np.zeros(a.shape[1], np.result_type(self.r0, a.dtype, float))
        self.r = self.r0
        self.ar_norm = float(norm(self.a.rmatvec(self.r)))

    @property
    def x(self) -> Array:
        return np.add(self.x0, self.dx)

    @property
    def a_norm(self) -> float:
        """The Frobenius norm of as much of A as the steps have seen."""
        return float(min(self.frobenius, max(self.steps / 2, 1) ** 0.5 * self.largest))

    @property
    def condition(self) -> float:
        return max(self.a_norm * self.inverse_norm, 1.0)

    def measure(self, dx: Array) -> None:
        """A move d lies in the row space, so |d| / |A d| bounds |A^+| from below. LSQR's moves are
        conjugate, so the sum of d d' / |A d|^2 tends to the inverse of A' A."""
        r = self.r0 - self.a.matvec(dx)
        rounding = EPSILON * (norm(self.r0) + self.largest * norm(dx))
        d = (dx - self.dx) / (norm(self.r - r) + rounding)
        self.inverse_norm = max(self.inverse_norm, float(norm(d)))
        if self.rules.wants_variance:
            self.variance += abs(d) ** 2
        self.dx, self.r, self.ar_norm = dx, r, float(norm(self.a.rmatvec(r)))
        if self.rules.show:
            print(f"{self.steps:6d}  |r| {norm(r):.3e}  |A' r| {self.ar_norm:.3e}  "
                  f"condition {self.condition:.1e}")

    def rule_met(self) -> int:
        rules, r_norm = self.rules, norm(self.r)
        if r_norm <= rules.btol * self.b_norm + rules.atol * self.a_norm * norm(self.x):
            return SOLVED
        if self.ar_norm <= rules.atol * self.a_norm * r_norm:
            return LEAST_SQUARES
        return CONDITION_LIMIT if 0 < rules.conlim <= self.condition else 0

    def step(self, dx: Array) -> None:
        self.steps, self.latest = self.steps + 1, dx
        if self.steps >= self.next_test or self.rules.wants_variance:
            self.next_test = self.steps + int(TEST_INTERVAL * self.steps)
            self.measure(dx)
            if self.rule_met():
                raise RuleMet

    def solve(self, method: str) -> None:
        if self.ar_norm == 0 or self.rules.limit == 0:
            return
        try:
            result = System(self.a).solve(self.r0, None, self.step,
                                          {"method": method, "max_iterations": self.rules.limit})
        except RuleMet:
            self.stop = self.rule_met()
            return
        is_cut_short = result.stop == "iteration-limit"
        last = self.latest if is_cut_short else result.x
        if not np.array_equal(last, self.dx):
            self.measure(last)
        by_rounding = (CONDITION_LIMIT if not result.converged else
                       SOLVED if result.system == "consistent" else LEAST_SQUARES)
        self.stop = self.rule_met() or (
            ITERATION_LIMIT if is_cut_short else by_rounding + AT_ROUNDING)
