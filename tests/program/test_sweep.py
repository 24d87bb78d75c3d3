"""Sweeps, whole and in shards."""
import csv
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from helpers import GRID, HANG, RSMAR, config, files, market, rsmar, shown_in, warnings, write

SWEEP = {"matrix": [{**GRID, "m": [6, 8], "d": [0, 5]}, {"file": "=a_b.mtx"},
                    {"suitesparse": "G/absent"}],
         "methods": [{"method": "gmres", "restart": [0, 4]}, "minres"],
         "cases": [{"name": "c"}]}


def profile_ends(script):
    """The height at which each curve of the profile ends."""
    blocks = re.findall(r"\$curve_\d+ << END\n(.*?)\nEND", Path(script).read_text(), re.S)
    return [float(block.split(",")[-1]) for block in blocks]


@pytest.mark.parametrize("version, unsuitable", [(1, "failed"), (2, "not-applicable")])
def test_a_failure_is_a_row(version, unsuitable):
    write("=a_b.mtx", "not a matrix")
    rsmar("run", config(**SWEEP, version=version), "--offline")
    rows = list(csv.DictReader(Path("results/x/summary.csv").open()))
    assert [row["name"] for row in rows] == 6 * ["gmres", "gmres-restart-4", "minres"]
    assert [row["stop"] for row in rows[2::3]] == [
        "tolerance", "tolerance", unsuitable, unsuitable, "failed", "skipped"]
    assert rows[12]["matrix"] == "'=a_b" and "banner" in rows[12]["failure"]
    table = Path("results/x/summary.tex").read_text()
    assert "=a\\_b & c & n/a" in table and f"\\textbf{{{rows[0]['products']}}}" in table
    # MINRES solves both systems that are symmetric, and is not judged on the other two.
    assert profile_ends("results/x/x.gp")[::2] == [1, 1]
    assert "MINRES (on 2)" in Path("results/x/x.svg").read_text()


def test_a_method_that_falls_short_is_counted_and_one_that_does_not_apply_is_no_error():
    path = config(matrix={**GRID, "m": [4, 30], "d": 5}, methods=["gmres", "minres"],
                  cases=[{"name": "c", "max_iterations": 20}])
    assert warnings("run", path) == "" and profile_ends("results/x/x.gp") == [0.5]


def test_lists_on_one_matrix_draw_the_curves_too():
    rsmar("run", config(methods=[{"method": "gmres", "restart": [10, 30]}]))
    curves, profile = (shown_in(f"results/x/x{end}.svg") for end in ("", "-profile"))
    assert "Number of matrix-vector products" in curves and curves.count("GMRES, restart-30") == 2
    assert "consistent, 1 system" in profile


def test_a_profile_says_how_many_systems_are_what_its_case_is_named():
    write("a", market(np.diag([1.0, 2, 3])))
    rsmar("run", config(matrix=[GRID, {"file": "a"}]))
    assert "2 systems, of which 1 inconsistent" in Path("results/x/x.svg").read_text()


@pytest.mark.parametrize("sizes", [[8], [6, 7, 8, 9]])
def test_shards_divide_the_work_and_a_last_run_gathers_it(sizes):
    path = config(matrix={**GRID, "m": sizes})
    rsmar("run", path, "--no-plot", "--out", "whole")
    done = [line for i in "123" for line in rsmar("run", path, "--shard", f"{i}/3").splitlines()]
    assert len(done) == 10 * len(sizes) and not any("reused" in line for line in done)
    assert rsmar("run", path, "--no-plot").count("reused") == len(done)
    assert files("results") == files("whole")


@pytest.mark.parametrize("flags", [[], ["--shard", "1/2"]])
def test_an_unwritable_folder_fails_the_sweep(flags):
    path = config(matrix={**GRID, "m": [6, 8]})
    assert "cannot make the folder" in rsmar("run", path, "--out", "x.json/out", *flags, status=3)


@pytest.mark.skipif(not shutil.which("parallel"), reason="needs GNU parallel")
def test_a_killed_shard_can_be_run_again():
    path = config(matrix={**GRID, "m": [40, 41, 42]})
    rsmar("run", path, "--no-plot", "--out", "whole")
    write("shard", """"$1" run x.json --shard "$2/3" &
        [ "$2" = 2 ] && { until ls results/x/*m41/*/*.csv; do sleep 0.01; done; kill -9 $!; }
        wait $!""")
    command = ["parallel", "--will-cite", "-q", "sh", "shard", RSMAR, ":::", *"123"]
    failures = subprocess.run(command, capture_output=True, timeout=HANG).returncode
    assert failures == 1 and len(files("results")) < 30
    rsmar("run", path, "--shard", "2/3")
    assert rsmar("run", path, "--no-plot").count("reused") == 30
    assert files("results") == files("whole")


def test_the_total_of_runs_is_limited():
    path = config(matrix={**GRID, "m": list(range(3, 53)), "d": list(range(40))},
                  methods=[{"method": "gmres", "restart": list(range(40))}],
                  cases=[{"name": f"c{i}"} for i in range(16)])
    assert "1280000 runs, past the limit" in rsmar("run", path, status=2)
    assert not Path("results").exists()
