"""Adds to a repaired wheel the licence of each library that was copied in, and where its source is.

usage: add_licences.py PLAIN.whl REPAIRED.whl

The libraries are those of the Debian or Ubuntu system that the plain wheel was built on.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

BINARIES = "rsmar/_native.abi3.so", "rsmar_harness/rsmar"
COMPILED_IN = Path("/usr/include/fast_float/fast_float.h")  # a library of headers alone
COMMON = Path("/usr/share/common-licenses")
HASH_IN_NAME = re.compile(r"-[0-9a-f]{8}(?=\.)")  # auditwheel gives each copy one
PREFACE = """This wheel holds copies of the libraries below, as {system} built them.
Only their names and search paths were changed. Some are under the GPL, which binds whoever passes
the wheel on. The files beside this one give each one's copyright and licence. Where they refer to
{common}, that text is in common-licenses/ here.
"""


def output(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def loaded_by(plain: Path, folder: Path) -> dict[str, Path]:
    """The files that the extension and the program load, by their names."""
    with zipfile.ZipFile(plain) as wheel:
        binaries = [wheel.extract(name, folder) for name in BINARIES]
    paths = [Path(found).resolve() for found in re.findall(r"=> (/\S+)", output("ldd", *binaries))]
    return {path.name: path for path in paths}


def package_of(path: Path) -> str:
    """dpkg may know a file in /usr/lib by its name in /lib."""
    owners = output("dpkg-query", "--search", "*" + str(path).removeprefix("/usr"))
    return owners.splitlines()[0].split(": ")[0]


def add_licence(copy: Path, original: Path, licences: Path) -> str:
    """Returns the library's entry in the list."""
    fields = "${Package}\n${source:Package}\n${source:Version}\n${Homepage}"
    package, source, version, home = output(
        "dpkg-query", "--show", f"--showformat={fields}", package_of(original)).split("\n")
    shutil.copyfile(f"/usr/share/doc/{package}/copyright", licences / f"{source}.txt")
    return (f"\n{copy.name}\n  licence: {source}.txt\n"
            f"  source:  apt-get source {source}={version}\n"
            + (f"  project: {home}\n" if home else ""))


def main(plain: Path, repaired: Path) -> None:
    system = re.findall(r'PRETTY_NAME="(.*)"', Path("/etc/os-release").read_text())[0]
    with tempfile.TemporaryDirectory(dir=repaired.parent) as name:
        folder = Path(name)
        originals = loaded_by(plain, folder / "plain")
        output(sys.executable, "-m", "wheel", "unpack", "--dest", folder / "unpacked", repaired)
        (root,) = (folder / "unpacked").iterdir()
        licences = next(root.glob("*.dist-info")) / "licenses/bundled"
        shutil.copytree(COMMON, licences / COMMON.name)
        entries = [add_licence(copy, originals[HASH_IN_NAME.sub("", copy.name)], licences)
                   for copy in sorted((root / "rsmar.libs").iterdir())]
        if COMPILED_IN.exists():
            entries.append(add_licence(COMPILED_IN, COMPILED_IN, licences))
        (licences / "README.txt").write_text(PREFACE.format(system=system, common=COMMON)
                                             + "".join(entries))
        output(sys.executable, "-m", "wheel", "pack", "--dest-dir", folder, root)
        os.replace(next(folder.glob("*.whl")), repaired)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
