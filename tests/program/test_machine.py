"""Control groups, and the builds of OpenBLAS."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from helpers import (BUILD, GRID, config, convection_diffusion, error, files, market, rsmar, solve,
                     write)

V1 = "cgroup cgroup rw,cpu,memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
V2 = "cgroup2 cgroup2 rw", "memory.max", "memory.current", ""


def room(version, group, limits, root="/"):
    """`limits` maps a folder under the mount to its limit, its usage, and the cache in that."""
    mount, limit_file, usage_file, prefix = version
    point = str(Path("the groups").resolve()).replace(" ", r"\040")
    write("self/mountinfo", "1 0 0:1 / / rw - ext4 /dev/root rw\n"
          f"2 1 0:2 {root} {point} rw shared:4 - {mount}\n")
    write("self/cgroup", f"5:pids:/other\n4:cpu,memory:{group}\n0::/\n" if version is V1
          else f"0::{group}\n")
    for folder, (limit, usage, cache) in limits.items():
        write(f"the groups/{folder}/{limit_file}", f"{limit}\n")
        write(f"the groups/{folder}/{usage_file}", f"{usage}\n")
        write(f"the groups/{folder}/memory.stat", f"anon 1\n{prefix}inactive_file {cache}\n")
    return float(subprocess.check_output([BUILD / "tests/program/room", "self"]))


@pytest.mark.parametrize("version, none", [(V1, 2**63 - 4096), (V2, "max")], ids=["v1", "v2"])
class TestControlGroups:
    def test_the_own_group(self, version, none):
        limits = {"": (none, 9, 0), "job": (1000, 300, 200), "other": (5, 0, 0)}
        assert room(version, "/job", limits) == 900

    def test_an_ancestor(self, version, none):
        limits = {"slurm": (9000, 100, 0), "slurm/job": (700, 100, 0),
                  "slurm/job/step": (none, 100, 0)}
        assert room(version, "/slurm/job/step/task", limits) == 600

    def test_a_container(self, version, none):
        limits = {"": (800, 0, 0), "inner": (500, 0, 0)}
        assert room(version, "/docker/1/inner", limits, root="/docker/1") == 500
        assert room(version, "/docker/1", limits, root="/docker/1") == 800

    def test_no_limit(self, version, none):
        assert room(version, "/job", {"job": (none, 5, 0)}) == np.inf


# `make test-blas` unpacks the builds that are not installed.
BUILDS = sorted({path.parent.name: path.parent for root in (Path("/"), BUILD / "blas")
                 for path in root.glob("usr/lib/*/openblas-*/libopenblas.so.0")}.values())


@pytest.mark.parametrize("build", BUILDS or [Path("installed")], ids=lambda path: path.name)
def test_every_build_of_openblas_under_any_thread_setting(build, monkeypatch):
    a, b = convection_diffusion(20), np.arange(400.0)
    paths, expected = (write("a", market(a)), write("b", market(b))), np.linalg.pinv(a, 1e-12) @ b
    path = config(matrix={**GRID, "m": 70}, methods=["rsmar-ii"],
                  cases=[{"name": "c", "max_iterations": 200, "metric": "error"}])
    monkeypatch.setenv("LD_LIBRARY_PATH", str(build), prepend=os.pathsep)
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    for name, value in ("OMP_THREAD_LIMIT", "1"), ("OMP_DYNAMIC", "true"), ("OMP_NESTED", "false"):
        with monkeypatch.context() as patch:
            patch.setenv(name, value)
            assert error(solve(*paths)[0], expected) < 1e-10
            assert "399" in rsmar("info", "a")
            rsmar("run", path, "--no-plot", "--out", name)
    assert files("OMP_THREAD_LIMIT") == files("OMP_DYNAMIC") == files("OMP_NESTED") != {}
