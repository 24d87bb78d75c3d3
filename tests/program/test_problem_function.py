"""Problems that a Python function makes, and a true x from a file."""
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from helpers import config, error, history, manifest, market, rsmar, warnings, write

OWN = {"python": "own.py:make"}
A = np.array([[2.0, 1, 0], [0, 3, 1], [1, 0, 4]])
X, B = np.array([1.0, -2, 3]), np.array([1.0, 5, 2])


def function(*lines):
    write("own.py", "import os, sys, time, numpy as np, scipy.sparse.linalg\n"
          f"A, x, b = map(np.array, {[A.tolist(), X.tolist(), B.tolist()]})\n"
          "def make(**options):\n    open('calls', 'a').write('.')\n"
          + "".join(f"    {line}\n" for line in lines))


def study(matrix=OWN, **case):
    return config(matrix=matrix, methods=["gmres"], cases=[{"name": "c", **case}],
                  rounding_copies=2)


def run(path, status=0):
    return rsmar("run", path, "--allow-code", "--no-plot", status=status)


def exported():
    rsmar("export", "x.json", "--allow-code", "--out", "out")
    return scipy.io.mmread("out/x/c/A.mtx").toarray(), scipy.io.mmread("out/x/c/b.mtx").ravel()


@pytest.mark.parametrize("returned, b", [
    ("A", A.sum(1)), ("A.astype(int).tolist()", A.sum(1)), ("np.matrix(A, 'f')", A.sum(1)),
    ("scipy.sparse.coo_matrix((np.tile(A.ravel(), 2) / 2,"
     " np.tile(np.indices((3, 3)).reshape(2, 9), 2)))", A.sum(1)),
    ("{'A': scipy.sparse.lil_matrix(A), 'b': b[:, None], 'x': None}", B),
    ("{'A': np.asfortranarray(A), 'x': x}", A @ X), ("{'A': A, 'b': list(b), 'x': x}", B)])
def test_what_it_returns_is_what_the_methods_get(returned, b):
    function(f"return {returned}")
    study()
    assert all(map(np.array_equal, exported(), (A, b)))


@pytest.mark.parametrize("returned, case", [
    ("{'A': A, 'x': x}", {}), ("{'A': A, 'b': A @ x, 'x': x}", {"metric": "true_error"}),
    ("A", {"true_x": {"file": "x.mtx"}}),
    ("{'A': A, 'b': A @ x, 'x': b}", {"true_x": {"file": "x.mtx"}, "metric": "true_error"})])
def test_errors_are_against_the_true_x(returned, case):
    function(f"return {returned}"), write("x.mtx", market(X))
    run(study(**case))
    b = A @ X
    first = (b @ A @ b) / np.linalg.norm(A @ b) ** 2 * b
    assert history("results/x/c/gmres.csv")["true_error"][1] == pytest.approx(error(first, X))


def test_a_true_x_from_a_file_is_part_of_the_problem():
    write("A.mtx", market(A)), write("b.mtx", market(A @ X))
    path = study({"file": "A.mtx"}, rhs={"file": "b.mtx"}, true_x={"file": "x.csv"},
                 metric="true_error")
    assert "true_x.file: there is no file" in run(path, status=2)
    for truth in X, 2 * X:
        write("x.csv", "\n".join(map(str, truth)))
        run(path)
        assert manifest()["curves"][0]["final"] == pytest.approx(error(X, truth), abs=1e-12)
    write("x.csv", "1\n2\n")
    assert "cases[0].true_x" in run(path, status=2)


def test_its_x_is_not_the_truth_for_another_b():
    function("return {'A': A, 'x': x}")
    assert "true_error" in run(study(rhs="ones", metric="true_error"), status=2)
    assert "returns no b" in run(study(rhs="bundled"), status=2)


@pytest.mark.parametrize("command", [["run"], ["run", "--dry-run"], ["check"], ["baseline"],
                                     ["export"]])
@pytest.mark.parametrize("in_case", [False, True])
def test_it_runs_only_when_allowed(command, in_case):
    function("return A")
    path = config(cases=[{"name": "c", "matrix": OWN}]) if in_case else study()
    assert "own.py:make" in rsmar(*command, path, status=2) and not Path("calls").exists()


def test_it_runs_again_only_when_something_that_it_used_has_changed():
    def calls_and_reuse(**keys):
        Path("calls").unlink(missing_ok=True)
        run(config(matrix={**OWN, **keys}, methods=["gmres", "lsqr"],
                   cases=[{"name": "a"}, {"name": "b", "seed": [1, 2]}]))
        made = len(Path("calls").read_text()) if Path("calls").exists() else 0
        return made, manifest()["curves"][0]["reused"]

    function("return {'A': A, 'b': b * np.loadtxt('factor')}")
    write("own.py", Path("own.py").read_text().replace("open('calls', 'a').write('.')",
                                                       "os.system('printf . >> calls')"))
    write("factor", "1")
    while calls_and_reuse() != (0, True):  # a file that has only just changed is not trusted
        pass
    write("factor", "2")
    assert calls_and_reuse() == (1, False)
    assert manifest()["curves"][0]["first"] == pytest.approx(2 * np.linalg.norm(B))
    assert calls_and_reuse(options={"other": 1})[0] == 1
    write("results/x/.problems/make.bin", "torn")
    assert calls_and_reuse(options={"other": 1})[0] == 1


def test_a_check_sees_a_changed_function_and_passes_a_change_in_the_last_bit():
    function("return {'A': A, 'b': b}")
    rsmar("baseline", study(), "--allow-code")
    function("return {'A': np.nextafter(A, 2 * A), 'b': np.nextafter(b, 0)}")
    rsmar("check", "x.json", "--allow-code")
    function("return {'A': A + np.eye(3), 'b': b}")
    assert "c/gmres" in rsmar("check", "x.json", "--allow-code", status=1)


def test_unseeded_numbers_and_an_unused_b_get_a_warning():
    write("own.py", "import numpy as np\n"
          "def make(): return {'A': np.random.rand(4, 4), 'b': np.ones(4)}\n")
    words = "run", config(matrix=OWN), "--allow-code", "--no-plot", "--force"
    said = [warnings(*words) for _ in range(3)][-1]
    assert "give them a seed" in said and '"rhs": "bundled"' in said


@pytest.mark.parametrize("line, words", [
    ("raise ValueError('no good')", "own.py, line 5: ValueError: no good"),
    ("time.sleep(600)", "returned nothing for 1 s"), ("sys.exit(0)", "without returning"),
    ("os.kill(os.getpid(), 9)", "signal 9"), ("return None", "returned None"),
    ("return A, b", "returned tuple"), ("return {'a': A}", "keys ['a']"),
    ("return {'A': A, 'x_true': x}", "x_true"), ("return b", "two dimensions"),
    ("return scipy.sparse.linalg.aslinearoperator(A)", "not an array of numbers"),
    ("return 1j * A", "complex"), ("return A / 0", "its A holds a NaN"),
    ("return np.ones((0, 3))", "empty"), ("return {'A': A, 'b': b[1:]}", "its b has length 2"),
    ("return {'A': A, 'b': A}", "one vector"), ("return {'A': A, 'x': x / 0}", "its x holds"),
    ("return {'A': A, 'b': b, 'x': 0 * x}", "true x is zero")])
def test_a_function_at_fault_gets_a_clear_error(line, words):
    function(line)
    matrix = {**OWN, "timeout": 1 if "sleep" in line else 1000}
    assert words in run(study(matrix, metric="true_error"), status=2)


def test_in_a_sweep_too_and_the_other_matrices_are_run():
    function("return A / options['by']")
    assert "make-by-0" in run(study({**OWN, "vary": {"by": [0, 1]}}), status=2)
    assert [curve["stop"] for curve in manifest()["curves"]] == ["failed", "tolerance"]
    assert "there is no file" in run(study({"python": "absent.py:make"}), status=2)
    assert "numpy" in json.dumps(manifest()["curves"][1]["versions"])
