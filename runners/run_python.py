"""usage: run_python.py FILE.py:FUNCTION | MODULE:FUNCTION

Runs a Python function as a method of rsmar, through the protocol of docs/protocol.md.
It calls function(A, b, maxiter=..., callback=..., **options).
"""
import importlib
import importlib.util
import inspect
import json
import os
import sys
import traceback
from pathlib import Path
from typing import Any, Callable, NoReturn

UNAVAILABLE = 3
SYSTEM_PYTHON = "/usr/bin/python3"

try:
    import numpy as np
    import scipy.sparse
    import scipy.sparse.linalg
except ImportError as missing:
    # A distribution's SciPy is seen only by its own Python, which may not be first on the PATH.
    if (not os.environ.get("RSMAR_PYTHON") and os.path.exists(SYSTEM_PYTHON)):
        os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, "-B", *sys.argv],
                  {**os.environ, "RSMAR_PYTHON": SYSTEM_PYTHON})
    print(f"{sys.executable}: {missing}; install SciPy, or name another Python in RSMAR_PYTHON",
          file=sys.stderr)
    sys.exit(UNAVAILABLE)

PRINTED, REQUESTS, ANSWERS = sys.stdout, sys.stdout.buffer, sys.stdin.buffer


def request(line: str, vector: Any = b"") -> None:
    PRINTED.flush()  # what the method printed is then found where it happened
    REQUESTS.write(os.fsencode(line) + b"\n")
    REQUESTS.write(vector)
    REQUESTS.flush()


def answer(count: int) -> Any:
    numbers = np.empty(count)
    if ANSWERS.readinto(numbers) != numbers.nbytes:  # type: ignore[attr-defined]
        leave(1)
    return numbers


def leave(status: int) -> NoReturn:
    """At once: an exception could be caught by the method, and a thread of its own could linger."""
    sys.stderr.flush()
    PRINTED.flush()
    os._exit(status)


class CountingOperator(scipy.sparse.linalg.LinearOperator):  # type: ignore[misc]
    """A, with each product counted. A.tocsr() gives the entries, whose use is not counted."""

    def __init__(self) -> None:
        request("entries")
        rows, columns, count = map(int, answer(3))
        i, j, value = answer(3 * count).reshape(3, count)
        super().__init__(float, (rows, columns))
        self._entries = scipy.sparse.csr_matrix((value, (i.astype(int), j.astype(int))), self.shape)
        self.products = 0

    def _matvec(self, x: Any) -> Any:
        self.products += 1
        return self._entries @ x

    def _rmatvec(self, x: Any) -> Any:
        self.products += 1
        return self._entries.T @ x

    def tocsr(self) -> Any:
        return self._entries.copy()


def load(name: str) -> Callable[..., Any]:
    """Also tells rsmar which files the curve depends on: the function's, and those beside it."""
    source, _, function_name = name.rpartition(":")
    is_file = source.endswith(".py")
    folder = Path(source).resolve().parent if is_file else Path.cwd()
    sys.path[0] = str(folder)
    if is_file:
        spec = importlib.util.spec_from_file_location("rsmar_method", Path(source).resolve())
        assert spec and spec.loader
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    else:
        module = importlib.import_module(source)
    if not callable(getattr(module, function_name, None)):
        raise AttributeError(f"{source} has no function {function_name}")
    function: Callable[..., Any] = getattr(module, function_name)
    for each in list(sys.modules.values()):
        file = vars(each).get("__file__") if inspect.ismodule(each) else None
        is_local = file and folder in Path(file).parents and "site-packages" not in file
        if file and (is_local or each in (module, inspect.getmodule(function))):
            request(f"depends {file}")
    return function


def with_scipy_defaults(function: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    """SciPy's solvers stop at 1e-5 unless told otherwise, and its gmres reports no iterates."""
    if not getattr(function, "__module__", "").startswith("scipy."):
        return options
    takes = inspect.signature(function).parameters
    defaults = {"atol": 0.0, "callback_type": "x"}
    if not {"tol", "rtol"} & set(options):
        defaults["rtol" if "rtol" in takes else "tol"] = 1e-15
    return {**{name: value for name, value in defaults.items() if name in takes}, **options}


def main() -> None:
    function = load(sys.argv[1])
    options = with_scipy_defaults(function, json.loads(os.environ["RSMAR_OPTIONS"]))
    a = CountingOperator()

    def callback(x: Any) -> None:
        if np.iscomplexobj(x):
            raise TypeError("the iterate is complex, and experiments are real")
        x = np.ascontiguousarray(x, float).ravel()
        request(f"iterate {x.size} {a.products}", x.data)
        if not answer(1)[0]:
            leave(0)

    request("start")
    _, rows, _, maxiter = map(int, answer(4))
    function(a, answer(rows), **{"maxiter": maxiter, "callback": callback, **options})


def describe(error: BaseException) -> str:
    """In one line, with the last place in the user's own code."""
    own = [frame for frame in traceback.extract_tb(error.__traceback__)
           if frame.filename.startswith(sys.path[0]) and "site-packages" not in frame.filename
           and frame.filename != __file__]
    place = f"{os.path.relpath(own[-1].filename)}, line {own[-1].lineno}: " if own else ""
    return f"{place}{type(error).__name__}: {' '.join(str(error).split())}"


if __name__ == "__main__":
    try:
        main()
    except Exception as error:
        traceback.print_exc()
        print(describe(error), file=sys.stderr)
        leave(1)
    leave(0)
