"""A scratch copy of the sources, to build in other ways and to plant faults in."""
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PARTS = "mk solvers support problems experiments figures schema configs".split()


@contextmanager
def scratch_copy():
    with tempfile.TemporaryDirectory() as folder:
        for part in PARTS:
            shutil.copytree(ROOT / part, Path(folder, part))
        shutil.copy(ROOT / "Makefile", folder)
        yield Path(folder)


def build(folder, *settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    subprocess.run(["make", "-C", folder, "program", "BUILD=build", *settings], check=True,
                   stdout=subprocess.DEVNULL, env=inherited)


def check(folder, configs, **environment):
    """The exit status, and the lines printed."""
    done = subprocess.run([folder / "build/rsmar", "check", *configs, "--offline",
                           "--allow-missing", "--out", folder / "results"],
                          capture_output=True, text=True, env={**os.environ, **environment})
    return done.returncode, done.stdout.splitlines()
