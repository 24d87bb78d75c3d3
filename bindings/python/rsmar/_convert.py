"""From what users hold to what C takes. Nothing here changes its input, or copies without need."""
from numbers import Number
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, aslinearoperator

Array = NDArray[Any]
Product = Optional[Callable[[bytearray], Array]]
MOST_ROWS = 2**31 - 18


def plain(array: Any, dtype: type) -> Array:
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def unboxed(array: Array, name: str) -> Array:
    """A DataFrame with columns of several types arrives as an array of objects."""
    kinds = set(map(type, array.flat))
    for kind in kinds:
        if not issubclass(kind, (Number, np.bool_)):
            raise TypeError(f"{name} must hold real or complex numbers, not {kind.__name__}")
    has_complex = any(issubclass(kind, (complex, np.complexfloating)) for kind in kinds)
    return array.astype(complex if has_complex else float)


def numbers(value: Any, name: str) -> Array:
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call]
        raise ValueError(f"{name} has masked entries; fill them in first")
    array = np.asarray(value.toarray() if scipy.sparse.issparse(value) else value)
    if array.dtype == object:
        return unboxed(array, name)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold real or complex numbers, not {array.dtype}")
    return array


def is_operator(a: Any) -> bool:
    return hasattr(a, "matvec") and hasattr(a, "shape")


def compressed(a: Array) -> Any:
    """As CSR. SciPy's own conversion goes through coordinates, which takes longer than a solve."""
    is_entry = a != 0
    columns = np.broadcast_to(np.arange(a.shape[1], dtype=np.int32), a.shape)
    is_full = bool(is_entry.all())
    matrix = scipy.sparse.csr_matrix(a.shape, dtype=a.dtype)
    matrix.indptr = np.r_[0, np.count_nonzero(is_entry, axis=1).cumsum()]
    matrix.indices = columns.ravel() if is_full else columns[is_entry]
    matrix.data = a.ravel() if is_full else a[is_entry]
    return matrix


def matrix_or_operator(a: Any, name: str) -> Any:
    """A CSR matrix or a LinearOperator."""
    if is_operator(a):
        return aslinearoperator(a)
    if not scipy.sparse.issparse(a):
        a = numbers(a, name)
        a = a.astype(complex if a.dtype.kind == "c" else float, copy=False)
    if a.ndim != 2 or max(a.shape) > MOST_ROWS:
        raise ValueError(f"{name} must have two dimensions, each under 2^31, not shape {a.shape}")
    return a.tocsr() if scipy.sparse.issparse(a) else compressed(a)


def csr_parts(a: Any) -> tuple[Array, Array, Array, Optional[Array]]:
    """Row starts, columns, real parts and imaginary parts. SciPy's astype would sort its input."""
    if len(a.indptr) != a.shape[0] + 1 or a.indptr[-1] > min(len(a.indices), len(a.data)):
        raise ValueError("the arrays of A do not fit its shape")
    if a.indices.itemsize > 4 and len(a.indices) and abs(a.indices).max() > MOST_ROWS:
        raise ValueError("A has an index out of range")
    return (plain(a.indptr, np.int64), plain(a.indices, np.int32), plain(a.data.real, float),
            plain(a.data.imag, float) if a.dtype.kind == "c" else None)


def columns(value: Any, name: str, length: int) -> Array:
    """A vector, or columns, with two dimensions."""
    array = numbers(value, name)
    if array.ndim not in (1, 2) or len(array) != length:
        raise ValueError(f"{name} must have shape ({length},) or ({length}, k), not {array.shape}")
    return array[:, None] if array.ndim == 1 else array


def one_vector(value: Any, name: str, length: int) -> Array:
    array = columns(value, name, length)
    if array.shape[1] != 1:
        raise ValueError(f"{name} has {array.shape[1]} columns; rsmar.solve takes several")
    return array[:, 0]


def preconditioner(m: Any, shape: tuple[int, int], dtype: type) -> Any:
    if callable(m) and not is_operator(m):
        return LinearOperator(shape, m, dtype=np.asarray(m(np.ones(shape[1], dtype))).dtype)
    m = aslinearoperator(m if scipy.sparse.issparse(m) or is_operator(m) else numbers(m, "M"))
    if m.shape != shape:
        raise ValueError(f"M must have shape {shape}, not {m.shape}")
    return m


def has_transpose(operator: Any) -> bool:
    try:
        operator.rmatvec(np.zeros(operator.shape[0], operator.dtype))
    except NotImplementedError:
        return False
    return True


def product(multiply: Callable[[Array], Any], is_real: bool, dtype: type, name: str) -> Product:
    """A real operator is shown only real vectors, since its code may drop imaginary parts."""
    def checked(x: Array) -> Array:
        y = np.asarray(multiply(x))
        if is_real and y.dtype.kind == "c" and y.imag.any():
            raise TypeError(f"{name} is declared real, but returned a complex vector")
        return y.real if is_real else y

    def apply(buffer: bytearray) -> Array:
        x: Array = np.frombuffer(buffer, dtype)
        if is_real and dtype is complex:
            return plain(checked(x.real.copy()) + 1j * checked(x.imag.copy()), dtype)
        return plain(checked(x), dtype)

    return apply


def products(operator: Any, dtype: type, name: str) -> tuple[Product, Product]:
    """With it, and with its conjugate transpose if it has one."""
    if not is_operator(operator):
        return None, None
    is_real = not is_complex(operator)
    return (product(operator.matvec, is_real, dtype, name),
            product(operator.rmatvec, is_real, dtype, name) if has_transpose(operator) else None)


def monitor(callback: Callable[[Array], object], dtype: type) -> Callable[[bytearray], object]:
    return lambda buffer: callback(np.frombuffer(buffer, dtype))


def is_complex(*things: Any) -> bool:
    return any(thing is not None and np.dtype(thing.dtype).kind == "c" for thing in things)
