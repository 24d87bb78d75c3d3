"""A file through which the method's worker processes report to the process that started them."""
import atexit
import os
import tempfile
from typing import Iterator

_VARIABLE = "RSMAR_WORKER_FILE"
_owner = _reader = -1


def open_file() -> None:
    """Call this in the method's own process, before it can start another."""
    global _owner, _reader
    _owner = os.getpid()
    if hasattr(os, "memfd_create") and os.path.isdir(f"/proc/{_owner}/fd"):
        _reader = os.memfd_create("rsmar")
        os.environ[_VARIABLE] = f"/proc/{_owner}/fd/{_reader}"
    else:
        _reader, os.environ[_VARIABLE] = tempfile.mkstemp()
        atexit.register(lambda: None if is_worker() else os.remove(os.environ[_VARIABLE]))


def is_worker() -> bool:
    return os.getpid() != _owner


def report(kind: str, words: str) -> None:
    """One append is atomic."""
    file = os.open(os.environ[_VARIABLE], os.O_WRONLY | os.O_APPEND)
    os.write(file, os.fsencode(f"{kind} {words}\0"))
    os.close(file)


def new_reports() -> Iterator[list[str]]:
    """Each is a kind and its words."""
    unread = os.fstat(_reader).st_size - os.lseek(_reader, 0, os.SEEK_CUR)
    for line in os.fsdecode(os.read(_reader, unread)).split("\0")[:-1] if unread else ():
        yield line.split(" ", 1)
