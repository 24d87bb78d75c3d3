"""Methods that are functions, programs or stored histories; export and init."""
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from helpers import (GMRES, GRID, ROOT, RSMAR, config, convection_diffusion, files, history,
                     manifest, market, rsmar, write)

MINE = {"name": "mine", "python": "mine.py:solve"}
CASE = {"name": "c", "max_iterations": 25}


def beside_gmres(source=GMRES, method=MINE, case=CASE, **keys):
    write("mine.py", source)
    return config(methods=["gmres", method], cases=[case], **{"rounding_copies": 3, **keys})


def function(*lines):
    return "import os, sys, time\ndef solve(A, b, maxiter, callback):\n" + "".join(
        f"    {line}\n" for line in lines)


def assert_same_curves():
    ours, theirs = (history(f"results/x/c/{name}.csv") for name in ("gmres", "mine"))
    assert np.array_equal(ours["matvecs"], theirs["matvecs"]) and len(ours) > 3
    for column in ours.dtype.names:
        assert np.allclose(ours[column], theirs[column], 1e-8, 0)


@pytest.mark.parametrize("keys", [
    {}, {"x0": "rand"}, {"rhs": "x+y", "metric": "lifted_error", "x0": "ones",
                         "max_iterations": 12},
    {"tolerance": 1e-2}, {"noise": 0.05}])
def test_a_textbook_gmres_gives_the_built_in_curve(keys):
    rsmar("run", beside_gmres(case={**CASE, **keys}), "--allow-code", "--no-plot")
    assert_same_curves()
    ours, theirs = manifest()["curves"]
    assert ours["stop"] == theirs["stop"]
    assert ours.get("mark", {}).get("steps") == theirs.get("mark", {}).get("steps")


def test_x0_is_where_a_curve_starts_and_decides_which_solution_it_nears():
    a, x0 = convection_diffusion(12), np.arange(144.0)
    np.savetxt("x0", x0)
    rsmar("run", config(methods=["rsmar-ii"], cases=[
        {"name": "c", "rhs": "rand", "x0": {"file": "x0"}, "metric": "lifted_error"}]), "--no-plot")
    r0 = np.random.RandomState(5489).rand(144) - a @ x0
    step = np.linalg.pinv(a) @ r0
    curve = history("results/x/c/rsmar-ii.csv")
    assert np.allclose([curve["residual"][0], curve["error"][0]],
                       [np.linalg.norm(r0), np.linalg.norm(step) / np.linalg.norm(x0 + step)])
    assert curve["lifted_error"].min() < 1e-7


def test_a_function_gets_the_matrix_as_it_is_in_every_copy():
    a = np.diag(np.arange(30.0) % 3 * np.arange(30))
    np.save("a.npy", a)
    source = GMRES.replace("    V, H", "    assert (A.tocsr() == np.load('a.npy')).all()\n    V, H")
    path = beside_gmres(source, matrix={"file": "a.npy"},
                        case={"name": "c", "rhs": "ones", "metric": "error", "max_iterations": 9})
    for command in "run", "baseline", "check":
        rsmar(command, path, "--allow-code")
    assert_same_curves()


@pytest.mark.parametrize("change", ["file", "options", "helper"])
@pytest.mark.long
def test_a_changed_method_is_run_again_and_fails_its_check(change):
    write("helper.py", "FACTOR = 1")
    source = "import helper\n" + GMRES.replace("damping *", "damping * helper.FACTOR *")
    rsmar("baseline", beside_gmres(source), "--allow-code")
    for copy in 0, 7, 8:
        rsmar("check", "x.json", "--allow-code", "--copy", copy)

    def reused():
        rsmar("run", "x.json", "--allow-code", "--no-plot")
        return [curve["reused"] for curve in manifest()["curves"]]

    assert reused() == [False, False] and reused() == [True, True]
    write("helper.py", f"FACTOR = {0.9 if change == 'helper' else 1}")
    beside_gmres(source.replace("damping=1", "damping=0.9") if change == "file" else source,
                 {**MINE, "options": {"damping": 0.9}} if change == "options" else MINE)
    assert reused() == [True, False]
    message = rsmar("check", "x.json", "--allow-code", status=1)
    assert "c/mine (baseline): best residual" in message and "outdated" not in message


@pytest.mark.parametrize("command", ["run", "baseline", "check"])
def test_no_code_runs_without_consent(command):
    write("mine.py", "open('ran', 'w')")
    path = config(methods=["gmres", MINE, {"command": ["touch", "ran"]}], rounding_copies=2)
    message = rsmar(command, path, status=2)
    assert all(words in message for words in ("--allow-code", "mine.py:solve", "touch ran"))
    rsmar("baseline", path, "--method", "gmres")
    rsmar(command, path, "--method", "gmres")
    rsmar("export", path), rsmar("run", path, "--dry-run")
    assert not Path("ran").exists()


def test_a_program_starts_without_a_shell():
    path = config(methods=[{"command": ["true", "; touch ran", "$(touch ran)"]}], cases=[CASE])
    assert "without handing over an iterate" in rsmar("run", path, "--allow-code", "--no-plot",
                                                      status=1)
    assert not Path("ran").exists()


def is_running(pid):
    stat = Path(f"/proc/{pid}/stat")
    return stat.exists() and stat.read_text().rpartition(") ")[2][0] != "Z"


def assert_all_end(pids):
    deadline = time.monotonic() + 300
    while any(map(is_running, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def assert_only_its_own_curve_failed(words):
    ours, theirs = manifest()["curves"]
    assert ours["steps"] == 25 and words in theirs["failure"] and Path("results/x/x.pdf").exists()
    assert_all_end(Path("pids").read_text().split())


LEAVES_A_CHILD = ("import subprocess", "child = subprocess.Popen(['sleep', '600'])",
                  "open('pids.new', 'w').write(f'{os.getpid()} {child.pid}')",
                  "os.rename('pids.new', 'pids')", "callback(b)")


@pytest.mark.parametrize("line, words", [
    ("raise ValueError('no\\ngood')", "mine.py, line 8: ValueError: no good"),
    ("callback(b[1:])", "iterate 2 has length 143, where 144 is needed"),
    ("callback(1j * b)", "complex"),
    ("os.kill(os.getpid(), 9)", "ended by signal 9"),
    ("sys.exit(4)", "status 4")])
def test_a_method_that_misbehaves_fails_only_its_own_curve(line, words):
    path = beside_gmres(function(*LEAVES_A_CHILD, line))
    assert words in rsmar("run", path, "--allow-code", status=1)
    assert_only_its_own_curve_failed(words)


@pytest.mark.parametrize("line", ["time.sleep(600)", "while True: A @ b"])
def test_a_method_that_hangs_fails_only_its_own_curve(line):
    """The limit grows until the interpreter has time to start."""
    for seconds in 1, 4, 16, 64:
        path = beside_gmres(function(*LEAVES_A_CHILD, line), {**MINE, "timeout": seconds})
        if "after step 1" in rsmar("run", path, "--allow-code", status=1):
            break
    assert_only_its_own_curve_failed(f"no iterate for {seconds} s after step 1")


@pytest.mark.parametrize("text, words", [
    ("step 2\\n", 'printed "step 2" on standard output'),
    ("iterate 144\\nshort", "in the middle of iterate 1")])
def test_a_program_that_breaks_the_protocol(text, words):
    path = config(methods=[{"command": ["printf", text]}], cases=[CASE])
    assert words in rsmar("run", path, "--allow-code", "--no-plot", status=1)


@pytest.mark.parametrize("cause", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_rsmar(cause):
    path = beside_gmres(function(*LEAVES_A_CHILD, "time.sleep(600)"))
    with subprocess.Popen([RSMAR, "run", path, "--allow-code"],
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
        while run.poll() is None and not Path("pids").exists():
            time.sleep(0.01)
        run.send_signal(cause)
    assert_all_end(Path("pids").read_text().split())


def test_standard_error_is_kept_and_a_method_that_never_ends_is_ended():
    source = function("while True:", "    print('a' * 9999, file=sys.stderr)", "    callback(b)")
    rsmar("run", beside_gmres(source), "--allow-code", "--no-plot")
    assert len(history("results/x/c/mine.csv")) == 26
    assert Path("results/x/c/mine.log").read_text().endswith("aaa\n")


@pytest.mark.parametrize("method, words", [
    ({"command": ["./absent"]}, "cannot start ./absent"), (MINE, "RSMAR_PYTHON")])
def test_a_program_that_cannot_start_is_unavailable(method, words):
    assert words in rsmar("run", beside_gmres(method=method), "--allow-code", "--no-plot", status=3,
                          RSMAR_PYTHON="absent-python")


@pytest.mark.plain_build
def test_memory_does_not_grow_with_the_steps():
    def peak(steps):
        path = beside_gmres(function("while True: callback(b)"), matrix={**GRID, "m": 100},
                            case={"name": "c", "max_iterations": steps})
        script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
                  "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
        return 1024 * int(subprocess.check_output([
            sys.executable, "-c", script, RSMAR, "run", path, "--allow-code", "--no-plot",
            "--method", "mine"]).split()[-1])

    assert peak(3000) - peak(10) < 0.1 * 3000 * 8 * 10**4


def test_scipy_and_a_c_program_in_a_sweep_with_times():
    subprocess.run(["cc", ROOT / "examples/outside/minimal_residual.c", "-o", "mr"], check=True)
    methods = [{"python": "scipy.sparse.linalg:bicgstab"}, {"command": ["./mr"]},
               {"method": "gmres", "restart": [1]}]
    rsmar("run", config(methods=methods, plot={"x_axis": "seconds"},
                        cases=[{"name": "c", "max_iterations": 60, "tolerance": 1e-10}]),
          "--allow-code")
    scipys, program, restarted = (history(f"results/x/{curve['id']}.csv")
                                  for curve in manifest()["curves"])
    assert scipys["residual"][-1] < 1e-10 * scipys["residual"][0]
    assert set(np.diff(scipys["matvecs"][1:])) == {2}
    assert np.array_equal(program["matvecs"], np.arange(61))
    assert np.allclose(program["residual"], restarted["residual"], 1e-8, 0)
    seconds = json.loads(files("results", "mr.times.json").popitem()[1])["seconds"]
    assert len(seconds) == 61 and np.all(np.diff(seconds) > 0)


@pytest.mark.parametrize("kind", ["mtx", "mat", "npy", "csv"])
def test_export_writes_the_system_that_the_methods_get(kind):
    a = np.array([[4.0, 0, 1], [0, 0, 0], [2, 0, 0], [0, 0, 8]])
    write("a", market(a))
    rsmar("export", config(matrix={"file": "a", "scale": "largest-entry"},
                           cases=[{"name": "c", "x0": "rand"}]), "--format", kind)

    def read(name):
        path = f"results/x/c/{name}.{kind}"
        value = {"mtx": scipy.io.mmread, "npy": np.load, "mat": lambda p: scipy.io.loadmat(p)[name],
                 "csv": lambda p: np.loadtxt(p, delimiter=",")}[kind](path)
        assert scipy.sparse.issparse(value) == (name == "A" and kind in ("mtx", "mat"))
        return scipy.sparse.csr_matrix(value).toarray().squeeze()

    assert np.array_equal(read("A"), a / 8) and np.array_equal(read("b"), a.sum(1) / 8)
    rsmar("run", "x.json", "--no-plot")
    assert np.isclose(history("results/x/c/lsqr.csv")["residual"][0],
                      np.linalg.norm(read("b") - a / 8 @ read("x0")))


def test_init_replaces_nothing():
    rsmar("init", "a study")
    write("a study/method.py", "mine")
    before = files("a study", "*")
    assert "exists" in rsmar("init", "a study", status=2) and files("a study", "*") == before
    assert Path("a study/.github/workflows/check.yml").exists()
