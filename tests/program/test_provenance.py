"""The versions behind an outside method, and the commit of a config."""
import platform
import subprocess
from pathlib import Path

import numpy
import pytest
import scipy

from helpers import config, manifest, report, rsmar, write

METHOD = """
import stepping

def solve(A, b, maxiter, callback):
    x = 0 * b
    for _ in range(maxiter):
        x = x + stepping.STEP * (b - A @ x)
        callback(x)
"""


def install(version, step, states_version=True):
    write("site-packages/stepping/__init__.py",
          f"STEP = {step}\n" + f"__version__ = '{version}'\n" * states_version)
    write("site-packages/step_sizes.dist-info/METADATA", f"Name: step-sizes\nVersion: {version}\n")
    write("site-packages/step_sizes.dist-info/top_level.txt", "stepping\n")


@pytest.fixture
def study(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path("site-packages").resolve()))
    write("mine.py", METHOD)
    return config(methods=["gmres", {"name": "m", "python": "mine.py:solve"}], rounding_copies=2,
                  cases=[{"name": "c", "max_iterations": 9}])


@pytest.mark.parametrize("states_version", [True, False])
def test_the_manifest_has_the_versions_even_of_a_reused_curve(study, states_version):
    install("1.5", -1e-3, states_version)
    for reused in False, True:
        rsmar("run", study, "--allow-code", "--no-plot")
        built_in, mine = manifest()["curves"]
        assert mine["reused"] == reused and "versions" not in built_in
        assert mine["versions"].items() >= {
            "python": platform.python_version(), "numpy": numpy.__version__,
            "scipy": scipy.__version__, "stepping": "1.5"}.items()
        assert not {"json", "mine", "rsmar_curve"} & set(mine["versions"])


@pytest.mark.parametrize("step", [-1e-4, "None"])
@pytest.mark.long
def test_a_failure_names_the_versions_that_differ(study, step):
    install("1.5", -1e-3)
    rsmar("baseline", study, "--allow-code")
    install("1.5", step)
    assert "versions" not in rsmar("check", study, "--allow-code", status=1)
    install("2.0 beta", step)
    assert "versions differ from the baseline's: stepping 2.0 beta (was 1.5)\n" in rsmar(
        "check", study, "--allow-code", status=1)
    install("2.0 beta", -1e-3)
    assert "versions" not in rsmar("check", study, "--allow-code")


def git(*words):
    return subprocess.run(["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *words],
                          check=True, capture_output=True, text=True).stdout.strip()


def recorded():
    rsmar("run", "study/x.json", "--no-plot", "--out", "study/results")
    Path("results").is_symlink() or Path("results").symlink_to("study/results")
    return manifest().get("git")


@pytest.fixture
def repository(monkeypatch):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(Path.cwd().parent))
    config("study/x.json", methods=["gmres"], cases=[{"name": "c", "max_iterations": 3}])
    write("lib/helper.py", "")
    assert recorded() is None
    git("init", "-q")
    assert recorded() is None
    git("add", "study/x.json", "lib")
    git("commit", "-qm", "first")
    return git("rev-parse", "HEAD")


@pytest.mark.parametrize("file, is_clean", [
    ("elsewhere.txt", True), ("study/results/é \"odd\".txt", True), ("study/new.py", False),
    ("lib/helper.py", False)])
def test_the_manifest_has_the_commit_and_whether_it_is_clean(repository, file, is_clean):
    assert recorded() == {"commit": repository, "clean": True}
    write(file, "changed")
    assert recorded() == {"commit": repository, "clean": is_clean}
    assert f"Commit {repository}{'.' if is_clean else ', with uncommitted changes'}" in report()


def test_a_config_that_git_ignores_is_not_clean(repository):
    git("rm", "-q", "--cached", "study/x.json")
    git("commit", "-qm", "second")
    write(".git/info/exclude", "study\n")
    assert not recorded()["clean"]


def test_no_program_that_the_repository_names_is_run(repository):
    mark = Path("ran").resolve()
    write(".git/info/attributes", "* filter=own\n")
    for key, value in (("filter.own.clean", f"touch {mark}; cat"), ("filter.own.required", "true"),
                       ("core.fsmonitor", f"touch {mark};")):
        git("config", key, value)
    write("study/x.json", Path("study/x.json").read_text().replace("3", "4"))
    assert recorded() == {"commit": repository, "clean": False} and not mark.exists()
    git("status")
    assert mark.exists()
