"""Writes the files beside it again, each with the program that users would use. Needs Debian's
octave, python3-pandas, python3-petsc4py, python3-h5py and libreoffice-calc.

Each holds A or b, or both; one whose name has "complex" holds A + i A' and b + i (b reversed)."""
import os
import subprocess
import tempfile
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas
import scipy.io
import scipy.sparse as sparse
from petsc4py import PETSc

A = np.array([[1.5, -2, 0, 0, 0], [0, 4, 0.25, 0, 0], [0, 0, 0, 0, 0], [3, 0, 0, -1, 0],
              [0, 0, 7, 0, 2.5]])
B = np.array([3, 0.5, -1.25, 2, 8])

OCTAVE = """
A = sparse(%s); b = %s'; note = "words"; F = full(A); f = @sin; c = {1, 2};
save -v7 mat-5/octave-v7.mat A b note c; save -v6 mat-5/octave-v6.mat A b
save -v4 mat-4/octave.mat A b note; save octave-text/sparse.txt A b note c f
save -ascii -double table/ascii-A.txt F; save -ascii -double table/ascii-b.txt b
[i, j, v] = find(A); T = [i, j, v]; save -ascii -double table/spconvert-A.txt T
save -binary unread/octave-binary A; save -hdf5 unread/octave-hdf5 A
Problem.name = "x"; Problem.A = F; Problem.b = b; save -zip octave-text/struct.gz Problem
save -v7 mat-5/octave-struct.mat Problem
A = A + 1i * A.'; b = b + 1i * flipud(b); F = full(A);
save -v7 mat-5/complex.mat A b; save -v4 mat-4/complex.mat A b; save octave-text/complex.txt A b
csvwrite("table/complex-A.csv", F);
A = speye(50) > 0; save -v7 mat-5/identity-logical.mat A; save octave-text/identity-logical.txt A
A = eye(50); b = 1:50; save octave-text/identity-diagonal.txt A b
A = int8(eye(50)); save octave-text/identity-int8.txt A; save -v7 mat-5/identity-int8.mat A
"""


def matlab_literal(a):
    return "[" + "; ".join(" ".join(map(str, row)) for row in np.atleast_2d(a)) + "]"


def with_petsc():
    rows = sparse.csr_matrix(A)
    a = PETSc.Mat().createAIJ(A.shape, csr=(rows.indptr, rows.indices, rows.data))
    for path, matrix in ("petsc/aij.bin", a), ("petsc/dense.bin", a.copy().convert("dense")):
        viewer = PETSc.Viewer().createBinary(path, "w")
        viewer.pushFormat(PETSc.Viewer.Format.NATIVE)
        matrix.view(viewer)
        PETSc.Vec().createWithArray(B).view(viewer)
        viewer.destroy()
        Path(path + ".info").unlink(missing_ok=True)
    a.view(PETSc.Viewer().createASCII("unread/petsc-ascii"))


def with_spreadsheet(scratch):
    """In a German locale."""
    (scratch / "b.csv").write_text("i,b\n" + "".join(f"{i + 1},{v}\n" for i, v in enumerate(B)))
    for kind, source, language in (("ods", "b.csv", "en_US"), ("xlsx", "b.ods", "en_US"),
                                   ("txt:Text - txt - csv (StarCalc):59,34,76", "b.ods", "de_DE")):
        subprocess.run(["soffice", f"-env:UserInstallation=file://{scratch}/{language}",
                        "--headless", "--convert-to", kind, source], cwd=scratch, check=True,
                       env={**os.environ, "LC_ALL": f"{language}.UTF-8"})
    for name, path in ("ods", "unread/calc.ods"), ("xlsx", "unread/calc.xlsx"), (
            "txt", "table/calc-b.csv"):
        Path(path).write_bytes((scratch / f"b.{name}").read_bytes())


def like_matlab_v73(path):
    columns = sparse.csc_matrix(A)
    with h5py.File(path, "w", userblock_size=512) as file:
        a = file.create_group("A")
        a.attrs["MATLAB_sparse"] = np.uint64(len(A))
        a["data"] = columns.data
        a["ir"], a["jc"] = map(np.uint64, (columns.indices, columns.indptr))
        file["b"] = B[None]
        for name in file:
            file[name].attrs["MATLAB_class"] = np.array("double", "S7")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def with_python():
    pandas.Series(B).to_csv("table/pandas-bare-b.csv", index=False)
    pandas.Series(B).to_csv("table/pandas-index-b.csv")
    pandas.Series(B, list("vwxyz"), name="load").to_csv("table/pandas-labels-b.csv", sep="\t")
    pandas.Series(B).to_csv("table/pandas-commas-b.csv", sep=";", decimal=",")
    pandas.DataFrame(A).to_csv("table/pandas-index-A.csv")
    pandas.DataFrame(A).to_csv("table/pandas-bare-A.csv", index=False)
    np.savetxt("table/complex-b.txt", B + 1j * B[::-1])
    np.save("npy/A.npy", A)
    np.savez("npz/named.npz", A=A, b=B)
    for form in "csr", "coo", "dia", "bsr":
        sparse.save_npz(f"npz/{form}-A.npz", sparse.csr_matrix(A).asformat(form), compressed=False)
    scipy.io.savemat("mat-4/scipy.mat", {"A": A, "b": B}, format="4")
    scipy.io.mmwrite("archive/A.mtx", sparse.coo_matrix(A))
    with zipfile.ZipFile("archive/both.zip", "w") as archive:
        archive.write("archive/A.mtx", "A.mtx")
        archive.write("table/ascii-b.txt", "b.txt")
    subprocess.run("tar -cf archive/A.tar -C archive -b 1 --owner=0 --group=0 A.mtx".split(),
                   check=True)
    subprocess.run(["xz", "-f", "archive/A.mtx"], check=True)


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    for folder in "archive mat-4 mat-5 mat-hdf5 npy npz octave-text petsc table unread".split():
        Path(folder).mkdir(exist_ok=True)
    subprocess.run(["octave", "-q", "--eval", 'save_header_format_string("# Created by Octave");'
                    + OCTAVE % (matlab_literal(A), matlab_literal(B))], check=True)
    with_petsc()
    with_python()
    like_matlab_v73("mat-hdf5/v73.mat")
    with tempfile.TemporaryDirectory() as folder:
        with_spreadsheet(Path(folder))
