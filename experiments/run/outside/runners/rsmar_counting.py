"""Counts the products with A: through the operator, through sparse copies, and in any process."""
import functools
import os
import threading
from typing import Any, Callable, Optional

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

import rsmar_workers

_VARIABLE = "RSMAR_MATRIX_MARKS"


class Tally:
    def __init__(self) -> None:
        self.products = 0
        self.is_declared = self.has_dense_copy = False
        self._lock = threading.Lock()

    def add(self, products: int, is_declared: bool = False) -> None:
        if rsmar_workers.is_worker():
            rsmar_workers.report("declared" if is_declared else "products", str(products))
            return
        with self._lock:
            self.products += products
            self.is_declared |= is_declared


tally = Tally()
_inside = threading.local()  # one of SciPy's operators may call another


class CountingOperator(scipy.sparse.linalg.LinearOperator):  # type: ignore[misc]
    """A. Its copies, and those in other processes, add to the same count."""

    def __init__(self, entries: Any) -> None:
        super().__init__(float, entries.shape)
        self._entries, self._transpose_entries = entries, entries.T
        self._entries._is_a = self._transpose_entries._is_a = False  # counted here instead
        self.observer: Optional[Callable[[Any], None]] = None

    def _matvec(self, x: Any) -> Any:
        tally.add(1)
        if self.observer:
            self.observer(x)
        return self._entries @ x

    def _rmatvec(self, x: Any) -> Any:
        tally.add(1)
        return self._transpose_entries @ x

    def tocsr(self) -> Any:
        return self._entries.copy()

    def count(self, products: int = 1) -> None:
        """Declares products that the method has made by other means."""
        if products != int(products) or products < 0:
            raise ValueError(f"A.count takes a whole number of products, not {products}")
        tally.add(int(products), is_declared=True)

    @property
    def products(self) -> int:
        return tally.products


def _marks(m: Any) -> tuple[float, ...]:
    """What A shares with its transpose, in any of the formats that hold just its nonzeros."""
    return (min(m.shape), max(m.shape), m.data.size, scipy.linalg.norm(m.data, check_finite=False))


def _is_a(m: Any, of_a: list[float]) -> bool:
    if "_is_a" not in vars(m):
        m._is_a = m.data.size == of_a[2] and np.allclose(_marks(m), of_a, 1e-13, 0)
    return bool(m._is_a)


def _noting(toarray: Callable[..., Any], of_a: list[float]) -> Callable[..., Any]:
    @functools.wraps(toarray)
    def noted(m: Any, *arguments: Any, **options: Any) -> Any:
        tally.has_dense_copy |= _is_a(m, of_a)
        return toarray(m, *arguments, **options)
    return noted


def _counting(multiply: Callable[[Any, Any], Any], of_a: list[float]) -> Callable[[Any, Any], Any]:
    @functools.wraps(multiply)
    def counted(m: Any, other: Any) -> Any:
        if not _is_a(m, of_a) or getattr(_inside, "is_set", False):
            return multiply(m, other)
        _inside.is_set = True
        try:
            result = multiply(m, other)
        finally:
            _inside.is_set = False
        if isinstance(result, np.ndarray) and result.size:
            tally.add(round((result.size + np.size(other)) / sum(m.shape)))
        return result
    return counted


def count_sparse_copies(entries: Any = None) -> None:
    """From now on, a product with any sparse matrix that has the entries of A is counted. A worker
    gives no entries, and follows the process that started it."""
    if entries is not None:
        os.environ[_VARIABLE] = " ".join(map(str, _marks(entries)))
    of_a = [float(word) for word in os.environ.get(_VARIABLE, "").split()]
    kinds = [getattr(scipy.sparse, f"{form}_{kind}", None)
             for form in ("csr", "csc", "coo") for kind in ("matrix", "array")]
    originals = [(kind, name, getattr(kind, name)) for kind in kinds if kind and of_a
                 for name in ("__matmul__", "__rmatmul__", "__mul__", "__rmul__", "dot", "toarray")]
    for kind, name, original in originals:
        setattr(kind, name, (_noting if name == "toarray" else _counting)(original, of_a))
