"""Sweeps, whole and in shards."""
import csv
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers import GRID, RSMAR, config, files, rsmar, write

SWEEP = {"matrix": [{**GRID, "m": [6, 8], "d": [0, 5]}, {"file": "=a_b.mtx"},
                    {"suitesparse": "G/absent"}],
         "methods": [{"method": "gmres", "restart": [0, 4]}, "minres"],
         "cases": [{"name": "c"}]}


def test_a_failure_is_a_row():
    write("=a_b.mtx", "not a matrix")
    rsmar("run", config(**SWEEP), "--offline")
    rows = list(csv.DictReader(Path("results/x/summary.csv").open()))
    assert [row["name"] for row in rows] == 6 * ["gmres", "gmres-restart-4", "minres"]
    assert [row["stop"] for row in rows[2::3]] == [
        "tolerance", "tolerance", "failed", "failed", "failed", "skipped"]
    assert rows[12]["matrix"] == "'=a_b" and "banner" in rows[12]["failure"]
    table = Path("results/x/summary.tex").read_text()
    assert "=a\\_b & c & n/a" in table and f"\\textbf{{{rows[0]['products']}}}" in table
    # GMRES is the best on all four systems, and MINRES can take only two.
    blocks = re.search(r"<< END\n(.*)END", Path("results/x/x.gp").read_text(), re.S)[1]
    gmres, _, minres = [block.split() for block in blocks.strip().split("\n\n\n")]
    assert gmres[-2:] == ["1,1", "1e9,1"] and minres[-1] == "1e9,0.5"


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
    failures = subprocess.run(command, capture_output=True, timeout=120).returncode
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
