"""solve, null_space, and the object behind both."""
import copy
import threading
from contextlib import contextmanager
from typing import Any, Callable, Iterator, Optional

import numpy as np
import scipy.sparse

from . import _convert, _native
from ._convert import Array, plain
from ._result import Result, warn_of

Callback = Optional[Callable[[Array], object]]


class System:
    """A, with the libraries' set-up for real vectors and for complex ones."""

    def __init__(self, A: Any, M: Any = None, null_space: Any = None, left_null_space: Any = None,
                 structure: str = "unknown") -> None:
        self.a = _convert.matrix_or_operator(A, "A")
        rows, columns = self.a.shape
        dtype = complex if _convert.is_complex(self.a) else float
        self.m = None if M is None else _convert.preconditioner(M, (columns, rows), dtype)
        self.null = [None if z is None else _convert.columns(z, name, length)
                     for z, name, length in ((null_space, "null_space", columns),
                                             (left_null_space, "left_null_space", rows))]
        self.structure = structure
        self.opened: dict[type, object] = {}
        self.lock, self.is_busy = threading.RLock(), False

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy sets itself up again: factors and locks cannot be pickled."""
        return System, (self.a, self.m, *self.null, self.structure)

    @contextmanager
    def native(self, dtype: type) -> Iterator[object]:
        """Threads take turns."""
        with self.lock:
            if self.is_busy:
                raise RuntimeError("a Solver cannot be used from one of its own callbacks")
            if dtype not in self.opened:
                parts: Any = () if _convert.is_operator(self.a) else _convert.csr_parts(self.a)
                self.opened[dtype] = _native.open_system(self.a.shape[0], self.a.shape[1],
                                                         dtype is complex, self.structure, *parts)
            try:
                self.is_busy = True
                yield self.opened[dtype]
            finally:
                self.is_busy = False

    def null_vectors(self, z: Optional[Array], dtype: type) -> tuple[int, Optional[Array]]:
        """To librsmar a complex operator is a real one, in which i z is another null vector."""
        if z is None:
            return 0, None
        if dtype is complex and _convert.is_operator(self.a):
            z = np.hstack([z, 1j * z])
        return z.shape[1], plain(z.T, dtype)

    def solve(self, b: Any, x0: Any, callback: Callback, options: dict[str, Any]) -> Result:
        b = _convert.numbers(b, "b")
        loads, n = _convert.columns(b, "b", self.a.shape[0]), self.a.shape[1]
        count = loads.shape[1]
        start = None if x0 is None else _convert.columns(x0, "x0", n)
        if count == 0 or (start is not None and start.shape[1] not in (1, count)):
            raise ValueError(f"b has {count} columns; it needs some, and x0 one or as many")
        dtype = complex if _convert.is_complex(self.a, self.m, b, start, *self.null) else float
        x: Array = np.zeros((count, n), dtype)
        with self.native(dtype) as native:
            overall, *each = _native.solve(
                native, options, count, plain(loads.T, dtype),
                None if start is None else plain(np.broadcast_to(start.T, x.shape), dtype), x,
                *self.null_vectors(self.null[0], dtype), *self.null_vectors(self.null[1], dtype),
                _convert.products(self.a, dtype, "A"), _convert.products(self.m, dtype, "M"),
                None if callback is None else _convert.monitor(callback, dtype))
        columns = tuple(Result(x=x[k], **summary) for k, summary in enumerate(each) if count > 1)
        return Result(x=x[0] if b.ndim == 1 else x.T, columns=columns, **overall)


def solve(A: Any, b: Any, M: Any = None, x0: Any = None, *, null_space: Any = None,
          left_null_space: Any = None, structure: str = "unknown", callback: Callback = None,
          **options: Any) -> Result:
    """Find ``pinv(A) @ b``, the least-squares solution of minimum norm.

    Parameters
    ----------
    A : sparse array or matrix, array_like or LinearOperator, shape (m, n)
        Of any real or complex type. With its entries, rsmar preconditions by itself.
    b : array_like, shape (m,) or (m, k)
        It need not be in the range of A.
    M : sparse array or matrix, array_like, LinearOperator or callable, optional
        A fixed linear map that is like the inverse of A. It changes the work, and not x.
    x0 : array_like, optional
        x is then the least-squares solution that is nearest to it.
    null_space, left_null_space : array_like, optional
        Columns that span the null space of A, and of its conjugate transpose. They are checked.
    structure : {"symmetric", "range-symmetric", "general"}, optional
        What you vouch for in a LinearOperator; symmetric means Hermitian. A matrix is examined.
    callback : callable, optional
        Gets each iterate. Where rsmar chooses how to solve with a matrix, that is only the last.
    method : str, optional
        Such as "gmres", "rsmar-ii" or "minares-i". By default rsmar chooses.
    preconditioner : {"auto", "none", "jacobi", "factor", "multigrid"}, optional
        For a matrix with no M. The default is "auto", or "none" if a method is named.
    rank_tolerance : float, optional
        Singular values below this times ``norm(A, 2)`` count as zero.
    noise : float, optional
        b holds noise of norm about ``noise * norm(b)``. x is then a regularised solution, stopped
        by the discrepancy principle, and not ``pinv(A) @ b``.
    tolerance, absolute_tolerance, a_tolerance : float, optional
        Stop early, at ``norm(r) <= tolerance * norm(b)``, ``norm(r) <= absolute_tolerance`` or
        ``norm(A @ r) <= a_tolerance * norm(A @ b)``. The default is all the accuracy there is.
    max_iterations, restart, threads : int, optional
        By default ``50 * n + 1000``, no restart, and OpenMP's setting.
    max_memory : float, optional
        In megabytes. The default is what the machine has free.
    index : int, optional
        With "dgmres": find the Drazin-inverse solution at this index.
    reorthogonalize, lift, stop_at_floor : bool, optional
        The last two are true by default; with both false a method is the textbook's.

    Returns
    -------
    Result
        With `x`, `converged`, `error_estimate` and the other keys of the program's summary.

    Warns
    -----
    ConvergenceWarning
        If `converged` is false.
    RsmarWarning
        For each of the result's `warnings`.
    """
    result = System(A, M, null_space, left_null_space, structure).solve(b, x0, callback, options)
    warn_of(result.warnings, None if result.converged else result.message)
    return result


class Solver:
    """A system that is set up once and solved many times, as in time stepping.

    The first solve finds the factors and null spaces, and later ones reuse them. A matrix is
    copied, so that a later change to it cannot spoil them. Threads that share a Solver take turns.
    It can be pickled and copied, as joblib does; the copy then sets itself up again.

    Parameters
    ----------
    A, M, null_space, left_null_space, structure, **options
        As for `solve`.
    """

    def __init__(self, A: Any, M: Any = None, *, null_space: Any = None,
                 left_null_space: Any = None, structure: str = "unknown", **options: Any) -> None:
        _native.describe(options)
        self._system = System(A, M, null_space, left_null_space, structure)
        if scipy.sparse.issparse(self._system.a):
            self._system.a = self._system.a.copy()
        self._options = options

    def solve(self, b: Any, x0: Any = None, *, callback: Callback = None, **options: Any) -> Result:
        """As `rsmar.solve`. Options given here come before those given to the Solver."""
        result = self._system.solve(b, x0, callback, {**self._options, **options})
        warn_of(result.warnings, None if result.converged else result.message)
        return result

    def __copy__(self) -> "Solver":
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _system=copy.copy(self._system))
        return twin

    def __repr__(self) -> str:
        return f"<rsmar.Solver of shape {self._system.a.shape}>"


def null_space(A: Any, *, left: bool = False, sparse: bool = False, **options: Any) -> Any:
    """Find an orthonormal basis of the null space of a matrix.

    Parameters
    ----------
    A : sparse array or matrix, or array_like, shape (m, n)
    left : bool, optional
        Find that of the conjugate transpose.
    sparse : bool, optional
        Return a CSC array. Each vector lies within one connected component of A.
    rank_tolerance, max_memory, threads : optional
        As for `solve`.

    Returns
    -------
    ndarray or csc_array, shape (n, nullity)
        Each column has a sum that is real and not negative.

    Raises
    ------
    MemoryError
        At once, if the basis would not fit.
    numpy.linalg.LinAlgError
        If it cannot be found.
    """
    if _convert.is_operator(A):
        raise TypeError("null_space needs the entries of A, not a LinearOperator")
    system = System(A)
    dtype = complex if _convert.is_complex(system.a) else float
    with system.native(dtype) as native:
        summary, start, row, real, imaginary = _native.null_space(native, options, left)
    if not summary["converged"]:
        failure = MemoryError if summary["stop"] == "memory-limit" else np.linalg.LinAlgError
        raise failure(summary["message"])
    warn_of(summary["warnings"])
    values: Array = np.frombuffer(real, float).astype(dtype, copy=False)
    if imaginary:
        values.imag = np.frombuffer(imaginary, float)
    basis = scipy.sparse.csc_array(
        (values, np.frombuffer(row, np.int32), np.frombuffer(start or bytes(8), np.int64)),
        shape=(system.a.shape[0 if left else 1], summary["nullity"]))
    return basis if sparse else basis.toarray()
