"""A pytest plug-in that gives SciPy's installed tests rsmar.scipy's solvers in place of its own."""
import pytest
import scipy.sparse.linalg
import scipy.sparse.linalg._isolve

import rsmar.scipy

# The tests that may fail, and whether they must. docs/scipy.md gives the reasons.
DIFFERENCES = {"test_precond_inverse": True, "test_defective_precond_breakdown": False}

for name in rsmar.scipy.__all__:
    for module in scipy.sparse.linalg, scipy.sparse.linalg._isolve:
        setattr(module, name, getattr(rsmar.scipy, name))


def pytest_collection_modifyitems(items):
    for item in items:
        if item.originalname in DIFFERENCES:
            item.add_marker(pytest.mark.xfail(strict=DIFFERENCES[item.originalname]))
