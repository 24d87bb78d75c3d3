"""Every test runs in a folder of its own, with its own cache and a mirror that is closed."""
import os
import socket
import sys

import pytest

from server import Server


@pytest.fixture(autouse=True)
def sandbox(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("RSMAR_PYTHON", sys.executable)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("RSMAR_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("RSMAR_CACHE", str(tmp_path / "cache"))
        yield


@pytest.fixture
def server(monkeypatch):
    with Server() as running:
        monkeypatch.setenv("RSMAR_MIRROR", running.url)
        yield running
