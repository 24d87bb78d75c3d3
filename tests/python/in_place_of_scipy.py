"""A pytest plug-in that gives SciPy's installed tests rsmar.scipy's solvers in place of its own."""
import pytest
import scipy._lib._array_api
import scipy.sparse.linalg
import scipy.sparse.linalg._isolve

import rsmar.scipy

# The tests that may fail, and whether they must. docs/scipy.md gives the reasons.
DIFFERENCES = {"test_precond_inverse": True, "test_defective_precond_breakdown": False}

# From 1.18 on, SciPy's tests look each solver up in this table of the arrays that it takes.
CAPABILITIES = getattr(scipy._lib._array_api, "xp_capabilities_table", {})

for name in rsmar.scipy.__all__:
    theirs = getattr(scipy.sparse.linalg, name)
    if theirs in CAPABILITIES:
        CAPABILITIES[getattr(rsmar.scipy, name)] = CAPABILITIES[theirs]
    for module in scipy.sparse.linalg, scipy.sparse.linalg._isolve:
        setattr(module, name, getattr(rsmar.scipy, name))


def is_of_another_solver(item):
    """A case may name its solver. One that does not runs them all, and so ours too."""
    case = item.callspec.params.get("case") if hasattr(item, "callspec") else None
    return hasattr(case, "solver") and case.solver.__module__ != rsmar.scipy.__name__


def pytest_collection_modifyitems(items):
    for item in items:
        if item.originalname in DIFFERENCES and not is_of_another_solver(item):
            item.add_marker(pytest.mark.xfail(strict=DIFFERENCES[item.originalname]))
