"""Checks what a problem function has returned, and sends it to rsmar."""
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse

from rsmar_protocol import Harness

FORMAT_VERSION = 1


def as_real(name: str, thing: Any) -> Any:
    array = thing if scipy.sparse.issparse(thing) else np.asarray(thing)
    if array.dtype.kind == "c":
        raise TypeError(f"its {name} is complex, and experiments are real")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"its {name} is of type {type(thing).__name__}, not an array of numbers")
    return array.astype(float)


def as_vector(name: str, thing: Any) -> Any:
    if thing is None:
        return np.empty(0)
    array = as_real(name, thing.toarray() if scipy.sparse.issparse(thing) else thing)
    if array.size == 0 or array.size != max(array.shape, default=1):
        raise ValueError(f"its {name} has shape {array.shape}, and must be one vector")
    return array.ravel()


def parts_of(returned: Any) -> Mapping[str, Any]:
    if returned is None or isinstance(returned, (tuple, str)):
        raise TypeError(f"it returned {'None' if returned is None else type(returned).__name__}, "
                        "where a matrix is needed, or a dict with A and any of b and x")
    parts = returned if isinstance(returned, Mapping) else {"A": returned}
    if "A" not in parts or not set(parts) <= {"A", "b", "x"}:
        raise ValueError(f"its dict has the keys {list(parts)}, and must have A and any of b and x")
    return parts


def send(harness: Harness, returned: Any) -> None:
    parts = parts_of(returned)
    entries = as_real("A", parts["A"])
    if len(entries.shape) != 2:
        raise ValueError(f"its A has shape {entries.shape}, and must have two dimensions")
    a = scipy.sparse.coo_matrix(entries)
    b, x = (as_vector(name, parts.get(name)) for name in "bx")
    header = [FORMAT_VERSION, *a.shape, a.data.size, b.size, x.size]
    numbers = np.concatenate([header, a.row, a.col, a.data, b, x], dtype=float)
    harness.request(f"problem {numbers.size}", numbers.data)
