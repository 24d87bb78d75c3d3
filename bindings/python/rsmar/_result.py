"""What a solve returns, and what it warns of."""
import warnings
from dataclasses import dataclass
from typing import Any, Optional

from numpy.typing import NDArray


class RsmarWarning(RuntimeWarning):
    """One of a result's `warnings`."""


class ConvergenceWarning(RsmarWarning):
    """x is not known to be what was asked for."""


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """x, and the summary that ``rsmar solve --json`` prints, key for key.

    Attributes
    ----------
    x : ndarray
        The solution, or the best iterate if `converged` is false. It has a column for each of b's.
    converged : bool
        Whether x is what was asked for. `message` says what it is, and `stop` why the solve ended.
    error_estimate : float
        Of ``norm(x - pinv(A) @ b) / norm(pinv(A) @ b)``. After a success the error is at most 10
        times this, or under 1e-12, given the `assumptions`. NaN for a regularised solution.
    nullity : int or None
        Of A, if it was found.
    rank : int or None
        For which x is the solution. It is that of A, unless rows were dropped as noise.
    columns : tuple of Result
        With several right-hand sides, a result for each. The other attributes are then the worst
        column's, with the work and the warnings of all.
    """

    x: NDArray[Any]
    converged: bool
    message: str
    error_estimate: float
    nullity: Optional[int]
    rank: Optional[int]
    warnings: list[str]
    assumptions: list[str]
    system: str
    method: str
    automatic: bool
    preconditioner: str
    backend: str
    stop: str
    iterations: int
    products: int
    seconds: float
    residual: float
    a_residual: float
    transpose_residual: float
    b_norm: float
    x_norm: float
    a_norm: float
    condition: float
    regularised: bool
    lifted: bool
    range_symmetric: str
    minimum_norm: Optional[str] = None
    nearest_x0: Optional[str] = None
    columns: tuple["Result", ...] = ()

    def __repr__(self) -> str:
        rows = [("message", self.message), ("converged", self.converged),
                ("x", f"{self.x.dtype} array of shape {self.x.shape}"),
                ("error_estimate", f"{self.error_estimate:.1e}"), ("nullity", self.nullity),
                ("system", self.system), ("residual", f"{self.residual:.3e}"),
                ("backend", self.backend), ("method", self.method),
                ("preconditioner", self.preconditioner),
                ("iterations", self.iterations), ("seconds", f"{self.seconds:.3g}"),
                *(("warning", sentence) for sentence in self.warnings),
                *(("assumption", sentence) for sentence in self.assumptions)]
        return "\n".join(f"{key:>15}: {value}" for key, value in rows)


def warn_of(sentences: list[str], failure: Optional[str] = None, depth: int = 0) -> None:
    """The warnings point to the line that called this one's caller, or `depth` calls further up."""
    for sentence in sentences:
        warnings.warn(sentence, RsmarWarning, stacklevel=3 + depth)
    if failure:
        warnings.warn(f"not converged: {failure}", ConvergenceWarning, stacklevel=3 + depth)
