"""The pseudoinverse solution of a singular system, with an estimate of its error.

>>> import rsmar
>>> result = rsmar.solve([[1, -1], [-1, 1]], [2, 0])
>>> result.x.round(6).tolist(), result.converged, result.nullity
([0.5, -0.5], True, 1)

`solve` needs no options. `Solver` sets up once for many right-hand sides, `null_space` gives a
basis, and each Krylov method is also a function that is called as SciPy's ``gmres`` is.
`rsmar.scipy` has four of them with the very signatures and return values of SciPy's own.
"""
from . import scipy  # noqa: F401 (not in __all__, where it would hide SciPy)
from ._methods import (dgmres, gmres, lsmr, lsqr, minares, minares_i, minares_ii, minres,
                       minres_qlp, rrgmres, rsmar, rsmar_i, rsmar_ii)
from ._native import version as __version__
from ._result import ConvergenceWarning, Result, RsmarWarning
from ._solver import Solver, null_space, solve

__all__ = ["solve", "Solver", "null_space", "Result", "RsmarWarning", "ConvergenceWarning",
           "gmres", "rrgmres", "rsmar", "rsmar_i", "rsmar_ii", "dgmres", "minres", "minres_qlp",
           "minares", "minares_i", "minares_ii", "lsqr", "lsmr", "__version__"]
