"""Without the reference folder, CI needs every matrix from the collection."""
import shutil
import subprocess
from pathlib import Path

from helpers import ROOT, RSMAR, write

NEEDED = "HB/zenios", "GHS_indef/laser", "Boeing/bcsstm36"


def ci(*steps):
    """In a checkout whose make only notes its arguments."""
    if not Path("checkout").exists():
        shutil.copytree(ROOT / ".ci", "checkout/.ci")
        write("checkout/Makefile", "%:\n\t@echo $@ STRICT=$(STRICT) >> made\nMakefile: ;\n")
        Path("checkout/build").mkdir()
        Path("checkout/build/rsmar").symlink_to(RSMAR)
    return subprocess.run(["env", "-u", "MAKEFLAGS", "bash", "checkout/.ci/run", *steps],
                          capture_output=True, text=True)


def test_a_matrix_that_cannot_be_had_fails_it(server):
    assert ci("matrices", "tests").returncode != 0
    assert {f"/MM/{name}.tar.gz" for name in NEEDED} <= set(server.requests)
    assert "test" not in Path("checkout/made").read_text()


def test_no_step_may_skip_a_matrix():
    assert ci("tests", "figures").returncode == 0
    assert Path("checkout/made").read_text().splitlines() == [
        f"{goal} STRICT=1" for goal in ("deps", "test", "figures", "check")]
