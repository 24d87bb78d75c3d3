"""Python methods as people write them: their products, their side effects and their files."""
import csv
import os
from pathlib import Path

import numpy as np
import pytest

from helpers import config, history, manifest, rsmar, setting, warnings, write

NEUMANN = {"generator": "neumann-laplacian", "m": 9}
MINE = {"name": "mine", "python": "mine.py:solve"}
CG = """
import copy, multiprocessing, os, sys, threading, time
import numpy as np, scipy.sparse
FACTOR = 1
{top}
def times(A, p):
    return A @ p

def solve(A, b, maxiter, callback):
    {before}
    x, r, p = 0 * b, b, b
    for k in range(1, maxiter + 1):
        q = {product}
        alpha = FACTOR * (r @ r) / (p @ q)
        x, r, last = x + alpha * p, r - alpha * q, r
        p = r + (r @ r) / (last @ last) * p
        {inside}
        callback(x)
    {after}
    return x
"""


def cg(name="mine.py", top="", before="", product="A @ p", inside="", after=""):
    write(name, CG.format(top=top, before=before, product=product, inside=inside, after=after))


def run(*flags, method=MINE, case=(), **keys):
    path = config(matrix=NEUMANN, methods=[method],
                  cases=[{"name": "c", "max_iterations": 12, **dict(case)}], **keys)
    rsmar("run", path, "--allow-code", "--no-plot", *flags)
    return manifest()["curves"][0]


def pool(kind):
    return f"pool = multiprocessing.get_context('{kind}').Pool(1)"


@pytest.mark.parametrize("before, product", [
    ("M = A.tocsr()", "M @ p"), ("M = A.tocsr()", "M.dot(p)"), ("M = A.tocsr()", "M.T * p"),
    ("M = scipy.sparse.csc_array(A.tocsr())", "p @ M"), ("M = copy.copy(A)", "M @ p"),
    ("M = copy.deepcopy(A)", "M.matvec(p)"),
    ("M = scipy.sparse.linalg.aslinearoperator(A.tocsr())", "M @ p"),
    ("M = scipy.sparse.tril(A.tocsr()).tocsr()", "A @ p + 0 * (M @ p)"),
    ("M = A.tocsr().toarray()", "M @ p; A.count()"), (pool("fork"), "pool.apply(times, (A, p))"),
    (pool("spawn"), "pool.apply(times, (A, p))"),
    (pool("spawn"), "pool.apply(times, (A.tocsr(), p))")])
def test_each_product_is_counted_once(before, product):
    cg(before=before, product=product)
    assert "uncounted" not in run()
    assert list(history("results/x/c/mine.csv")["matvecs"]) == list(range(13))


@pytest.mark.parametrize("version, before", [(3, "M = A.tocsr().toarray()"), (2, "M = A.tocsr()")])
def test_a_count_that_cannot_be_right_wins_nothing(version, before):
    cg(before=before, product="M @ p")
    path = config(matrix=[NEUMANN], methods=["minres", MINE], cases=[{"name": "c"}],
                  version=version, plot={"table": True})
    for _ in "computed", "reused":
        assert "c/mine has 0 products" in warnings("run", path, "--allow-code")
        assert setting("results/x/x.gp", "curve_label") == ["MINRES"]
        assert "} & uncounted" in Path("results/x/summary.tex").read_text()
        assert "mine (uncounted)" in Path("results/x/x-table.tex").read_text()
        rows = csv.DictReader(Path("results/x/summary.csv").open())
        assert [row["uncounted"] for row in rows] == ["", "yes"]


def test_recording_a_baseline_does_not_change_what_a_method_is_told():
    cg(before="open('told', 'a').write(f'{maxiter} ')")
    path = config(matrix=NEUMANN, methods=[MINE], cases=[{"name": "c"}], rounding_copies=2)
    rsmar("run", path, "--allow-code", "--no-plot")
    before = history("results/x/c/mine.csv")
    rsmar("baseline", path, "--allow-code"), rsmar("run", path, "--allow-code", "--no-plot")
    assert len(set(Path("told").read_text().split())) == 1
    assert np.array_equal(before, history("results/x/c/mine.csv"))


@pytest.mark.parametrize("case", [{}, {"tolerance": 0.1}])
def test_a_file_of_the_methods_own_is_whole(case):
    cg(before="log = open('own', 'w')", inside="log.write(f'{k}\\n')",
       after="time.sleep(1.5); np.save('last', x)")
    steps = run(case=case)["steps"]
    assert len(Path("own").read_text().split()) >= steps and Path("last.npy").exists() == (not case)
    assert run(case=case)["reused"]


def test_what_a_method_prints_goes_to_its_log():
    cg(top="print('loading')", inside="print('step', k, end=''); os.system('echo child')")
    assert run()["steps"] == 12
    log = Path("results/x/c/mine.log").read_text()
    assert "loading" in log and "step 12" in log and "child" in log


@pytest.mark.parametrize("fault", ["x = x * np.nan", "1 / 0", "np.linalg.inv([[0.0]])"])
def test_a_breakdown_keeps_the_steps_before_it(fault):
    cg(inside=f"if k == 8: {fault}")
    curve = run()
    assert (curve["steps"], curve["stop"]) == (7, "breakdown")


@pytest.mark.long
def test_a_method_that_catches_everything_or_leaves_a_thread_is_ended():
    write("mine.py", "import threading, time\ndef solve(A, b, maxiter, callback):\n"
          "    while True:\n        try: callback(A @ b)\n        except: pass\n")
    assert run()["steps"] == 12
    cg(before="threading.Thread(target=time.sleep, args=[600]).start()")
    assert run(method={**MINE, "timeout": 600})["steps"] == 12


@pytest.mark.parametrize("version, steps", [(2, 5), (3, 6)])
def test_what_a_method_returns_is_its_last_iterate(version, steps):
    cg(inside="if k == 6: return x")
    assert run(version=version)["steps"] == steps


def test_a_function_with_no_callback_is_rerun():
    cg()
    run()
    called_back = history("results/x/c/mine.csv")
    write("plain.py", "import mine\ndef solve(A, b, maxiter):\n"
          "    return mine.solve(A, b, min(maxiter, 9), lambda x: None), 0\n")
    method = {**MINE, "python": "plain.py:solve"}
    assert run(method={**method, "rerun": True})["stop"] == "returned"
    assert np.array_equal(history("results/x/c/mine.csv"), called_back[:10])
    assert '"rerun": true' in rsmar("run", config(methods=[method]), "--allow-code", status=1)


def assert_depends_on(edit, **keys):
    before = run(**keys)
    assert run(**keys)["reused"]
    edit()
    after = run(**keys)
    assert not after["reused"] and after["final"] != before["final"]


def edit_keeping_its_time(file):
    about = os.stat(file)
    write(file, Path(file).read_text().replace("1.0", "0.9"))
    os.utime(file, ns=(about.st_atime_ns, about.st_mtime_ns))


@pytest.mark.parametrize("file, contents, parts", [
    ("../lib/helper.py", "F = 1.0",
     {"top": "sys.path.append('../lib'); from helper import F as FACTOR"}),
    ("late.py", "F = 1.0", {"before": "from late import F as FACTOR"}),
    ("data/factor.txt", "1.0", {"before": "FACTOR = np.loadtxt('data/factor.txt')"}),
    ("worker.py", "F = 1.0", {"top": "def factor():\n    import worker\n    return worker.F",
                              "before": pool("spawn") + "; FACTOR = pool.apply(factor)"})])
@pytest.mark.long
def test_a_curve_depends_on_every_file_that_its_method_loaded(file, contents, parts, monkeypatch):
    os.mkdir("study"), monkeypatch.chdir("study")
    write(file, contents), cg(**parts)
    if file.endswith(".py"):
        __import__("py_compile").compile(file)
    assert_depends_on(lambda: edit_keeping_its_time(file))


@pytest.mark.parametrize("name", ["package.method:solve", "package/method.py:solve"])
def test_a_curve_depends_on_the_methods_package(name):
    write("package/__init__.py", ""), write("package/settings.py", "F = 1.0")
    cg("package/method.py", top="from .settings import F as FACTOR")
    assert_depends_on(lambda: edit_keeping_its_time("package/settings.py"),
                      method={**MINE, "python": name})


@pytest.mark.parametrize("link, target", [("mine.py", "{}/method.py"), ("lib", "{}")])
def test_a_link_that_is_pointed_elsewhere(link, target):
    top = "sys.path.append(os.path.realpath('lib')); from helper import F as FACTOR"
    for folder, factor in ("old", 1), ("new", 0.9):
        write(f"{folder}/helper.py", f"F = {factor}"), cg(f"{folder}/method.py", top=top)
    if link == "lib":
        cg(top=top)
    os.symlink(target.format("old"), link)
    assert_depends_on(lambda: (os.remove(link), os.symlink(target.format("new"), link)))


def test_an_edit_while_the_method_runs():
    cg(inside="if k == 3 and os.path.exists('edit'): os.system('mv edit mine.py')")
    cg("edit", top="FACTOR = 0.9")
    first, second = run(), run()
    assert not second["reused"] and second["final"] != first["final"] and run()["reused"]


def test_an_unrelated_file_is_no_cause_to_compute_again():
    cg(), run(), write("other.py", "")
    assert run()["reused"]


def test_a_function_that_rounds_its_limit_up_to_a_cycle_is_followed_to_the_end():
    cg()
    write("plain.py", "import mine\ndef solve(A, b, maxiter):\n"
          "    return mine.solve(A, b, min(-(-maxiter // 4) * 4, 12), lambda x: None)\n")
    run(method={**MINE, "python": "plain.py:solve", "rerun": True}, case={"max_iterations": 30})
    assert list(history("results/x/c/mine.csv")["matvecs"]) == [0, 4, 8, 12]


def test_a_dense_copy_is_marked_and_x0_is_no_step():
    cg(before="M = A.tocsr().toarray(); callback(0 * b)", product="A @ p")
    curve = run()
    assert curve["own_copy"] and (curve["steps"], curve["products"]) == (12, 12)


def test_a_file_that_the_method_looked_for():
    cg(before="FACTOR = 0.9 if os.path.exists('flag') else 1")
    assert_depends_on(lambda: write("flag", ""))
