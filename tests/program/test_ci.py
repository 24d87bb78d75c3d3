"""Without the reference folder, CI needs every matrix that a config names from the collection."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers import (BUILD, ROOT, archive, config, convection_diffusion, manifest, market, rsmar,
                     write)

NEEDED = "HB/zenios", "GHS_indef/laser", "Boeing/bcsstm36"


def checkout(makefile):
    shutil.copytree(ROOT / ".ci", "checkout/.ci")
    write("checkout/Makefile", makefile)
    Path("checkout/build").mkdir()
    for part in "rsmar", "share":
        Path("checkout/build", part).symlink_to(BUILD / part)


def shell(command):
    return subprocess.run(["env", "-u", "MAKEFLAGS", "-u", "STRICT", "bash", "-ec", command],
                          cwd="checkout", capture_output=True, text=True)


def ci(*steps):
    """In a checkout whose make only notes its arguments."""
    checkout("%:\n\t@echo $@ STRICT=$(STRICT) >> made\nMakefile: ;\n")
    shutil.copytree(ROOT / "configs", "checkout/configs")
    return shell(f"bash .ci/run {' '.join(steps)}")


def test_a_matrix_that_cannot_be_had_fails_it(server):
    assert ci("matrices", "tests").returncode != 0
    assert {f"/MM/{name}.tar.gz" for name in NEEDED} <= set(server.requests)
    assert "test" not in Path("checkout/made").read_text()


def test_no_step_may_skip_a_matrix():
    assert ci("tests", "figures").returncode == 0
    assert Path("checkout/made").read_text().splitlines() == [
        f"{goal} STRICT=1" for goal in ("deps", "test", "check", "figures")]


def test_figures_after_a_check_compute_nothing_again():
    rsmar("baseline", config(rounding_copies=2))
    rsmar("check", "x.json", "--report"), rsmar("run", "x.json")
    assert {curve["reused"] for curve in manifest()["curves"]} == {True}


@pytest.mark.plain_build
def test_the_readmes_recipe_leaves_it_green(server):
    """With the project's own rules for figures and curves; nothing is built or installed."""
    def rule(file, target):
        return re.search(rf"^{target}: program\n(\t.*\n)+", (ROOT / file).read_text(), re.M)[0]

    settings = re.findall(r"^(?:BUILD|OUT|CONFIGS|RSMAR|RUN_FLAGS) .*\n",
                          (ROOT / "Makefile").read_text(), re.M)
    checkout("".join(settings) + rule("Makefile", "figures") + rule("Makefile", "check")
             + rule("mk/test.mk", "test-curves") + "test: test-curves\nprogram deps: ;\n")
    Path("checkout/configs").mkdir()
    recipe = next(block for block in (ROOT / "README.md").read_text().split("```")
                  if "configs/mine.json" in block).removeprefix("sh\n")
    name = re.search(r'"suitesparse": "(.*?)"', recipe)[1]
    stem = name.split("/")[1]
    server.replies[f"/MM/{name}.tar.gz"] = [
        archive({f"{stem}/{stem}.mtx": market(convection_diffusion(6))})]
    done = shell(recipe)
    assert done.returncode == 0, done.stdout + done.stderr
    server.requests.clear()
    done = shell("RSMAR_CACHE=empty make test")
    assert re.search(r"Skipped configs/mine.json: .*\n.*make check STRICT=1\n$", done.stderr)
    assert "make check STRICT=1" in recipe
    done = shell("rm -rf results; bash .ci/run matrices tests")
    assert done.returncode == 0 and "10 passed, 0 failed" in done.stdout, done.stdout + done.stderr
    assert server.requests == [f"/MM/{name}.tar.gz"]
