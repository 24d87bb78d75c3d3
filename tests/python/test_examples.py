"""The examples, and the Python in the docs. They check themselves."""
import importlib.metadata
import re
import subprocess
import sys

import pytest

from helpers import ROOT


@pytest.mark.parametrize("name", ["neumann", "free_body"])
def test_example(name, tmp_path):
    picture = tmp_path / "picture.png"
    subprocess.run([sys.executable, ROOT / f"examples/{name}.py", picture], check=True)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_page(page):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, names)
    assert names["result"].converged


def test_the_wheel_has_a_licence_and_a_source_for_each_library_in_it():
    files = importlib.metadata.files("rsmar")
    bundled = {file.name: file for file in files if "bundled" in file.parts}
    libraries = [file.name for file in files if file.parts[0] == "rsmar.libs"]
    assert len(libraries) > 5 and "GPL-2" in bundled
    for name in libraries:
        entry = re.search(re.escape(name) + r"\n  licence: (.+)\n  source: +apt-get source .+=.+",
                          bundled["README.txt"].read_text())
        assert "opyright" in bundled[entry[1]].read_text()
