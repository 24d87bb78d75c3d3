"""The tarball builds and installs, and what it installs works with the sources gone."""
import ctypes
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers import BUILD, ROOT, files, rsmar, write

pytestmark = pytest.mark.plain_build


def run(*words, **environment):
    inherited = {name: value for name, value in os.environ.items()
                 if not name.startswith("MAKE") and name not in ("BUILD", "MFLAGS")}
    return subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE, text=True,
                          env={**inherited, **environment}).stdout


@pytest.mark.long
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


def test_headers_of_another_suitesparse_are_refused():
    write("other/cholmod.h", "#include <suitesparse/cholmod.h>\n#undef CHOLMOD_MAIN_VERSION\n"
                             "#define CHOLMOD_MAIN_VERSION 99\n")
    words = ["make", "-C", ROOT, f"BUILD={Path.cwd()}", Path.cwd() / "suitesparse-matches"]
    run(*words)
    done = subprocess.run([*words, f"SUITESPARSE_CFLAGS=-isystem {Path.cwd()}/other"], text=True,
                          capture_output=True)
    assert done.returncode != 0 and "headers are those of CHOLMOD 99" in done.stderr


def test_numbers_are_read_without_fast_float():
    run("c++", "-std=c++17", "-shared", "-fPIC", "-DWITHOUT_FAST_FLOAT", "-I", ROOT,
        ROOT / "support/decimal.cc", "-o", "decimal.so")
    read = ctypes.CDLL("./decimal.so").decimal_read
    read.restype = ctypes.c_char_p
    for word in "0.1 -2.5e-3 1e999 -1e999 1e-999 4.9e-324 9007199254740993 inf .5 7.".split():
        text, value = ctypes.create_string_buffer(f"{word},1".encode()), ctypes.c_double(3)
        rest = read(text, ctypes.byref(text, len(word) + 2), ctypes.byref(value))
        assert (value.value, rest) == (float(word), b",1")


@pytest.mark.parametrize("remote, public", [
    ("https://me:secret@example.org/a/rsmar.git", "https://example.org/a/rsmar.git"),
    ("git@example.org:a/rsmar.git", "https://example.org/a/rsmar.git"),
    ("ssh://git@example.org:22/a/rsmar", "https://example.org/a/rsmar"),
    ("/srv/my rsmar", "file:///srv/my%20rsmar")])
def test_a_studys_requirement_is_one_that_a_referee_can_fetch(remote, public):
    shutil.copytree(ROOT / "mk", "checkout/mk")
    for words in (["init", "-q"], ["remote", "add", "origin", remote],
                  ["-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-qm.",
                   "--allow-empty"]):
        subprocess.run(["git", "-C", "checkout", *words], check=True)
    commit = subprocess.check_output(["git", "-C", "checkout", "rev-parse", "HEAD"], text=True)
    assert subprocess.check_output("checkout/mk/origin", text=True) == (
        f"rsmar @ git+{public}@{commit}")


def test_a_studys_workflow_installs_what_the_build_needs():
    groups = re.search(r"^packages_of\(\) \{.*?^\}", (ROOT / "mk/packages").read_text(),
                       re.M | re.S)[0]
    needed = subprocess.check_output(
        ["sh", "-c", f"{groups}; for g in library program figures python; do packages_of $g; done"],
        text=True)
    workflow = (ROOT / "experiments/commands/study/workflow.yml").read_text()
    assert set(needed.split()) <= set(workflow.split()) and "-r requirements.txt" in workflow
