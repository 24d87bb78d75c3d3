"""Writes the files beside it again. Each holds the GMRES curve of one system, as SciPy, Octave or
PETSc gives it. Needs Octave, and `make build/bench/with_petsc`."""
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse.linalg

HERE = Path(__file__).resolve().parent
BUILD = HERE.parent.parent / "build"
os.chdir(tempfile.mkdtemp())
Path("x.json").write_text(json.dumps({"matrix": {"generator": "convection-diffusion", "m": 6},
                                      "cases": [{"name": "c", "rhs": "A*rand"}]}))
subprocess.run([BUILD / "rsmar", "export", "x.json", "--format", "mat"], check=True)
A, b = (scipy.io.loadmat(f"results/x/c/{name}.mat")[name] for name in "Ab")
scipy.io.savemat("system.mat", {"A": A, "b": b})

relative = []
scipy.sparse.linalg.gmres(A, b, tol=1e-11, atol=0, restart=36, maxiter=1, callback=relative.append,
                          callback_type="pr_norm")
steps = np.arange(len(relative) + 1)
norms = np.linalg.norm(b) * np.array([1, *relative])


def table(name, *columns, **options):
    np.savetxt(HERE / name, np.column_stack(columns), **options)


table("scipy-relative.csv", steps[1:], relative, fmt=["%d", "%.17g"], delimiter=",",
      header="iteration,residual", comments="")
table("scipy-callback.txt", relative)
for name, header in ("thinned-iter", "iter,products,residual"), ("thinned-steps", "steps,mv,res"):
    table(f"{name}.csv", steps[::-4][::-1], steps[::-4][::-1], norms[::-4][::-1], delimiter=",",
          fmt=["%d", "%d", "%.17g"], header=header, comments="")
table("savetxt-header.txt", steps, norms, header="iteration residual")
table("savetxt-bare.txt", steps, norms)
np.savetxt(HERE / "savetxt-row.txt", [norms])
table("text-column.csv", np.array(steps, object), ["gmres"] * len(steps), np.array(norms, object),
      fmt="%s", delimiter=",", header="iteration,method,residual", comments="")

subprocess.run(["octave-cli", "--eval", f"""load system.mat;
    [~, ~, ~, ~, resvec] = gmres(A, b, [], 1e-11, 36);
    save('-ascii', '-double', '{HERE}/octave-ascii.txt', 'resvec');
    csvwrite('{HERE}/octave-row.csv', resvec');
    save_header_format_string(''); save('{HERE}/octave-text.txt', 'resvec');"""], check=True)

for name, options in {"monitor": "-ksp_monitor -pc_type none",
                      "true": "-ksp_monitor -ksp_monitor_true_residual -pc_type jacobi",
                      "preconditioned": "-ksp_monitor -pc_type jacobi"}.items():
    (HERE / f"petsc-{name}.txt").write_bytes(subprocess.check_output([
        BUILD / "bench/with_petsc", "-file", "system.mat", "-ksp_type", "gmres",
        "-ksp_rtol", "1e-11", "-ksp_gmres_restart", "36",
        "-ksp_converged_reason", *options.split()]))
