"""A free elastic bar with three loads that do not balance, and no support.

pinv(K) f is its deformation alone: what would accelerate it as a whole is left out.
usage: python free_body.py [PICTURE]
"""
import sys

import numpy as np
import scipy.sparse
import skfem
from matplotlib.figure import Figure
from scipy.sparse.linalg import spsolve
from skfem.models.elasticity import lame_parameters, linear_elasticity

import rsmar

mesh = skfem.MeshTri.init_tensor(np.linspace(0, 8, 129), np.linspace(0, 1, 17))
basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP1()))
K = linear_elasticity(*lame_parameters(210e9, 0.3)).assemble(basis)
(along, up), (x, y) = basis.nodal_dofs, mesh.p
f = np.zeros(basis.N)
for place, force in (0, 1e6), (3, -3e6), (8, 1e6):
    f[up[x == place]] = force / 17

result = rsmar.solve(K, f)
motions = rsmar.null_space(K)
print(result)

# The check knows the rigid motions, and holds u orthogonal to them by Lagrange multipliers.
Z = np.zeros((basis.N, 3))
Z[along, 0], Z[up, 1], Z[along, 2], Z[up, 2] = 1, 1, -y, x
border = scipy.sparse.csr_matrix(abs(K).max() * Z)
u = spsolve(scipy.sparse.bmat([[K, border], [border.T, None]], "csc"), np.r_[f, 0, 0, 0])[:-3]
error = np.linalg.norm(result.x - u) / np.linalg.norm(u)
print(f"{'true error':>15}: {error:.1e}")
assert result.converged and result.nullity == 3 and error < 1e-8
assert np.allclose(motions @ (motions.T @ Z), Z, rtol=0, atol=1e-7)

figure = Figure(figsize=(7, 2.3), layout="constrained")
axes = figure.subplots(subplot_kw={"aspect": 1, "title": "The bar, displaced 1000 times too far"})
axes.plot([0, 8, 8, 0, 0], [0, 0, 1, 1, 0], color="grey", linewidth=0.8)
shape = axes.tripcolor(x + 1e3 * result.x[along], y + 1e3 * result.x[up], mesh.t.T,
                       1e3 * np.hypot(result.x[along], result.x[up]), shading="gouraud")
figure.colorbar(shape, label="displacement (mm)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "free_body.png", bbox_inches="tight")
