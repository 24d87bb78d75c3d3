"""Has the Makefile build the extension, so that the sources are listed in one place."""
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


def build_extension(root: Path) -> Path:
    headers = sysconfig.get_path("include")
    if not Path(headers, "Python.h").exists():
        raise SystemExit("Missing package: python3-dev. 'make deps' installs it.")
    if not shutil.which("make"):
        raise SystemExit("Missing package: make.")
    environment = {"CFLAGS": "-O3", **{name: value for name, value in os.environ.items()
                                       if not name.startswith("MAKE")}}
    if Path(sys.base_prefix, "conda-meta").is_dir():  # whether or not it has been activated
        environment["CONDA_PREFIX"] = sys.base_prefix
    target = f"{BUILD}/python/{EXTENSION}"
    if subprocess.run(["make", f"BUILD={BUILD}", f"PYTHON_INCLUDE={headers}", target], cwd=root,
                      env=environment).returncode != 0:
        raise SystemExit("rsmar did not build; the cause is above. It needs a C compiler, and "
                         "OpenBLAS, LAPACKE and SuiteSparse with their headers.")
    return root / target


class MakeHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        extension = build_extension(Path(self.root))
        if version == "editable":
            shutil.copy(extension, Path(self.root, "bindings/python", EXTENSION))
        else:
            build_data["force_include"][str(extension)] = EXTENSION
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"cp311-abi3-{platform}")
