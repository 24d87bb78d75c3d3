"""Octave functions as methods of an experiment, and the example with every kind of method."""
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import ROOT, config, history, manifest, rsmar, shown_in, write


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RSMAR_PYTHON", sys.executable)


def test_the_example_is_drawn_and_guarded():
    shutil.copytree(ROOT / "examples/outside", "an example")
    subprocess.run("cc minimal_residual.c -o minimal_residual".split(), cwd="an example",
                   check=True)
    for command in "run", "baseline", "check":
        rsmar(command, "an example/compare.json", "--allow-code")
    labels = {curve["label"] for curve in manifest("compare")["curves"]}
    assert len(labels) == 5 and labels <= set(shown_in("results/compare/compare.svg"))


def test_cgls_in_octave_is_lsqr():
    shutil.copy(ROOT / "examples/outside/cgls.m", ".")
    rsmar("run", config(methods=["lsqr", {"octave": "cgls.m"}],
                        cases=[{"name": "c", "max_iterations": 12}]), "--allow-code", "--no-plot")
    ours, theirs = (history(f"results/x/c/{name}.csv") for name in ("lsqr", "cgls"))
    assert np.array_equal(ours["matvecs"], theirs["matvecs"])
    assert np.allclose(ours["residual"], theirs["residual"], 1e-8, 0)


def method(line, **keys):
    write("mine.m", f"function x = mine(A, b, maxit, report, options)\n  {line}\nend\n")
    return config(methods=[{"octave": "mine.m", **keys}], cases=[{"name": "c"}])


def test_a_function_gets_the_entries_and_its_options():
    path = method("report(pinv(full(A('matrix')), options.cut) * b);", options={"cut": 1e-6})
    rsmar("run", path, "--allow-code", "--no-plot")
    curve = history("results/x/c/mine.csv")
    assert list(curve["matvecs"]) == [0, 0] and curve["residual"][1] < 1e-12 * curve["residual"][0]


@pytest.mark.parametrize("line, words", [
    ("error('no good');", "mine, line 2: no good"), ("k = 1", 'printed "k = 1"'),
    ("report(b(2:end));", "length 143"), ("report(b / 0);", "NaN or an infinity"),
    ("while true, end", "no iterate for 4 s")])
def test_a_function_that_misbehaves(line, words):
    path = method(line, **({"timeout": 4} if "no iterate" in words else {}))
    assert words in rsmar("run", path, "--allow-code", "--no-plot", status=1)
    assert not Path("octave-workspace").exists()
