"""SciPy counts and reports a solve in restart cycles, and librsmar in steps."""
import operator
from typing import Any, Callable, Optional

import numpy as np

from ._convert import Array

SCIPYS_CYCLE = 20
Callback = Optional[Callable[[Any], object]]


def count(value: Any) -> Any:
    """A NumPy integer becomes Python's, which cannot overflow. The library judges all else."""
    return operator.index(value) if isinstance(value, np.integer) else value


class Cycles:
    """The limit on steps, the calls of a callback and the `info` that SciPy's gmres would have."""

    def __init__(self, length: int, callback: Callback, kind: str, b: Array,
                 residual: Callable[[Array], Array]) -> None:
        if kind not in ("x", "pr_norm", "legacy"):
            raise ValueError(f'callback_type must be "x", "pr_norm" or "legacy", not {kind!r}')
        self.length = 1 if callback is not None and kind == "legacy" else count(length)
        self.callback, self.kind, self.residual = callback, kind, residual
        self.b_norm = float(np.linalg.norm(b)) or 1.0
        self.steps = 0

    def limit(self, maxiter: Optional[int]) -> Any:
        return None if maxiter is None else count(maxiter) * self.length

    def monitor(self) -> Callback:
        return None if self.callback is None else self.step

    def step(self, x: Array) -> None:
        assert self.callback is not None
        self.steps += 1
        if self.kind != "x":
            self.callback(np.float64(np.linalg.norm(self.residual(x)) / self.b_norm))
        elif self.steps % self.length == 0:
            self.callback(x)

    def finish(self, x: Array, steps: int, has_converged: bool) -> tuple[Array, int]:
        if self.callback is not None and self.kind == "x" and self.steps % self.length:
            self.callback(x.copy())
        return x, 0 if has_converged else max(-(-steps // self.length), 1)
