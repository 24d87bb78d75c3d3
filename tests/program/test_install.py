"""The tarball builds and installs, and what it installs works with the sources gone."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers import BUILD, ROOT, files, rsmar

pytestmark = pytest.mark.plain_build


def run(*words, **environment):
    inherited = {name: value for name, value in os.environ.items()
                 if not name.startswith("MAKE") and name not in ("BUILD", "MFLAGS")}
    return subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE, text=True,
                          env={**inherited, **environment}).stdout


def test_install_from_the_tarball(tmp_path):
    run("make", "-C", ROOT, "dist", f"BUILD={tmp_path}")
    run("tar", "xf", *tmp_path.glob("*.tar.gz"), "--one-top-level=source", "--strip-components=1")
    prefix = tmp_path / "prefix"
    run("make", "-C", "source", "-j2", "CFLAGS=-O1", "install", f"PREFIX={prefix}")
    staged = ["make", "-C", "source", "CFLAGS=-O1", f"DESTDIR={tmp_path}/a stage", "PREFIX=/usr"]
    run(*staged, "install")
    assert set(files("a stage/usr", "*")) == set(files(prefix, "*"))
    run(*staged, "uninstall")
    assert all(path.is_dir() for path in Path("a stage").rglob("*"))
    shutil.rmtree("source")

    run(prefix / "bin/rsmar", "run", prefix / "share/rsmar/configs/bvp.json")
    assert Path("results/bvp/bvp.pdf").exists()
    run(prefix / "bin/rsmar", "init", "a study")
    assert "6 passed, 0 failed" in run("make", "-C", "a study", "figures", "baselines", "check",
                                       RSMAR_PYTHON="")
    for compiler in "cc", "c++":
        for name, package, answer in (("csr", "rsmar_sparse", "(1.667, -0.333, -1.333)"),
                                      ("matrix_free", "rsmar", "0.495, lifted")):
            flags = run("pkg-config", "--cflags", "--libs", package,
                        PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig").split()
            run(compiler, ROOT / f"examples/{name}.c", *flags)
            assert answer in run("./a.out", LD_LIBRARY_PATH=f"{prefix}/lib")
    assert "cholmod" not in run("ldd", prefix / "lib/librsmar.so")
    for library in prefix.glob("lib/*.[as]*"):
        names = re.findall(r"^\w+ \w (\S+)", run("nm", "-g", "--defined-only", library,
                                                 *["-D"] * (library.suffix != ".a")), re.M)
        assert names and all(name.startswith("rsmar_") for name in names)


def test_the_docs_show_the_examples_and_every_option():
    for path in (ROOT / "examples").glob("*.c"):
        assert path.read_text() in (ROOT / "docs/library.md").read_text()
    manual = (ROOT / "docs/rsmar.1").read_text().replace("\\-", "-")
    for command in re.findall(r"^  (\w+)", rsmar("--help"), re.M):
        for flag in re.findall(r"^  (-\S+)", rsmar(command, "--help"), re.M):
            assert flag in manual


def test_a_program_of_the_first_release_runs_with_this_library():
    run("cc", ROOT / "tests/release/caller.c", BUILD / "librsmar.so.1", "-lm")
    assert run("./a.out", LD_LIBRARY_PATH=str(BUILD)) == ""


@pytest.mark.parametrize("file, header", [("solvers/arnoldi/engine.c", "pinv/pipeline.h"),
                                          ("bindings/petsc/solve.c", "core/space.h")])
def test_an_include_from_above_fails_the_layers(file, header):
    for folder in "solvers", "support", "problems", "experiments", "bindings":
        shutil.copytree(ROOT / folder, folder)
    run(ROOT / "mk/layers")
    Path(file).write_text(f'#include "{header}"\n')
    with pytest.raises(subprocess.CalledProcessError):
        run(ROOT / "mk/layers")
