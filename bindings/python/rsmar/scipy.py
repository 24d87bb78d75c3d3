"""gmres, minres, lsqr and lsmr, with the signatures, meanings and return values of SciPy's own.

Write ``from rsmar.scipy import gmres`` where a program has ``from scipy.sparse.linalg import
gmres``. On a singular system, x is then the least-squares solution that is nearest to x0.
SciPy's documentation describes the arguments, and docs/scipy.md lists what differs.
"""
import warnings
from numbers import Real
from typing import Any, Optional

import numpy as np
from numpy.linalg import norm
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from . import _convert
from ._convert import Array
from ._cycles import SCIPYS_CYCLE, Callback, Cycles, count
from ._least_squares import EPSILON, Rules, Run
from ._result import warn_of
from ._solver import System

__all__ = ["gmres", "minres", "lsqr", "lsmr"]


def _operator(A: Any) -> Any:
    if not (issparse(A) or _convert.is_operator(A)):
        A = np.atleast_2d(_convert.numbers(A, "A"))
    if len(A.shape) != 2:
        raise ValueError(f"A has shape {A.shape}; expected 2-D")
    return aslinearoperator(A)


def _vector(value: Any, name: str, length: int) -> Array:
    array = np.atleast_1d(_convert.numbers(value, name))
    array = _convert.one_vector(array.T if array.shape == (1, length) else array, name, length)
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def _square_system(a: Any, b: Any, x0: Any, M: Any, structure: str) -> tuple[System, Array, Any]:
    if a.shape[0] != a.shape[1]:
        raise ValueError(f"A must be square, not of shape {a.shape}; lsqr and lsmr take any shape")
    system = System(a, getattr(a, "psolve", None) if M is None else M, structure=structure)
    b = _vector(b, "b", a.shape[0])
    if isinstance(x0, str) and x0 == "Mb":
        x0 = b if system.m is None else system.m @ b
    return system, b, None if x0 is None or not b.any() else _vector(x0, "x0", a.shape[1])


def _is_single(a: Any, b: Any) -> bool:
    return all(np.dtype(thing.dtype).char in "fF" for thing in (a, _convert.numbers(b, "b")))


def _in_single(a: Any, b: Array, x: Array, residual: float, allowed: float) -> Array:
    """x rounded to single precision, unless that is too coarse for the tolerance."""
    with np.errstate(over="ignore"):
        rounded = x.astype(np.complex64 if x.dtype.kind == "c" else np.float32)
    if not np.isfinite(rounded).all():
        return x
    widened = rounded.astype(x.dtype)
    miss = b - a @ widened if residual <= allowed else a @ (x - widened)
    return rounded if norm(miss) <= allowed else x


def gmres(A: Any, b: Any, x0: Any = None, *, rtol: float = 1e-5, atol: float = 0.0,
          restart: Optional[int] = None, maxiter: Optional[int] = None, M: Any = None,
          callback: Callback = None, callback_type: Optional[str] = None) -> tuple[Array, int]:
    """Restarted GMRES, as `scipy.sparse.linalg.gmres`.

    Returns x and info, which is 0 only if ``norm(b - A @ x) <= max(rtol * norm(b), atol)``.
    """
    if not isinstance(atol, Real) or not atol >= 0:
        raise ValueError(f"atol must be a number, at least 0, not {atol!r}")
    if callback is not None and callback_type is None:
        warnings.warn('gmres was called without specifying `callback_type`. It is then "legacy", '
                      "under which maxiter counts steps, not cycles.", DeprecationWarning, 2)
    a = _operator(A)
    is_single = _is_single(a, b)
    system, b, x0 = _square_system(a, b, x0, M, "unknown")
    n = len(b)
    # The library works on a complex system as on a real one of twice the order.
    parts = 2 if _convert.is_complex(system.a, system.m, b, x0) else 1
    length = parts * max(min(SCIPYS_CYCLE if restart is None else count(restart), n), 1)

    def residual(x: Array) -> Any:
        r = b - system.a @ x
        return r if system.m is None else system.m @ r

    cycles = Cycles(length, callback, callback_type or "legacy", b, residual)
    result = system.solve(b, x0, cycles.monitor(), {
        "method": "gmres", "tolerance": rtol, "absolute_tolerance": atol,
        "restart": None if length == parts * n else length,
        "max_iterations": cycles.limit(10 * n if maxiter is None else maxiter)})
    warn_of(result.warnings)
    allowed = max(rtol * result.b_norm, atol)
    x = _in_single(system.a, b, result.x, result.residual, allowed) if is_single else result.x
    return cycles.finish(x, result.iterations, result.residual <= allowed)


def _require_symmetry(operator: Any, name: str) -> None:
    u, v = np.random.default_rng(0).standard_normal((2, operator.shape[0]))
    au, av = operator @ u, operator @ v
    if abs(np.vdot(u, av) - np.vdot(au, v)) > EPSILON ** (1 / 3) * norm(au):
        raise ValueError(f"{name} is not symmetric")


def minres(A: Any, b: Any, x0: Any = None, *, rtol: float = 1e-5, shift: float = 0.0,
           maxiter: Optional[int] = None, M: Any = None, callback: Callback = None,
           show: bool = False, check: bool = False) -> tuple[Array, int]:
    """MINRES for ``(A - shift * I) @ x = b`` with a symmetric A, as `scipy.sparse.linalg.minres`.

    Returns x and info, which is 0 if x meets rtol or is the least-squares solution.
    """
    a = _operator(A)
    is_single = _is_single(a, b)
    shifted = a if shift == 0 else LinearOperator(a.shape, lambda v: a.matvec(v) - shift * v,
                                                  dtype=np.result_type(a.dtype, float))
    system, b, x0 = _square_system(shifted, b, x0, M, "symmetric")
    for operator, name in (system.a, "A"), (system.m, "M"):
        if check and operator is not None:
            _require_symmetry(operator, name)
    result = system.solve(b, x0, callback,
                          {"method": "minres", "tolerance": rtol, "max_iterations": maxiter})
    if show:
        print(repr(result))
    warn_of(result.warnings)
    allowed = rtol * result.b_norm
    x = _in_single(system.a, b, result.x, result.residual, allowed) if is_single else result.x
    return x, 0 if result.converged else max(result.iterations, 1)


def _least_squares(method: str, a: Any, b: Any, damp: Optional[float], x0: Any,
                   rules: Rules) -> Run:
    if max(rules.atol, rules.btol) >= 1:
        warn_of(["atol and btol are relative, so at 1 or more they say nothing of x."], depth=1)
    run = Run(a, _vector(b, "b", a.shape[0]), damp or 0.0,
              None if x0 is None else _vector(x0, "x0", a.shape[1]), rules)
    run.solve(method)
    if rules.show:
        print(f"{method} stopped after {run.steps} steps, with istop {run.stop}")
    return run


def _tolerances(atol: Optional[float], btol: Optional[float],
                conlim: Optional[float]) -> tuple[float, float, float]:
    return (1e-6 if atol is None else atol, 1e-6 if btol is None else btol,
            1e8 if conlim is None else conlim)


def lsqr(A: Any, b: Any, damp: float = 0.0, atol: float = 1e-6, btol: float = 1e-6,
         conlim: float = 1e8, iter_lim: Optional[int] = None, show: bool = False,
         calc_var: bool = False, x0: Any = None,
         ) -> tuple[Array, int, int, float, float, float, float, float, float, Array]:
    """LSQR for ``min |A x - b|^2 + damp^2 |x - x0|^2``, as `scipy.sparse.linalg.lsqr`.

    Returns x, istop, itn, r1norm, r2norm, anorm, acond, arnorm, xnorm and var.
    """
    a = _operator(A)
    limit = 2 * a.shape[1] if iter_lim is None else iter_lim
    run = _least_squares("lsqr", a, b, damp, x0,
                         Rules(*_tolerances(atol, btol, conlim), limit, show, calc_var))
    return (run.x, run.stop, run.steps, float(norm(run.r[:a.shape[0]])), float(norm(run.r)),
            run.a_norm, run.condition, run.ar_norm, float(norm(run.x)), run.variance)


def lsmr(A: Any, b: Any, damp: float = 0.0, atol: float = 1e-6, btol: float = 1e-6,
         conlim: float = 1e8, maxiter: Optional[int] = None, show: bool = False, x0: Any = None,
         ) -> tuple[Array, int, int, float, float, float, float, float]:
    """LSMR for ``min |A x - b|^2 + damp^2 |x - x0|^2``, as `scipy.sparse.linalg.lsmr`.

    Returns x, istop, itn, normr, normar, norma, conda and normx.
    """
    a = _operator(A)
    limit = min(a.shape) if maxiter is None else maxiter
    run = _least_squares("lsmr", a, b, damp, x0,
                         Rules(*_tolerances(atol, btol, conlim), limit, show))
    return (run.x, run.stop, run.steps, float(norm(run.r)), run.ar_norm, run.a_norm,
            run.condition, float(norm(run.x)))
