"""Files that could mean several things. Each is read rightly, or the user is told what was taken
and how to say otherwise. Those in tests/saved/unclear were written by the real programs."""
import itertools
import json
import re
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sparse

from helpers import ROOT, RSMAR, config, error, market, rsmar, solve, write
from test_formats import fingerprint

UNCLEAR = ROOT / "tests/saved/unclear"
A = [[1.5, 0], [0, 2], [1, -1]]
TRIDIAGONAL = [[4, -1, 0], [-1, 4, -1], [0, -1, 4]]


def file_for(source):
    return UNCLEAR / source if re.fullmatch(r"[a-z][\w.-]+", source) else write("t", source)


def attempt(*words):
    done = subprocess.run([RSMAR, *map(str, words)], capture_output=True, text=True)
    assert done.returncode in (0, 2), done.stderr
    return done.stdout if done.returncode == 0 else None, done.stderr


def is_read_as(a, path, *flags):
    """And what was said."""
    out, said = attempt("info", path, "--json", *flags)
    return out and json.loads(out)["fingerprint"] == fingerprint(a), said


def b_is_read_as(b, path, *flags):
    b = np.reshape(b, (len(b), -1))
    out, said = attempt("solve", write("eye", market(np.eye(len(b)))), path, "-o", "x.npy",
                        "--format", "npy", *flags)
    return out and np.array_equal(np.load("x.npy").reshape(len(b), -1), b), said


@pytest.mark.parametrize("source, expected, words", [
    *((f"r-{name}", A, "no-labels")
      for name in ("A.txt", "bare-A.txt", "A.csv", "A.csv2", "A.tsv")),
    ("r-triplets.txt", A, "--layout dense"),
    ("pandas-named.csv", [[4, -1], [-1, 4]], "row labels"),
    ("pandas-numbers.csv", [[2.5, 0], [0, 4]], "no-header"),
    ("pandas-whole.csv", TRIDIAGONAL, "--layout no-header"),
    ("octave-offset.csv", A, "column 1"),
    ("r-doses.csv", [[0.5, 0.7], [0.1, 0.3]], "--layout dense"),
    ("pandas-edges.csv", [[1, 2], [2, 3], [3, 1]], "--layout triplets-from-1"),
    *((f"octave-append-{name}", A, "the last") for name in ("text", "v7", "v4")),
    ("octave-handle", A, ""), ("octave-handle-last", A, ""), ("petsc-complex-real.bin", A, ""),
    ("zero-v73.mat", np.zeros((3, 2)), ""),
    ("\u22122,1\n1,3\n", [[-2, 1], [1, 3]], ""),
    ("Stiffness matrix\n4 -1 0\n-1 4 -1\n0 -1 4\n", TRIDIAGONAL, "header"),
    ("Model 7, N/m\n\n,a,b\nx,1.5,0\ny,0,2\nz,1,-1\n,,\n", A, "empty cells"),
    ('"force\n(N)",b\n1.5,0\n0,2\n1,-1\n', A, "header"),
    ("1.5\t\t0\n0\t2\n1\t\t\t-1\n", A, "any run of blanks"),
    ("4.5,1,1\n2,2,1\n3,2,2\n1,1,2\n", [[4.5, 1, 1], [2, 2, 1], [3, 2, 2], [1, 1, 2]],
     "indices first"),
    ("########\n#1,2\n1.5,0\n0,2\n1,-1\n", A, "")])
def test_a_matrix(source, expected, words):
    is_right, said = is_read_as(expected, file_for(source))
    assert is_right and words in said and bool(words) == bool(said), said


@pytest.mark.parametrize("source, layout, expected", [
    ("pandas-whole.csv", "no-header", [[0, 1, 2], *TRIDIAGONAL]),
    ("r-doses.csv", "dense", [[1, 1, 0.5], [1, 2, 0.7], [2, 1, 0.1], [2, 2, 0.3]]),
    ("pandas-edges.csv", "triplets-from-1", [[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
    ("r-A.txt", "dense,no-labels", np.c_[[1, 2, 3], A]),
    ("pandas-gaps.tsv", "blanks", [[2], [3], [4]]),
    ("year,2019,2020\nx,1.5,0\ny,0,2\nz,1,-1\n", "header", A)])
def test_the_layout_gives_the_other_reading(source, layout, expected):
    assert is_read_as(expected, file_for(source), "--layout", layout)[0]
    path = config(matrix={"file": str(file_for(source)), "layout": layout}, methods=["lsqr"])
    rsmar("run", path, "--no-plot")
    assert fingerprint(expected) in open("results/x/run.json").read()


@pytest.mark.parametrize("source, expected, words", [
    ("r-b.txt", [1.5, -2], "--rhs-layout no-labels"), ("r-counted-b.txt", [1.5, -2], "labels"),
    ("pandas-wind-b.csv", [1.5, -2], "column 2"),
    ("pandas-loads-b.csv", [10.2, 30.4], "--rhs-layout decimal-point"),
    ("scipy-coo-b.npz", [1.5, -2], ""), ("scipy-csr-b.npz", [1.5, -2], ""),
    ("octave-lazy", [2, 5], ""), ("scalar-b.mat", [1.5, -2], "variable f"),
    ("3,4", [3, 4], ""), ("b\n3,4", [3, 4], "header"),
    ("Loads\n10,20,30\n", [10, 20, 30], "header"),
    ('Report\n""\nload\n1.5\n-2\n', [1.5, -2], "titles"),
    ("node,load\n10,1.5\n20,-2\n", [1.5, -2], "no-labels")])
def test_a_right_hand_side(source, expected, words):
    is_right, said = b_is_read_as(expected, file_for(source))
    assert is_right and words in said and bool(words) == bool(said), said


def test_the_layout_of_a_right_hand_side():
    path, expected = file_for("pandas-loads-b.csv"), [[10, 20], [30, 40]]
    assert b_is_read_as(expected, path, "--rhs-layout", "decimal-point,no-labels")[0]
    assert b_is_read_as([1.5, -2], file_for("r-b.txt"), "--column", 2)[0]
    assert "contradicts" in attempt("info", path, "--layout", "header,no-header")[1]


@pytest.mark.parametrize("source, place", [
    ("pandas-gaps.tsv", "line 1, column 2"), ("pandas-gaps-b.tsv", "line 2, column 2"),
    ("r-na.txt", "line 1, column 1"), ("1,2\n3\n", "line 2, column 2"),
    *((gap.join([cell, "1.5", "2\n3", "4.5", "5\n"]), "line 1, column 1")
      for cell in ("NA", "-", "#NV", "####", "#DIV/0!", "nan", "word", "1.2.3") for gap in ",;\t "),
    *((f"1.5,2\n{cell},4\n5,6\n", "line 2, column 1") for cell in ("#NV", "####", "", "total"))])
def test_a_bad_cell_is_refused_with_its_place(source, place):
    assert place in rsmar("info", file_for(source), status=2)


def test_a_start_in_a_problem_struct():
    path = UNCLEAR / "problem-x.mat"
    assert error(solve(path, "--x0", path)[0], [3, -1]) < 1e-15


def quadruple(value):
    if value == 0:
        return bytes(16)
    fraction, exponent = np.frexp(abs(value))
    bits = (value < 0) << 127 | int(exponent + 16382) << 112
    return (int(bits) | int((2 * Fraction(fraction) - 1) * 2**112)).to_bytes(16, "big")


@pytest.mark.parametrize("precision", ["single", "double", "quadruple"])
@pytest.mark.parametrize("kind", ["real", "complex", "real in a complex build"])
@pytest.mark.parametrize("is_whole", [True, False])
def test_petsc_in_any_precision(precision, kind, is_whole):
    """Debian's PETSc has only double precision, so these are written as its manual says."""
    random = np.random.default_rng(0)
    a = np.array(TRIDIAGONAL, float) * (1 if is_whole else random.normal(size=(3, 3)))
    a = sparse.csr_matrix(a + 1j * a.T * (kind == "complex"), dtype="c8" if precision == "single"
                          else complex)
    numbers = a.data.real if kind == "real" else np.c_[a.data.real, a.data.imag].ravel()
    write("a", np.r_[1211216, 3, 3, a.nnz, np.diff(a.indptr), a.indices].astype(">i4").tobytes() + (
        b"".join(map(quadruple, numbers.tolist())) if precision == "quadruple"
        else numbers.astype(">f4" if precision == "single" else ">f8").tobytes()))
    sparse.save_npz("plain.npz", a)
    expected = json.loads(attempt("info", "plain.npz", "--json")[0])["fingerprint"]
    out, said = attempt("info", "a", "--json")
    assert expected in attempt("info", "a", "--json", "--layout", precision)[0]
    if precision == "single" and kind != "real":  # as long as a file of doubles
        assert expected in out or "--layout single" in said
    else:
        assert expected in out and not (said and precision == "double")


def test_petsc_with_complex_scalars():
    x, _ = solve(UNCLEAR / "petsc-complex.bin", write("b", "1\n2\n3\n"))
    assert error(x, np.linalg.pinv(np.array(A) + np.eye(3, 2) * [1j, 0]) @ [1, 2, 3]) < 1e-14


HEADERS = [None, "words", "from 0", "labels"]
LABELS = [None, "words", "from 0", "from 1", "any"]


def random_table(random, header, labels, separator, quoting, is_b):
    """The values, the text, and the layout that describes it."""
    rows = int(random.integers(2, 7))
    columns = int(random.integers(1, 4) if is_b else random.choice([rows, random.integers(2, 7)]))
    values = random.integers(-9, 10, (rows, columns)) + random.choice([0, 0.25]) * random.integers(
        0, 4, (rows, columns))
    has_commas = separator in ";\t" and random.random() < 0.5
    style = random.choice(["{:g}", "{:.2f}", "{:.3e}"])
    names = {"words": [f"n{i}" for i in range(7)], "from 0": range(7), "from 1": range(1, 8),
             "any": random.choice(90, 7, replace=False), None: range(10, 17)}
    table = [[style.format(v).replace(".", ".,"[has_commas]) for v in row] for row in values]
    quote = '"{}"'.format if quoting != "none" else str
    if quoting == "all":
        table = [list(map(quote, row)) for row in table]
    if labels:
        table = [[quote(name), *row] for name, row in zip(names[labels], table)]
    if header:
        corners = [[], [quote("node")]] + [[quote("")]] * (separator != " " or quoting != "none")
        table.insert(0, [*(corners[random.integers(len(corners))] if labels else []),
                         *map(quote, names[labels if header == "labels" else header][:columns])])
    layout = ["dense", "header" if header else "no-header", "labels" if labels else "no-labels",
              "decimal-comma" if has_commas else "decimal-point"]
    return values, "".join(separator.join(row) + "\n" for row in table), ",".join(layout)


@pytest.mark.parametrize("is_b", [False, True])
@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.long
def test_no_mix_of_header_labels_and_quotes_is_misread_in_silence(separator, is_b):
    """Where names are numbers just like the data, and in no order, nothing can tell them apart."""
    random = np.random.default_rng([ord(separator), is_b])
    reads, flag = (b_is_read_as, "--rhs-layout") if is_b else (is_read_as, "--layout")
    mixes = list(itertools.product(HEADERS, LABELS, ["none", "names", "all"]))
    right = 0
    for header, labels, quoting in mixes:
        values, text, layout = random_table(random, header, labels, separator, quoting, is_b)
        is_right, said = reads(values, write("t", text))
        right += bool(is_right)
        is_hidden = quoting != "names" and (labels == "any" and header != "words"
                                            or header == "labels" and not labels)
        assert is_right or is_right is None or flag in said or is_hidden, (text, said)
        assert is_right or header != "words" or labels != "words" or flag in said, (text, said)
        assert said or not is_right or not (header or labels), text
        assert reads(values, "t", flag, layout)[0], (text, layout)
    assert right > 0.6 * len(mixes)


@pytest.mark.long
def test_lists_reach_the_limits_of_the_docs():
    methods = [{"method": "gmres", "name": f"m{i}", "restart": i + 1} for i in range(257)]
    assert rsmar("run", config(methods=methods[:256]), "--dry-run")
    assert "256" in rsmar("run", config(methods=methods), "--dry-run", status=2)
    sizes = {"generator": "convection-diffusion", "m": 3, "d": list(range(10001))}
    assert "10000" in rsmar("run", config(matrix=sizes), "--dry-run", status=2)
    sizes["d"].pop()
    assert rsmar("run", config(matrix=sizes, methods=["gmres"]), "--dry-run")
