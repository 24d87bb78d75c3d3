"""A pure Neumann problem, assembled by scikit-fem and preconditioned by PyAMG.

The source does not balance, so no u solves K u = f. rsmar is told nothing of the null space.
usage: python neumann.py [PICTURE]
"""
import sys

import numpy as np
import pyamg
import skfem
from matplotlib.figure import Figure
from scipy.sparse.linalg import spsolve
from skfem.models import laplace

import rsmar

mesh = skfem.MeshTri.init_lshaped().refined(6)
basis = skfem.Basis(mesh, skfem.ElementTriP1())
source = skfem.LinearForm(lambda v, w: np.exp(-40 * ((w.x[0] + 0.5)**2 + (w.x[1] - 0.6)**2)) * v)
K, f = laplace.assemble(basis), source.assemble(basis)

# Multigrid's coarsest matrix is singular like K, so it is smoothed and not inverted.
M = pyamg.smoothed_aggregation_solver(K, coarse_solver="jacobi").aspreconditioner()
result = rsmar.solve(K, f, M)
print(result)

# The check knows the null space: balance f, pin a node, and take the mean out of u.
u = np.r_[0, spsolve(K[1:, 1:], (f - f.mean())[1:])]
error = np.linalg.norm(result.x - (u - u.mean())) / np.linalg.norm(result.x)
print(f"{'true error':>15}: {error:.1e}")
assert result.converged and result.nullity == 1 and error < 1e-8

figure = Figure(figsize=(4.6, 3.6), layout="constrained")
axes = figure.subplots(subplot_kw={"aspect": 1, "title": "u, with zero mean"})
figure.colorbar(axes.tricontourf(mesh.p[0], mesh.p[1], mesh.t.T, result.x, 24))
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "neumann.png", bbox_inches="tight")
