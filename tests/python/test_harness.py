"""The command `rsmar` that pip has installed, outside the checkout."""
import json
import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from helpers import ROOT, archive, convection_diffusion, market, write
from server import Server

COMMAND = Path(sys.executable).with_name("rsmar")


@pytest.fixture
def collection(tmp_path, monkeypatch):
    """The environment is not activated, and nothing tells of the checkout."""
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith(("RSMAR", "MAKE", "PYTHON")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    with Server() as server:
        monkeypatch.setenv("RSMAR_MIRROR", server.url)
        monkeypatch.setenv("RSMAR_CACHE", str(tmp_path / "cache"))
        yield server


def test_a_new_study_is_drawn_recorded_and_checked(collection):
    collection.replies["/MM/Own/grid.tar.gz"] = [
        archive({"grid/grid.mtx": market(convection_diffusion(5))})]
    subprocess.run([COMMAND, "init", "a study"], check=True)
    write("a study/fetched.json", '{"matrix": {"suitesparse": "Own/grid"}}')
    subprocess.run(["make", "-C", "a study", "figures", "baselines", "check"], check=True)
    assert collection.requests == ["/MM/Own/grid.tar.gz"]
    assert Path("a study/results/fetched/fetched.pdf").exists()
    mine = json.loads(Path("a study/results/study/run.json").read_text())["curves"][-1]
    assert mine["versions"]["scipy"] == version("scipy")
    commit = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"], text=True).strip()
    origin, *pins = Path("a study/requirements.txt").read_text().splitlines()[1:]
    assert re.fullmatch(rf"rsmar @ git\+\S+@{commit}", origin)
    assert pins == [f"{name}=={version(name)}" for name in ("numpy", "scipy")]


def test_the_exit_status_is_the_programs(collection):
    assert subprocess.run([COMMAND, "run", "absent.json"]).returncode == 2
