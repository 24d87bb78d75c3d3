"""Inputs are never lost, limits on memory are kept, and signals do what they always do."""
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import engineers
import fits
from helpers import (HANG, PATH_GRAPH, ROOT, RSMAR, config, error, market, rsmar, solve, warnings,
                     write)

B = np.array([[3.0], [0], [0]])


def save_system(a=PATH_GRAPH, b=B):
    scipy.io.savemat("system.mat", {"A": a, "b": b, "notes": "a year's work"}, oned_as="column")
    return Path("system.mat").read_bytes()


def save_grid(m, dimensions):
    system = engineers.neumann(m, dimensions)
    save_system(system.A, engineers.right_hand_side(system))


@pytest.mark.parametrize("command", ["solve", "null"])
@pytest.mark.parametrize("output", ["system.mat", "./system.mat", "link.mat"])
def test_an_input_that_is_the_output_is_kept(command, output):
    Path("link.mat").symlink_to("system.mat")
    for name in "input", "input2":
        before = save_system()
        kept = output.replace(".mat", f".{name}.mat")
        assert kept in warnings(command, "system.mat", "-o", output, "--format", "mat")
        assert Path(kept).read_bytes() == before and "A" not in scipy.io.loadmat(output)


def test_b_and_standard_input_are_kept_and_x0_is_not():
    write("a", market(PATH_GRAPH)), write("b", market(B)), write("x", market(B))
    assert not warnings("solve", "a", "b", "--x0", "x", "-o", "x")
    assert "b.input" in warnings("solve", "a", "b", "-o", "b")
    with open("a") as file:
        subprocess.run([RSMAR, "null", "-", "-o", "a"], stdin=file, check=True)
    assert Path("a.input").read_bytes() == market(PATH_GRAPH) and not Path("x.input").exists()


def test_a_version_73_file_leaves_no_copy():
    whole = (ROOT / "tests/saved/mat-hdf5/v73.mat").read_bytes()
    Path("temporary").mkdir()
    rsmar("solve", write("s.mat", whole), "-o", "x", TMPDIR="temporary")
    rsmar("info", write("s.mat", whole[:900]), status=2, TMPDIR="temporary")
    assert not os.listdir("temporary")


@pytest.mark.parametrize("name, load", [
    ("npy", np.load), ("mat", lambda path: scipy.io.loadmat(path, appendmat=False)["x"]),
    ("csv", np.loadtxt), ("mtx", scipy.io.mmread)])
def test_an_x_that_did_not_converge_is_marked(name, load):
    save_grid(6, 2)
    words = "solve", "system.mat", "-o", "x.out", "--format", name, "--method", "gmres"
    rsmar(*words, "--max-iterations", 2, status=1)
    assert b"NOT CONVERGED" in Path("x.out").read_bytes() and load("x.out").size == 36
    if name == "mat":
        assert "limit" in scipy.io.loadmat("x.out", appendmat=False)["NOT_CONVERGED"][0]
    rsmar(*words, "--x0", "x.out")
    assert b"CONVERGED" not in Path("x.out").read_bytes()


@pytest.mark.plain_build
@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("words", [
    ["--version"], ["info", "system.mat"], ["solve", "system.mat", "-o", "x"],
    ["null", "system.mat", "-o", "z"], ["run", "x.json", "--no-plot", "--force"]],
    ids=lambda words: words[0])
@pytest.mark.long
def test_any_limit_on_address_space_gives_an_answer_or_a_refusal(words, threads):
    save_grid(300, 2)
    config(methods=["gmres", "rsmar-ii"])
    statuses = []
    for megabytes in [*range(150, 400, 15), 500, 700, 1100]:
        done = subprocess.run(
            [RSMAR, *words], capture_output=True, text=True, timeout=HANG,
            env={**os.environ, "OMP_NUM_THREADS": threads},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2))
        statuses.append(done.returncode)
        assert done.returncode == 0 or done.returncode == 3 and "B of memory" in done.stderr, (
            megabytes, done.returncode, done.stderr)
    assert statuses[-3:] == [0, 0, 0] and (3 in statuses) == (words[0] != "--version")


def peak_megabytes(*words):
    """GNU time's figure is its child's alone, where Python's would start from its own size."""
    done = subprocess.run(["time", "-qf", "%M", RSMAR, *map(str, words)], capture_output=True,
                          text=True, timeout=HANG)
    return done.returncode, int(done.stderr.split()[-1]) * 1.024e-3


@pytest.mark.plain_build
@pytest.mark.parametrize("backend", ["cholesky", "lu", "multigrid", "minres", "jacobi", "filter",
                                     "rrgmres", "svd", "normal-cholesky", "scaled-lsmr", "lsmr"])
@pytest.mark.long
def test_each_back_end_keeps_to_max_memory(backend):
    """Beside the limit there are the program, A, b and x, and a few pages of code and buffers."""
    if "lsmr" in backend or backend in ("svd", "normal-cholesky"):
        fit = fits.regression(40000, 0, 1) if backend == "svd" else fits.ranking(9000, 6)
        save_system(fit.A, fit.b)
    else:
        save_grid(30 if backend in ("minres", "jacobi", "rrgmres", "multigrid") else 24, 3)
    words = "solve", "system.mat", "-o", "x", "--backend", backend, "--max-iterations", 2000, \
        "--max-memory"
    status, beside = peak_megabytes(*words, 0.001)
    for limit in 4 * 1.5 ** np.arange(12):
        assert status == 1
        status, peak = peak_megabytes(*words, limit)
        assert peak < beside + limit + 10
        if status == 0:
            return
    pytest.fail("no limit was enough")


def test_a_limit_that_the_first_choice_does_not_fit_gives_the_same_x():
    save_grid(30, 3)
    (x, free), (y, tight) = solve("system.mat"), solve("system.mat", "--max-memory", 8)
    assert error(y, x) < 1e-9 and free["backend"] != tight["backend"]
    assert "needs about" in rsmar("solve", "system.mat", "-o", "x", "--max-memory", 2, status=1)


@pytest.mark.plain_build
@pytest.mark.parametrize("words", [("solve", "system.mat", "-o", "x", "--backend", "cholesky"),
                                   ("solve", "system.mat", "-o", "x", "--backend", "lu"),
                                   ("info", "system.mat", "--rank"), ("run", "x.json", "--force")])
def test_sigterm_is_never_caught(words):
    """The kernel shows which signals a process catches or ignores, at every moment."""
    save_grid(24, 3)
    config(cases=[{"name": "c", "metric": "error"}], matrix={"file": "system.mat"},
           methods=["minres"])
    with subprocess.Popen([RSMAR, *words], stdout=subprocess.DEVNULL) as process:
        started, status = time.monotonic(), Path(f"/proc/{process.pid}/status")
        while process.poll() is None and time.monotonic() < started + 5:
            for line in status.read_text().splitlines():
                if line.startswith(("SigCgt", "SigIgn")):
                    assert not int(line.split()[1], 16) >> (signal.SIGTERM - 1) & 1
        lasted = time.monotonic() - started
        process.kill()
    for fraction in 0.02, 0.1, 0.2:
        with subprocess.Popen([RSMAR, *words], stdout=subprocess.DEVNULL) as process:
            time.sleep(fraction * lasted)
            os.kill(process.pid, signal.SIGSTOP)
            held = os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            process.terminate()
            process.send_signal(signal.SIGCONT)
            assert process.wait(HANG) == (-signal.SIGTERM if held.si_code == os.CLD_STOPPED else 0)


@pytest.mark.plain_build
def test_an_ordering_keeps_to_max_memory_too():
    save_grid(60, 3)
    words = "solve", "system.mat", "-o", "x", "--backend", "cholesky", "--max-memory"
    (_, beside), (status, peak) = peak_megabytes(*words, 0.001), peak_megabytes(*words, 35)
    assert status == 1 and peak < beside + 10
