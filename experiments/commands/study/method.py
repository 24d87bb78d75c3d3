"""The method under study. Replace it by your own."""
from typing import Any, Callable


def solve(A: Any, b: Any, maxiter: int, callback: Callable[[Any], None], damping: float = 1) -> Any:
    """The conjugate residual method, from x = 0.

    A is a SciPy LinearOperator that counts its products; A.tocsr() gives the entries.
    Hand each iterate to `callback`. What you print is kept in the results, as METHOD.log.
    """
    x, r = 0 * b, b
    p = Ap = 0 * b
    rho = 1.0
    for _ in range(maxiter):
        Ar = A @ r
        rho, rho_before = r @ Ar, rho
        if rho == 0:
            break
        p, Ap = r + rho / rho_before * p, Ar + rho / rho_before * Ap
        alpha = damping * rho / (Ap @ Ap)
        x, r = x + alpha * p, r - alpha * Ap
        callback(x)
    return x
