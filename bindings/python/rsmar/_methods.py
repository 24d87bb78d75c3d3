"""Each method as a function that is called as scipy.sparse.linalg.gmres is."""
import warnings
from typing import Any, Callable, Optional, Protocol

import numpy as np

from . import _convert, _native
from ._convert import Array
from ._cycles import SCIPYS_CYCLE, Cycles
from ._result import RsmarWarning, warn_of
from ._solver import System

DOCSTRING = """{method}: {summary}.

Parameters
----------
A, b, x0, M
    As for `solve`, with b of shape (n,) or (n, 1). x0 may be "Mb", for ``M @ b``.
rtol, atol : float, optional
    Stop at ``norm(b - A @ x) <= max(rtol * norm(b), atol)``. If no x is that good, go on to the
    least-squares solution of minimum norm, which is a success too.
restart : int, optional
    Steps in a cycle. By default there is no restart, since one can stall on a singular system.
maxiter : int, optional
    The most cycles. With no `restart`, a cycle counts as {cycle}.
callback : callable, optional
callback_type : {{"x", "pr_norm", "legacy"}}, optional
    The callback gets the iterate after each cycle, or ``norm(b - A @ x) / norm(b)`` after each
    step. "legacy" is "pr_norm" with `maxiter` counting steps. The default is "{callback_type}".
**options
    Any other option of `solve`.

Returns
-------
x : ndarray, shape (n,)
info : int
    0 for a success; else the number of cycles taken, and at least 1.
"""


class Method(Protocol):
    def __call__(self, A: Any, b: Any, x0: Any = None, *, rtol: float = 1e-5, atol: float = 0.0,
                 restart: Optional[int] = None, maxiter: Optional[int] = None, M: Any = None,
                 callback: Optional[Callable[[Any], object]] = None,
                 callback_type: Optional[str] = None, **options: Any) -> tuple[Array, int]: ...


def scipy_style(name: str, method: str, usual_callback: str = "legacy") -> Method:
    summary, stores_basis = _native.describe({"method": method})
    usual_cycle = SCIPYS_CYCLE if stores_basis else 1

    def function(A: Any, b: Any, x0: Any = None, *, rtol: float = 1e-5, atol: float = 0.0,
                 restart: Optional[int] = None, maxiter: Optional[int] = None, M: Any = None,
                 callback: Optional[Callable[[Any], object]] = None,
                 callback_type: Optional[str] = None, **options: Any) -> tuple[Array, int]:
        if atol and method in ("lsqr", "lsmr"):
            warnings.warn(f"atol is absolute in rsmar.{name}, as in gmres, but relative in SciPy's "
                          f"{name}. For that meaning, use rsmar.scipy.{name}.", RsmarWarning, 2)
        system = System(A, M, **{key: options.pop(key) for key in list(options)
                                 if key in ("null_space", "left_null_space", "structure")})
        b = _convert.one_vector(b, "b", system.a.shape[0])
        if isinstance(x0, str) and x0 == "Mb":
            x0 = b if M is None else system.m @ b
        cycles = Cycles(restart or usual_cycle, callback, callback_type or usual_callback, b,
                        lambda x: np.asarray(b - system.a @ x))
        result = system.solve(b, x0, cycles.monitor(), {
            "tolerance": options.pop("tol", rtol), "absolute_tolerance": atol,
            "max_iterations": cycles.limit(maxiter), "restart": restart if stores_basis else None,
            **options, "method": method})
        warn_of(result.warnings)
        return cycles.finish(result.x, result.iterations, result.converged)

    function.__name__ = function.__qualname__ = name
    function.__module__ = "rsmar"
    function.__doc__ = DOCSTRING.format(
        method=method.upper(), summary=summary, callback_type=usual_callback,
        cycle="20 steps, as in SciPy" if stores_basis else "one step")
    return function


gmres = scipy_style("gmres", "gmres")
rrgmres = scipy_style("rrgmres", "rrgmres")
rsmar_i = scipy_style("rsmar_i", "rsmar-i")
rsmar_ii = scipy_style("rsmar_ii", "rsmar-ii")
rsmar = scipy_style("rsmar", "rsmar-ii")
dgmres = scipy_style("dgmres", "dgmres")
minres = scipy_style("minres", "minres", usual_callback="x")  # as SciPy's minres
minres_qlp = scipy_style("minres_qlp", "minres-qlp")
minares_i = scipy_style("minares_i", "minares-i")
minares_ii = scipy_style("minares_ii", "minares-ii")
minares = scipy_style("minares", "minares-ii")
lsqr = scipy_style("lsqr", "lsqr")
lsmr = scipy_style("lsmr", "lsmr")
