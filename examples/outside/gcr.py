"""The generalised conjugate residual method, truncated to its last few directions."""
from typing import Any, Callable

import numpy as np


def solve(A: Any, b: Any, maxiter: int, callback: Callable[[Any], None], keep: int = 10) -> Any:
    x, r = 0 * b, b
    directions: list[tuple[Any, Any]] = []
    for _ in range(maxiter):
        p, q = r, A @ r
        for old_p, old_q in directions[-keep:]:
            p, q = p - (q @ old_q) * old_p, q - (q @ old_q) * old_q
        p, q = p / np.linalg.norm(q), q / np.linalg.norm(q)
        directions = [*directions[-keep:], (p, q)]
        x, r = x + (r @ q) * p, r - (r @ q) * q
        callback(x)
    return x
