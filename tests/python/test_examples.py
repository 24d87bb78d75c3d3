"""The examples, and the Python in the docs. They check themselves."""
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
