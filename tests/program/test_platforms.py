"""What the build does for macOS, with stand-ins for Homebrew and its Python."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers import ROOT, write

PYTHON = """echo "$0 $*" >> "$NOTES"
case $2 in
venv) for folder; do :; done; mkdir -p "$folder/bin" && cp "$0" "$folder/bin" ;;
pip) : > "$0.has-pytest" ;;
*) [ -e "$0.has-pytest" ] ;;
esac"""


@pytest.fixture
def on_a_mac(tmp_path):
    """Runs a command in a checkout, where the PATH has brew and no dpkg."""
    tools = {"brew": f'[ $1 = --prefix ] && echo {tmp_path}/brew || echo "brew $*" >> "$NOTES"',
             "cc": "echo arm64-apple-darwin24", "python3": PYTHON}
    for name, script in tools.items():
        write(f"brew/bin/{name}", f"#!/bin/sh\n{script}\n")
        os.chmod(f"brew/bin/{name}", 0o755)
    for name in "make", "dirname", "mkdir", "cp", "echo":
        Path("brew/bin", name).symlink_to(shutil.which(name))
    shutil.copytree(ROOT / "mk", "checkout/mk")
    write("checkout/Makefile", "include mk/platform.mk\npython:\n\t@echo $(PYTHON)\n")
    environment = {"PATH": str(tmp_path / "brew/bin"), "NOTES": str(tmp_path / "notes")}
    return lambda *words: subprocess.run(words, cwd="checkout", env=environment, check=True,
                                         capture_output=True, text=True).stdout.strip()


def test_figures_use_homebrews_python(on_a_mac):
    on_a_mac("mk/packages", "install", "figures")
    assert Path("notes").read_text() == "brew install --quiet gnuplot\n"
    assert on_a_mac("make", "python") == str(Path("brew/bin/python3").resolve())


def test_the_tests_get_pytest_once_in_a_python_that_sees_homebrews_scipy(on_a_mac):
    for _ in range(2):
        on_a_mac("mk/packages", "install", "test")
    notes = Path("notes").read_text()
    assert {"python", "scipy", "cmocka"} <= set(notes.splitlines()[0].split())
    assert notes.count("brew/bin/python3 -m venv --clear --system-site-packages") == 1
    assert notes.count("-m pip install -q pytest pytest-xdist jsonschema") == 1
    assert Path(on_a_mac("make", "python") + ".has-pytest").exists()


def test_a_group_that_homebrew_lacks_installs_nothing(on_a_mac):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        on_a_mac("mk/packages", "install", "lint", "figures")
    assert "Homebrew has no group lint" in failure.value.stderr and not Path("notes").exists()
