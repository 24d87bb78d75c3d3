"""The paper's new method."""
from typing import Any, Callable

import numpy as np


def solve(A: Any, b: Any, maxiter: int, callback: Callable[[Any], None], memory: int) -> None:
    """Minimises ||A r|| along each new direction, which it makes A^2-orthogonal to the last few.

    With a memory as long as the run, its iterates are those of RSMAR in exact arithmetic.
    """
    x, r, Ar = 0 * b, b, A @ b
    kept: list[tuple[Any, Any, Any]] = []  # p, A p and A^2 p, with ||A^2 p|| = 1
    for _ in range(maxiter):
        p, Ap, AAp = r, Ar, A @ Ar
        for q, Aq, AAq in kept:
            beta = AAp @ AAq
            p, Ap, AAp = p - beta * q, Ap - beta * Aq, AAp - beta * AAq
        length = np.linalg.norm(AAp)
        kept = [*kept, (p / length, Ap / length, AAp / length)][-memory:]
        alpha = (Ar @ AAp) / length ** 2
        x, r, Ar = x + alpha * p, r - alpha * Ap, Ar - alpha * AAp
        callback(x)
