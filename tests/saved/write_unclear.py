"""Writes the files in unclear/ again, each with the program that users would use. Needs Debian's
r-base-core, octave, python3-pandas and python3-petsc4py-complex; and, named by NEW_PYTHON, a Python
with SciPy 1.15 or later. tests/program/test_tables.py says what each holds."""
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas

R = """
A <- data.frame(V1 = c(1.5, 0, 1), V2 = c(0, 2, -1))
write.table(A, "r-A.txt"); write.table(A, "r-bare-A.txt", quote = FALSE)
write.csv(A, "r-A.csv"); write.csv2(A, "r-A.csv2"); write.table(A, "r-A.tsv", sep = "\\t")
write.table(data.frame(i = c(1, 2, 3, 3), j = c(1, 2, 1, 2), x = c(1.5, 2, 1, -1)),
            "r-triplets.txt")
write.table(c(0, 1.5, 0, 0, -2)[c(2, 5)], "r-counted-b.txt")
write.table(data.frame(x = c(0, 1.5, 0, 0, -2))[c(2, 5), , drop = FALSE], "r-b.txt")
write.table(matrix(c(NA, 3, 5, 1, 4, 6, 2, 7, 8), 3), "r-na.txt", row.names = FALSE,
            col.names = FALSE)
write.csv(data.frame(dose = c(1, 1, 2, 2), group = c(1, 2, 1, 2), age = c(0.5, 0.7, 0.1, 0.3)),
          "r-doses.csv", row.names = FALSE)
"""
OCTAVE = """
save_header_format_string("# Created by Octave");
A = [1.5 0; 0 2; 1 -1]; dlmwrite("octave-offset.csv", A, ",", 0, 1); new = A; b = [1; 2; 3];
for format = {"-text", "-v7", "-v4"}
    name = ["octave-append" format{1}]; A = eye(3, 2); save(format{1}, name, "A", "b");
    A = new; save(format{1}, "-append", name, "A");
end
A = eye(3, 2); f = @(x) A * x; A = new; note = "# name: A"; save -text octave-handle f A b
save -text octave-handle-last A f note b
b = find([0 1 0 0 1]'); save -text octave-lazy b
A = eye(2); b = 7; f = [1.5; -2]; save -v7 scalar-b.mat A b f
Problem.A = [1 1; 0 0]; Problem.b = [2; 0]; Problem.x = [5; 1]; save -v7 problem-x.mat Problem
"""
PETSC = """
from petsc4py import PETSc
for name, corner in ("complex", 1.5 + 1j), ("complex-real", 1.5):
    a = PETSc.Mat().createAIJ((3, 2), csr=([0, 1, 2, 4], [0, 1, 0, 1], [corner, 2, 1, -1]))
    a.view(PETSc.Viewer().createBinary(f"petsc-{name}.bin", "w"))
"""
SCIPY = """
import scipy.sparse as sparse
for form in "coo", "csr":
    sparse.save_npz(f"scipy-{form}-b.npz", getattr(sparse, form + "_array")([1.5, -2]))
"""


def with_pandas():
    def labelled(values, names):
        return pandas.DataFrame(values, pandas.Index(names, name="node"), names)

    labelled([[4, -1], [-1, 4]], ["a", "b"]).to_csv("pandas-named.csv")
    labelled([[2.5, 0], [0, 4]], [10, 20]).to_csv("pandas-numbers.csv")
    pandas.DataFrame([[4, -1, 0], [-1, 4, -1], [0, -1, 4]]).to_csv("pandas-whole.csv", index=False)
    gaps = pandas.DataFrame(np.where(np.eye(3), [2, 3, 4], np.nan))
    gaps.to_csv("pandas-gaps.tsv", sep="\t", index=False, header=False, float_format="%g")
    pandas.DataFrame({"a": [1.5, None], "b": [None, -2]}).to_csv("pandas-gaps-b.tsv", sep="\t",
                                                                 index=False)
    pandas.DataFrame({"load": [1.5, -2], "wind": None}).to_csv("pandas-wind-b.csv", index=False)
    pandas.DataFrame({"Loads": [10.2, 30.4]}).to_csv("pandas-loads-b.csv", index=False, sep=";",
                                                     decimal=",", float_format="%.2f")
    pandas.DataFrame([[1, 2], [2, 3], [3, 1]]).to_csv("pandas-edges.csv", index=False, header=False)


def like_matlab_v73(path):
    """MATLAB leaves out the values and the rows of a sparse matrix that has none."""
    with h5py.File(path, "w", userblock_size=512) as file:
        a = file.create_group("A")
        a.attrs["MATLAB_sparse"], a.attrs["MATLAB_class"] = np.uint64(3), np.array("double", "S7")
        a["jc"] = np.zeros(3, np.uint64)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


if __name__ == "__main__":
    os.chdir(Path(__file__).parent / "unclear")
    complex_petsc = next(Path("/usr/lib/petscdir").glob("petsc3*/*-complex"))
    subprocess.run(["Rscript", "-"], input=R, text=True, check=True)
    subprocess.run(["octave", "-q", "--eval", OCTAVE], check=True)
    subprocess.run([sys.executable, "-c", PETSC], check=True,
                   env={**os.environ, "PYTHONPATH": f"{complex_petsc}/lib/python3/dist-packages"})
    subprocess.run([os.environ["NEW_PYTHON"], "-c", SCIPY], check=True)
    with_pandas()
    like_matlab_v73("zero-v73.mat")
    for path in Path().glob("*.info"):
        path.unlink()
