"""Notes every file that the method reads, since its curve depends on them."""
import importlib.machinery
import os
import pathlib
import sys
import sysconfig
from typing import Any, Iterator

import numpy as np
import scipy

import rsmar_workers

_LIBRARIES = tuple(os.path.dirname(module.__file__ or "") + os.sep for module in (np, scipy))
_SYSTEM = tuple(folder + os.sep for folder in (
    "/proc", "/sys", "/dev", sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib")))
_read: set[str] = set()
_written: set[str] = set()


def is_installed(path: str) -> bool:
    return "site-packages" in path or "dist-packages" in path


def is_users(path: str) -> bool:
    """NumPy and SciPy are known by their versions instead."""
    return not path.startswith(_LIBRARIES) and (is_installed(path) or not path.startswith(_SYSTEM))


def _absolute(path: Any) -> str:
    """Links stay in it, since they may be pointed elsewhere."""
    name: str = os.fsdecode(path)
    return name if os.path.isabs(name) else os.path.join(os.getcwd(), name)


def note(path: Any, is_written: bool = False) -> None:
    name = _absolute(path)
    if name in _written or name in _read or not is_users(name):
        return
    (_written if is_written else _read).add(name)
    if rsmar_workers.is_worker() and not is_written:
        rsmar_workers.report("file", name)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int):
        if "__pycache__" not in os.fsdecode(arguments[0]):
            note(arguments[0], bool(arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)))
    elif event in ("ctypes.dlopen", "sqlite3.connect") and arguments[0]:
        note(arguments[0])
    elif event == "subprocess.Popen":
        for word in filter(os.path.isfile, arguments[1]):
            note(word)


def _note_calls(owner: Any, name: str) -> None:
    """Looking for a file, or reading a link, raises no audit event."""
    function = getattr(owner, name)

    def noting(path: Any, *arguments: Any, **options: Any) -> Any:
        if isinstance(path, (str, os.PathLike)) and (name == "readlink" or not os.path.isdir(path)):
            note(path)
        return function(path, *arguments, **options)
    setattr(owner, name, noting)


def _compile_afresh() -> None:
    """Python trusts its cache after an edit that keeps a file's size and second."""
    loader: Any = importlib.machinery.SourceFileLoader
    cached = loader.get_code

    def get_code(self: Any, name: str) -> Any:
        if is_installed(self.path) or not is_users(self.path):
            return cached(self, name)
        return self.source_to_code(self.get_data(self.path), self.path)
    loader.get_code = get_code


def watch() -> None:
    for owner, name in ((os, "readlink"), (os.path, "exists"), (os.path, "isfile"),
                        (pathlib.Path, "exists"), (pathlib.Path, "is_file")):
        _note_calls(owner, name)
    _compile_afresh()
    sys.addaudithook(_audit)


def files() -> Iterator[str]:
    """With the modules that Python loads from its cache or as machine code."""
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str):
            note(file)
    yield from (os.path.join(library, "version.py") for library in _LIBRARIES)
    yield from sorted(_read)
