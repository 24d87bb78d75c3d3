"""Every form of a matrix or a vector reads the same, and a bad one is refused for its cause."""
import bz2
import gzip
import hashlib
import io
import lzma
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from helpers import PATH_GRAPH, archive, config, files, info, market, rsmar, solve, write

A = np.array([[1500, -0.5, 0], [-0.5, 0, 5], [0, 5, 1.5]])
PLAIN = market(A)
BANNER = "%%MatrixMarket matrix "


def fingerprint(a):
    """As docs/formats.md defines it."""
    a = np.array(a, float)
    entries = (struct.pack("<qd", k, v) for k, v in enumerate(a.flat) if v)
    return hashlib.sha256(struct.pack("<qq", *a.shape) + b"".join(entries)).hexdigest()


def mat(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as z:
        for name, contents in members.items():
            z.writestr(name, contents)
    return file.getvalue()


def harwell_boeing(a):
    scipy.io.hb_write("written.rua", scipy.sparse.csc_matrix(a))
    return Path("written.rua").read_bytes()


TOUCHING = ("title\n4 1 1 1 1\nRSA 3 3 4 0\n(4I1) (4I1) (1P,4E9.2)\nF 1 0\n1345\n1233\n"
            " 1.50D+03-5.00E-01 5.00+000 1.50E+00\n1.0 2.0 3.0\n")
FORMS = {
    "lower": BANNER + "coordinate real symmetric\n3 3 4\n1 1 1.5D+03\n2 1 -.5\n3 2 5.\n3 3 +1.5",
    "mixed": BANNER + "coordinate real symmetric\n3 3 4\n1 1 1500\n1 2 -.5\n3 2 5\n3 3 1.5\n",
    "upper": BANNER + "coordinate real symmetric\n3 3 4\n1 1 1500\n1 2 -.5\n2 3 5\n3 3 1.5\n",
    "array": BANNER + "array real symmetric\n3 3\n1500\n-.5\n0\n0\n5\n1.5\n",
    "repeats": PLAIN.replace(b"3 3 6", b"3 3 9") + b"1 3 2\n1 3 -2\n2 2 0\n",
    "case": PLAIN.upper()[1:],
    "bom": b"\xef\xbb\xbf" + PLAIN,
    "utf-16": PLAIN.decode().encode("utf-16"),
    "utf-16-be": PLAIN.decode().encode("utf-16-be"),
    "crlf": PLAIN.replace(b"\n", b"\r\n\r\n").replace(b" ", b"\t"),
    "pasted": PLAIN.replace(b" ", "\u00a0".encode()),
    "cr": PLAIN.replace(b"\n", b"\r"),
    "comment": PLAIN.replace(b"\n", b"\n% caf\xe9" + b"." * 5000 + b"\n", 2),
    "gzip": gzip.compress(PLAIN[:50]) + gzip.compress(PLAIN[50:]),
    "bzip2": bz2.compress(PLAIN),
    "xz": lzma.compress(PLAIN),
    "tar": archive({"m/m_b.mtx": market([1, 2, 3]), "m/._m.mtx": b"\0", "m/m.mtx": PLAIN}),
    "zip": zipped({"m.mtx": PLAIN, "README": "words"}),
    "touching": TOUCHING,
    "mat": mat({"K": A, "f": np.ones(3), "note": "words"}),
    "problem": mat({"Problem": {"A": scipy.sparse.csc_matrix(A), "Zeros": A}}, do_compression=True),
}


@pytest.mark.parametrize("form", [*FORMS, "harwell-boeing"])
def test_every_form_has_one_fingerprint_and_history(form):
    write("a é/form.data", FORMS.get(form) or harwell_boeing(A))
    write("b/form.data", PLAIN)
    assert info("a é/form.data")["fingerprint"] == fingerprint(A)
    for folder in "a é", "b":
        path = config(f"{folder}/x.json", matrix={"file": "form.data"}, methods=["gmres"])
        rsmar("run", path, "--out", folder, "--no-plot")
    assert files("a é") == files("b") != {}


@pytest.mark.parametrize("text, expected", [
    ("coordinate real skew-symmetric\n2 2 1\n2 1 3", [[0, -3], [3, 0]]),
    ("array integer skew-symmetric\n3 3\n1\n2\n3", [[0, -1, -2], [1, 0, -3], [2, 3, 0]]),
    ("array real general\n2 3\n1\n2\n3\n4\n5\n6", [[1, 3, 5], [2, 4, 6]]),
    ("coordinate pattern symmetric\n2 2 3\n1 1\n2 1\n2 2", [[1, 1], [1, 1]]),
    ("coordinate pattern general\n2 2 2\n1 2\n1 2", [[0, 1], [0, 0]]),
    ("coordinate integer general\n1 2 2\n1 2 3\n1 2 4", [[0, 7]]),
    ("coordinate real general\n2 2 0", [[0, 0], [0, 0]]),
])
def test_matrix_market_forms(text, expected):
    assert info(write("a", BANNER + text))["fingerprint"] == fingerprint(expected)


def test_stored_zeros_are_counted_apart():
    about = info(write("a", FORMS["repeats"]))
    assert (about["nonzeros"], about["stored_zeros"]) == (6, 2)


GENERAL = BANNER + "coordinate real general\n"
COMPRESSED = gzip.compress(PLAIN, 0)
BAD = [
    (GENERAL + "2 2 3\n1 1 1\n2 2 1\n", "line 4: the file ends after 2 of the 3"),
    (GENERAL + "2 2 1\n1 1 1\n2 2 1\n", "line 4: more entries than the 1"),
    (GENERAL + "2 2 1\n0 1 1\n", 'line 3: row index "0"'),
    (GENERAL + "2 2 1\n1 3 1\n", 'line 3: column index "3"'),
    (GENERAL + "2 2 1\n1 1 NaN\n", 'line 3: "NaN" is not a finite'),
    (GENERAL + "2 2 1\n1 1 1e999\n", "not a finite"),
    (GENERAL + "2 2 1\n1 1 0x10\n", "not a number"),
    (GENERAL + "2 2 1\n1 1 1,5\n", 'line 3: "1,5" has a comma'),
    (GENERAL + "2 2 1\n1 1 1 2\n", "line 3: more numbers"),
    (GENERAL + "2 2 2\n1 1 1e308\n1 1 1e308\n", "infinity"),
    (GENERAL + "9 9 1000000000000\n1 1 1\n", "ends after 1 of the 1000000000000"),
    (GENERAL + "99999999999 1 0\n", "past the limit"),
    (BANNER + "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "line 4: (1, 2) mirrors"),
    (BANNER + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "line 3: a skew-symmetric"),
    (BANNER + "coordinate complex hermitian\n1 1 1\n1 1 1 2\n", "real diagonal"),
    (BANNER + "coordinate real symetric\n1 1 0\n", 'did you mean "symmetric"'),
    ("<!DOCTYPE html><p>404", "HTML"),
    ("", "empty"),
    (COMPRESSED[:-9], "cut off"),
    (COMPRESSED.replace(b"1500", b"1501"), "damaged"),
    (archive({"a.mtx": PLAIN, "b.mtx": PLAIN}), "The archive has a, b"),
    (mat({"K": A, "M": A}), "the file has K, M"),
    (mat({"A": A})[:-8], "cut off"),
    (mat({"A": A * np.nan}), "NaN"),
    (TOUCHING.replace("1233", "1234"), "index out of range"),
    (TOUCHING.replace("1345", "1645"), "pointer 2"),
    (TOUCHING.replace("RSA", "CSA"), "numbers too soon"),
    (TOUCHING[:TOUCHING.index("1233")], "ends 4 numbers too soon"),
]


@pytest.mark.parametrize("contents, cause", BAD, ids=[cause for _, cause in BAD])
def test_a_bad_file_is_refused_for_its_cause(contents, cause):
    message = rsmar("info", write("bad.mtx", contents), status=2)
    assert "bad.mtx" in message and cause in message


def test_a_variable_or_member_can_be_named():
    for packed in mat({"K": 2 * A, "M": A}), archive({"K.mtx": market(2 * A), "M.mtx": PLAIN}):
        assert info(write("a", packed), "--variable", "M")["fingerprint"] == fingerprint(A)


@pytest.mark.plain_build
def test_an_archive_that_unpacks_without_end_is_refused():
    bomb = gzip.compress(gzip.compress(b"0" * 10**7) * 100)
    assert "unpacks to more than the limit" in rsmar("info", write("a", bomb), status=2)


VECTORS = ["3\n0\n-1.5\n", "b\n3\n0\n-1.5", "3,0,-1.5\n", "a;b;c\r\n3;0;-1.5\r\n", "3 0\t-1.5",
           '"load 1"\n"3"\n"0"\n"-1.5"\n', "# note\ninflow\n3\n\n0\n-1.5\n", "b, 3, 0, -1.5,\n",
           "b\n3\n0\n-1.5\n".encode("utf-16"), b"\xef\xbb\xbf3\n0\n-1.5\n", market([3, 0, -1.5]),
           "b\n3\n0\n-1,5\n", "3;0;-1,5", '"3"\n"0"\n"-1,5"\n', "i\tb\n1\t3\n2\t0\n3\t-1,5\n",
           mat({"f": [3, 0, -1.5], "K": A})]


@pytest.mark.parametrize("contents", VECTORS, ids=range(len(VECTORS)))
def test_every_form_of_a_vector_reads_the_same(contents):
    x, _ = solve(write("a", market(np.eye(3))), write("b", contents))
    assert np.allclose(x, [3, 0, -1.5], rtol=0, atol=1e-14)


@pytest.mark.parametrize("contents, cause", [
    ("1\n2\n", "length 3"), ("7\n1\n2\n3\n", "header"), ("1,5\n2,5\n3,5\n", "decimal commas"),
    ("1\n2,5\n3\n", "line 2"), ("nan\n1\n2\n3\n", "line 1"), ("1.5;2,5;3\n", "comma"),
    ("1,,2,3\n", "missing"), ("1\n2x\n3\n", "line 2"), ("1\n#N/A\n2\n3\n", "line 2")])
def test_an_unclear_vector_is_refused(contents, cause):
    write("a", market(PATH_GRAPH))
    assert cause in rsmar("solve", "a", write("b", contents), "-o", "x", status=2)
    assert not Path("x").exists()
