"""Has the Makefile build the extension and the program, so that the sources are listed once."""
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUILD = "build/pip"
EXTENSION = "rsmar/_native.abi3.so"
HARNESS = "rsmar_harness"
ORIGIN = "share/rsmar/study/origin.txt"


def make(root: Path, goal: str) -> "subprocess.CompletedProcess[str]":
    """Its errors are returned, and shown too."""
    headers = sysconfig.get_path("include")
    if not Path(headers, "Python.h").exists():
        raise SystemExit("Missing package: python3-dev. 'make deps' installs it.")
    if not shutil.which("make"):
        raise SystemExit("Missing package: make.")
    environment = {"CFLAGS": "-O3", **{name: value for name, value in os.environ.items()
                                       if not name.startswith("MAKE")}}
    if Path(sys.base_prefix, "conda-meta").is_dir():  # whether or not it has been activated
        environment["CONDA_PREFIX"] = sys.base_prefix
    done = subprocess.run(["make", f"BUILD={BUILD}", f"PYTHON_INCLUDE={headers}", goal], cwd=root,
                          env=environment, stderr=subprocess.PIPE, text=True, errors="replace")
    sys.stderr.write(done.stderr)
    return done


def build_extension(root: Path) -> dict[str, Path]:
    if make(root, f"{BUILD}/python/{EXTENSION}").returncode != 0:
        raise SystemExit("rsmar did not build; the cause is above. It needs a C compiler, and "
                         "OpenBLAS, LAPACKE and SuiteSparse with their headers.")
    return {EXTENSION: root / BUILD / "python" / EXTENSION}


def build_program(root: Path) -> dict[str, Path]:
    """The solver needs fewer libraries, and is installed even if the program cannot be."""
    build = root / BUILD
    shutil.rmtree(build / "share", ignore_errors=True)
    done = make(root, "program")
    if done.returncode != 0:
        (build / "failure.txt").write_text("".join(done.stderr.splitlines(True)[-12:]))
        return {f"{HARNESS}/failure.txt": build / "failure.txt"}
    files = [build / "rsmar", *filter(Path.is_file, (build / "share").rglob("*"))]
    return {f"{HARNESS}/{file.relative_to(build)}": file for file in files}


class MakeHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if self.target_name == "sdist":  # it has no git to ask where it came from
            if make(root, f"{BUILD}/{ORIGIN}").returncode == 0:
                build_data["force_include"][str(root / BUILD / ORIGIN)] = "origin.txt"
            return
        for name, file in {**build_extension(root), **build_program(root)}.items():
            if version == "editable":
                (root / "bindings/python" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(file, root / "bindings/python" / name)
            else:
                build_data["force_include"][str(file)] = name
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"cp311-abi3-{platform}")
