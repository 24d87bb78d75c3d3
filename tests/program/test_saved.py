"""Files as people save them. Those in tests/saved were written by the real programs."""
import io
import json
import resource
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse

from helpers import ROOT, RSMAR, config, error, info, market, rsmar, solve, write

SAVED = ROOT / "tests/saved"
A = np.array([[1.5, -2, 0, 0, 0], [0, 4, 0.25, 0, 0], [0, 0, 0, 0, 0], [3, 0, 0, -1, 0],
              [0, 0, 7, 0, 2.5]])
B = np.array([3, 0.5, -1.25, 2, 8])


def fingerprint_of(a):
    scipy.io.mmwrite("plain.mtx", sparse.coo_matrix(a), precision=17)
    return info("plain.mtx")["fingerprint"]


def saved_by(function, *arguments, **options):
    file = io.BytesIO()
    function(file, *arguments, **options)
    return file.getvalue()


def notes(*words, given=None):
    done = subprocess.run([RSMAR, *map(str, words)], input=given, capture_output=True, check=True)
    return done.stdout, done.stderr.decode()


@pytest.mark.parametrize("name", sorted(str(path.relative_to(SAVED)) for path in SAVED.glob("*/*")
                                        if path.parent.name not in ("unread", "unclear",
                                                                    "__pycache__")))
def test_a_real_programs_file(name):
    path = SAVED / name
    a, b = (A + 1j * A.T, B + 1j * B[::-1]) if "complex" in name else (A, B)
    expected = fingerprint_of(np.eye(50) if "identity" in name else a)
    if "-b." in name:
        assert error(solve("plain.mtx", path)[0], np.linalg.pinv(a) @ b) < 1e-13
        return
    assert info(path)["fingerprint"] == expected
    if "A." not in name and "identity" not in name:
        for operands in [path], [path, path]:
            assert error(solve(*operands)[0], np.linalg.pinv(a) @ b) < 1e-13


@pytest.mark.parametrize("name, words", [
    ("octave-binary", "save -v7"), ("octave-hdf5", "Octave's HDF5"), ("petsc-ascii", "binary"),
    ("calc.ods", "CSV"), ("calc.xlsx", "Excel")])
def test_a_format_that_is_not_read_is_named(name, words):
    message = rsmar("info", SAVED / "unread" / name, status=2)
    assert words in message and "damaged" not in message


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", "? i1 u1 <i2 >u2 >i4 <u4 >i8 <u8 f2 >f4 >f8 g c8 >c16 G".split())
def test_numpy_in_any_layout_and_type(kind, order):
    a = np.array([[1, 0, -3], [0, 100, 2]]).astype(kind, order=order)
    a = (a * (1 + 2j)).astype(kind) if a.dtype.kind == "c" else a
    assert info(write("a", saved_by(np.save, a)))["fingerprint"] == fingerprint_of(
        a.astype(complex if a.dtype.kind == "c" else float))


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "dia", "bsr"])
def test_scipys_sparse_formats(form):
    a = sparse.random(6, 9, 0.4, random_state=1) * (1 - 2j)
    stored = a.tobsr((2, 3)) if form == "bsr" else a.asformat(form)
    assert info(write("a", saved_by(sparse.save_npz, stored)))["fingerprint"] == fingerprint_of(a)


def test_unnamed_arrays_are_told_by_their_shapes():
    path = write("s", saved_by(np.savez_compressed, B, A))
    assert error(solve(path, path)[0], np.linalg.pinv(A) @ B) < 1e-13


@pytest.mark.parametrize("index, scalar", [(">i8", ">f8"), (">i4", ">c16")])
def test_other_builds_of_petsc(index, scalar):
    a = sparse.csr_matrix(A * (1j if "c" in scalar else 1))
    parts = [np.r_[1211216, 5, 5, a.nnz, np.diff(a.indptr), a.indices].astype(index),
             a.data.astype(scalar), np.array([1211214, 5], index), B.astype(scalar)]
    x, _ = solve(write("s", b"".join(part.tobytes() for part in parts)))
    assert error(x, np.linalg.pinv(a.toarray()) @ B) < 1e-13


def test_harwell_boeing_with_blank_signs_and_its_right_hand_side():
    path = write("a", "t\n4 1 1 1 1\nRUA 2 2 2 0\n(3I3) (2I3) (2D16.9) (2D16.9)\nF 1 0\n"
                 "  1  2  3\n  1  2\n 1.000000000D 00-2.000000000D 01\n"
                 " 3.000000000D 00 4.000000000D 01\n")
    assert error(solve(path)[0], [3, -2]) < 1e-15


@pytest.mark.parametrize("text, expected", [
    ("matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2 3", [[1, 2 - 3j], [2 + 3j, 0]]),
    ("matrix array complex symmetric\n2 2\n1 1\n2 3\n0 0", [[1 + 1j, 2 + 3j], [2 + 3j, 0]]),
    ("matrix coordinate complex skew-symmetric\n2 2 1\n2 1 2 3", [[0, -2 - 3j], [2 + 3j, 0]]),
    ("matrix coordinate unsigned-integer general\n1 2 1\n1 2 7\n", [[0, 7]]),
    ("vector coordinate real general\n3 1\n2 5", [[0], [5], [0]]),
    ("vector array real general\n2\n4\n5", [[4], [5]])])
def test_more_of_matrix_market(text, expected):
    assert info(write("a", "%%MatrixMarket " + text))["fingerprint"] == fingerprint_of(expected)


@pytest.mark.plain_build
@pytest.mark.long
def test_a_long_file_is_rounded_correctly_and_names_its_bad_line():
    random = np.random.default_rng(0)
    values = random.normal(size=600000) * 10.0 ** random.integers(-300, 300, 600000)
    lines = [f"{k // 1000 + 1} {k % 1000 + 1} {v!r}\n" for k, v in enumerate(values.tolist())]
    head = "%%MatrixMarket matrix coordinate real general\n600 1000 600000\n"
    expected = info(write("a", saved_by(np.save, values.reshape(600, 1000))))["fingerprint"]
    assert info(write("a", head + "".join(lines[::-1])))["fingerprint"] == expected
    lines[-5] = "1 1 x\n"
    assert "line 599998" in rsmar("info", write("a", head + "".join(lines)), status=2)


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def mat_5(*matrices):
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + b"".join(
        element(14, element(6, struct.pack("<II", kind, 0)) + rest) for kind, rest in matrices)


def shaped(rows, columns, name):
    return element(5, struct.pack("<ii", rows, columns)) + element(1, name)


HUGE = 10**9
REFUSED = [
    (mat_5((6, shaped(3, 3, b"A") + element(9, bytes(64)))), "less data than its size"),
    (mat_5((6, shaped(HUGE, HUGE, b"A") + element(9, bytes(64)))), "less data than its size"),
    (mat_5((16, shaped(1, 1, b"f")), (17, element(1, b"T") + element(1, b"MCOS")),
           (9, shaped(1, 8, b"") + element(2, b"12345678"))),
     "f (a function handle), T (an object)"),
    (struct.pack("<5i", 0, HUGE, HUGE, 0, 2) + b"A\0" + bytes(80), "cut off"),
    (saved_by(np.save, A).replace(b"(5, 5), }      ", b"(5, 5000000), }"), "cut off"),
    (saved_by(np.savez, A=sparse.eye(3)), "pickled"),
    (saved_by(np.save, np.zeros((2, 2, 2))), "more than two dimensions"),
    (struct.pack(">4i", 1211216, HUGE, HUGE, HUGE), "cut off"),
    (f"# name: A\n# type: matrix\n# rows: {HUGE}\n# columns: {HUGE}\n1 2\n", "too short"),
    (f"t\n4 1 1 1\nRUA {HUGE} {HUGE} {HUGE} 0\n(3I3) (2I3) (2D16.9)\n1 2\n", "too soon"),
    ("1 1 2\n2 2 3\n3 3 4\n", "--layout"), ("2 2 1\n3 3 1\n", "from 0 or from 1"),
    ("2 2 1\n1 1 5\n", "size line"), ('b\n"1,234"\n"5,678"\n"1"\n', "comma"),
]


@pytest.mark.parametrize("contents, cause", REFUSED, ids=range(len(REFUSED)))
def test_a_file_is_refused_for_its_cause(contents, cause):
    assert cause in rsmar("info", write("a", contents), status=2, limits=[(resource.RLIMIT_CPU, 5)])


@pytest.mark.parametrize("layout, expected", [
    ("dense", [[1, 1, 2], [2, 2, 3], [3, 3, 4]]), ("triplets-from-1", np.diag([2, 3, 4])),
    ("triplets-from-0", np.diag([0, 2, 3, 4]))])
def test_the_layout_settles_a_table(layout, expected):
    path = write("a", "1 1 2\n2 2 3\n3 3 4\n")
    assert info(path, "--layout", layout)["fingerprint"] == fingerprint_of(expected)
    rsmar("run", config(matrix={"file": "a", "layout": layout}), "--no-plot")
    assert fingerprint_of(expected) in Path("results/x/run.json").read_text()


@pytest.mark.parametrize("n, taken", [(5, "a header"), (6, "data")])
def test_a_first_line_of_0_is_settled_by_the_length_and_told(n, taken):
    write("a", market(np.eye(n)))
    _, told = notes("solve", "a", SAVED / "table/pandas-bare-b.csv", "-o", "x.mtx")
    assert f"taken as {taken}" in told and list(scipy.io.mmread("x.mtx")[-5:, 0]) == list(B)


def test_standard_input_and_output():
    x, summary = notes("solve", "-", "-o", "-", "--json",
                       given=(SAVED / "npz/named.npz").read_bytes())
    assert error(scipy.io.mmread(io.BytesIO(x)).ravel(), np.linalg.pinv(A) @ B) < 1e-13
    assert json.loads(summary)["converged"]


@pytest.mark.parametrize("b", [B, np.c_[B, B**2], np.c_[B - 2j, 1j * B]], ids=range(3))
@pytest.mark.parametrize("name, load", [
    ("npy", np.load), ("mat", lambda path: scipy.io.loadmat(path, appendmat=False)["x"]),
    ("csv", lambda path: np.loadtxt(path, complex, delimiter=",")), ("mtx", scipy.io.mmread)])
def test_each_output_reads_back(name, load, b):
    operands = write("a", market(np.eye(5))), write("b", saved_by(np.save, b))
    rsmar("solve", *operands, "-o", "x.out", "--format", name)
    assert np.array_equal(load("x.out").squeeze(), b)
    assert np.array_equal(solve("a", "x.out")[0], b.ravel())


def test_a_name_like_another_format_gets_a_hint():
    assert "--format npy" in notes("solve", SAVED / "npz/named.npz", "-o", "x.npy")[1]
    assert Path("x.npy").read_text().startswith("%%MatrixMarket")


def test_damage_that_crashes_hdf5_is_an_error():
    whole, random = min((SAVED / "mat-hdf5").iterdir()).read_bytes(), np.random.default_rng(0)
    for start in random.integers(512, len(whole) - 8, 40):
        write("A.mat", whole[:start] + b"\xff" * 8 + whole[start + 8:])
        assert subprocess.run([RSMAR, "info", "A.mat"], capture_output=True).returncode in (0, 2, 3)
