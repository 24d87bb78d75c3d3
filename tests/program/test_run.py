"""Histories, their reuse, figures, and what is left after a fault."""
import json
import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import (GRID, RSMAR, config, convection_diffusion, files, history, manifest, market,
                     rsmar, write)


def krylov_residuals(a, b, steps):
    """GMRES by dense least squares."""
    basis = (b / np.linalg.norm(b))[:, None]
    for _ in range(steps):
        yield b - a @ basis @ np.linalg.lstsq(a @ basis, b, rcond=None)[0]
        basis = np.linalg.qr(np.column_stack([basis, a @ basis[:, -1]]))[0]


def assert_is_gmres(path, a, b):
    measured = history(path)[1:]
    expected = np.array(list(krylov_residuals(a, b, len(measured))))
    assert np.allclose(measured["residual"], np.linalg.norm(expected, axis=1), 1e-9, 0)
    assert np.allclose(measured["a_residual"], np.linalg.norm(expected @ a.T, axis=1), 1e-9, 0)


def test_the_papers_systems_give_true_residuals():
    rsmar("run", config(methods=["gmres"], cases=[
        {"name": name, "max_iterations": 8} for name in ("consistent", "inconsistent")]),
        "--no-plot")
    a, steps = convection_diffusion(12), np.arange(12)
    assert_is_gmres("results/x/consistent/gmres.csv", a, a @ np.random.RandomState(5489).rand(144))
    assert_is_gmres("results/x/inconsistent/gmres.csv", a, np.add.outer(steps, steps).ravel() / 12)


def test_merging_empty_coordinates_changes_no_norm():
    random = np.random.default_rng(1)
    a, b = random.normal(size=(30, 30)), random.normal(size=30)
    a[::3], a[:, ::3], a[1], a[:, 2] = 0, 0, 0, 0
    write("a", market(a)), write("b", market(b))
    rsmar("run", config(matrix={"file": "a"}, methods=["gmres"], cases=[
        {"name": "c", "rhs": {"file": "b"}, "max_iterations": 8}]), "--no-plot")
    assert_is_gmres("results/x/c/gmres.csv", a, b)


@pytest.mark.parametrize("matrix", [  # by the SVD, and by sparse factors
    {"generator": "random-range-symmetric", "n": 40, "rank": 25, "condition": 10},
    {**GRID, "m": 26}])
def test_the_lift_removes_the_error(matrix):
    rsmar("run", config(matrix=matrix, methods=["rsmar-ii"], cases=[
        {"name": "c", "rhs": "rand", "metric": "lifted_error", "tolerance": 1e-9}]), "--no-plot")
    last = history("results/x/c/rsmar-ii.csv")[-1]
    assert last["lifted_error"] < 1e-9 and last["error"] > 1e-2


def test_sequential_sums_merge_only_where_b_is_zero():
    """Dropping zeros from a sequential sum keeps its bits; dropping equal entries would not."""
    random = np.random.default_rng(2)
    core, b = random.normal(size=(40, 40)), np.append(random.normal(size=40), np.zeros(3000))

    def curve(empty_rows, b, summation):
        entries = market(core + core.T).replace(b"40 40", b"%d %d" % (2 * (40 + empty_rows,)), 1)
        write("a", entries), np.savetxt("b", b[:40 + empty_rows])
        rsmar("run", config(matrix={"file": "a"}, methods=["minres"], summation=summation, cases=[
            {"name": "c", "rhs": {"file": "b"}, "max_iterations": 60}]), "--no-plot")
        return history("results/x/c/minres.csv")["a_residual"]

    assert np.array_equal(curve(3000, b, "sequential"), curve(1, b, "sequential"))
    b[40:] = 0.1
    merged = np.append(b[:40], 0.1 * np.sqrt(3000))
    whole = curve(3000, b, "sequential")
    assert np.allclose(whole[:10], curve(1, merged, "sequential")[:10], 1e-9, 0)
    assert not np.array_equal(whole, curve(3000, b, "blocked"))


@pytest.mark.parametrize("summation", ["blocked", "sequential"])
def test_histories_do_not_depend_on_threads_or_company(summation):
    methods = ["rrgmres", "gmres", "rsmar-i", "rsmar-ii", "dgmres", "minres-qlp", "lsmr",
               {"method": "gmres", "name": "twice", "reorthogonalize": True},
               {"method": "gmres", "name": "restarted", "restart": 30}]
    path = config(matrix={"generator": "neumann-laplacian", "m": 130}, methods=methods,
                  summation=summation,
                  cases=[{"name": "c", "max_iterations": 70, "max_iterations_for": {"rrgmres": 9}}])
    rsmar("run", path, "--no-plot", "--alone", "--out", "alone", OMP_NUM_THREADS="3")
    for threads in "123":
        rsmar("run", path, "--no-plot", "--force", OMP_NUM_THREADS=threads)
        assert files("results") == files("alone") and len(files("alone")) == len(methods)
    assert [curve["shared_basis"] for curve in manifest()["curves"]] == [True] * 5 + [False] * 4
    alone = json.loads(Path("alone/x/run.json").read_text())["curves"]
    assert not any(curve["shared_basis"] or curve["shared_cores"] for curve in alone)
    assert any(curve["shared_cores"] for curve in manifest()["curves"])


def test_only_the_portable_arnoldi_sweep_rounds_otherwise():
    path = config(methods=["gmres", "lsmr"], cases=[{"name": "c", "max_iterations": 30}])
    for vectors in "portable", "avx2", "avx512":
        rsmar("run", path, "--no-plot", "--out", vectors, RSMAR_VECTOR_PATH=vectors)
    assert files("avx2") == files("avx512")
    assert files("portable", "lsmr.csv") == files("avx2", "lsmr.csv")
    ours, theirs = (history(f"{vectors}/x/c/gmres.csv") for vectors in ("portable", "avx2"))
    assert np.allclose(ours["residual"], theirs["residual"], rtol=1e-9, atol=0)


def test_a_curve_is_reused_only_while_nothing_changed():
    def reused(*flags, **keys):
        rsmar("run", config(**{"methods": ["gmres"], "cases": [{"name": "c"}], **keys}),
              "--no-plot", *flags)
        return manifest()["curves"][0]["reused"]

    assert not reused() and reused(methods=[{"method": "gmres", "color": "#000000"}], title="t")
    assert not reused("--force")
    write("results/x/c/gmres.csv", "iteration,matvecs,residual,a_residual\n0,0,1,1\n")
    assert not reused()
    for change in ({"matrix": {**GRID, "d": 3}}, {"methods": [{"method": "gmres", "restart": 5}]},
                   {"cases": [{"name": "c", "seed": 1}]}):
        assert not reused(**change) and not reused()


def test_the_kept_script_runs_by_itself():
    rsmar("run", config())
    for kind in "pdf", "png", "svg":
        os.remove(f"results/x/x.{kind}")
    subprocess.run(["gnuplot", "results/x/x.gp"], check=True)
    assert Path("results/x/x.pdf").read_bytes().startswith(b"%PDF")
    before = files("results")
    rsmar("plot", config(title="Another"))
    assert "Another, consistent" in Path("results/x/x.svg").read_text()
    assert files("results") == before


def long_config(steps):
    return config(matrix={**GRID, "m": 60}, methods=["lsqr", "gmres"],
                  cases=[{"name": "c", "max_iterations": steps}])


def interrupt_after_the_first_curve(cause):
    shutil.rmtree("results", ignore_errors=True)
    with subprocess.Popen([RSMAR, "run", long_config(900)],
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
        while run.poll() is None and not Path("results/x/c/.lsqr.stamp").exists():
            time.sleep(0.001)
        run.send_signal(cause)
    return run.returncode


@pytest.mark.parametrize("cause", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_is_finished_by_the_next(cause):
    """A run that ends before the signal comes is tried again."""
    statuses = (interrupt_after_the_first_curve(cause) for _ in range(20))
    assert next(filter(None, statuses)) == -cause
    rsmar("run", "x.json", "--no-plot")
    assert manifest()["curves"][0]["reused"] and not files("results", "*.partial*")
    assert [len(history(f"results/x/c/{name}.csv")) for name in ("lsqr", "gmres")] == [901, 901]


def test_a_full_disk_leaves_earlier_results_whole():
    rsmar("run", long_config(20))
    before = files("results")
    picture = Path("results/x/x.png").read_bytes()
    full = [(resource.RLIMIT_FSIZE, 9000)]
    rsmar("plot", "x.json", status=3, limits=full)
    assert "cannot write" in rsmar("run", long_config(300), status=3, limits=full)
    assert files("results") == before and Path("results/x/x.png").read_bytes() == picture
    assert not files("results", "*.partial*")
    rsmar("run", "x.json")
    assert len(history("results/x/c/gmres.csv")) == 301


def test_one_unwritable_curve_does_not_cost_the_others():
    Path("results/x/c/lsqr.csv").mkdir(parents=True)
    assert "lsqr.csv: cannot write" in rsmar("run", long_config(20), status=3)
    assert [curve["stop"] for curve in manifest()["curves"]] == ["failed", "iteration-limit"]
    assert Path("results/x/x.pdf").exists()
    assert "cannot make the folder" in rsmar("run", "x.json", "--out", "x.json/out", status=3)


@pytest.mark.parametrize("script", [None, "#!/bin/sh\nexit 1\n", "#!/bin/sh\nexit 0\n"])
def test_a_missing_or_failing_gnuplot_costs_only_the_figure(script):
    if script:
        write("bin/gnuplot", script).chmod(0o755)
    assert "gnuplot" in rsmar("run", config(), status=3, PATH=os.path.abspath("bin"))
    assert len(files("results")) == 10 and not files("results", "*.png")
    rsmar("plot", "x.json")


@pytest.mark.plain_build
def test_limits_hold_in_a_small_address_space():
    small = {"limits": [(resource.RLIMIT_AS, 10**9)], "OMP_NUM_THREADS": "2"}
    path = config(matrix={"generator": "neumann-laplacian", "m": 300},
                  methods=["gmres", "minres"],
                  cases=[{"name": "c", "max_iterations": 9000,
                          "max_iterations_for": {"minres": 9}}])
    message = rsmar("run", path, "--no-plot", status=3, **small)
    assert "GB of memory" in message and "restart" in message
    assert Path("results/x/c/minres.csv").exists()
    huge = write("a", "%%MatrixMarket matrix coordinate real general\n900000000 900000000 0\n")
    assert "needs 57.6 GB" in rsmar("info", huge, status=3, **small)
    rsmar("run", config(cases=[{"name": "c", "max_iterations": 10**9, "tolerance": 1e-6}]),
          "--no-plot", **small)
