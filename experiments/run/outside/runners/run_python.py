"""usage: run_python.py FILE.py:FUNCTION | MODULE:FUNCTION

Runs a Python function as a method of rsmar, through the protocol of docs/protocol.md.
It calls function(A, b, maxiter=..., callback=..., **options).
With RSMAR_PROBLEM, it calls function(**options) and sends the problem that this returns.
"""
import importlib
import importlib.util
import inspect
import json
import os
import sys
import threading
import traceback
from typing import Any, Callable

UNAVAILABLE = 3
SYSTEM_PYTHON = "/usr/bin/python3"
LOADED_AT_START = set(sys.modules)  # by the interpreter's own start-up files

try:
    import numpy as np
    import scipy.sparse

    import rsmar_counting
    import rsmar_problem
    import rsmar_scipy
    import rsmar_sources
    import rsmar_timing
    import rsmar_versions
    import rsmar_workers
    from rsmar_curve import IS_BEFORE_3, Curve, gather_from_workers
    from rsmar_protocol import Harness, Stop, leave
except ImportError as missing:
    # A distribution's SciPy is seen only by its own Python, which may not be first on the PATH.
    if (not os.environ.get("RSMAR_PYTHON") and os.path.exists(SYSTEM_PYTHON)):
        os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, "-B", *sys.argv],
                  {**os.environ, "RSMAR_PYTHON": SYSTEM_PYTHON})
    print(f"{sys.executable}: {missing}; install SciPy, or name another Python in RSMAR_PYTHON",
          file=sys.stderr)
    sys.exit(UNAVAILABLE)

BREAKDOWNS = ArithmeticError, np.linalg.LinAlgError


def import_file(path: str) -> Any:
    """Under its own name where that is free, by which a worker process finds it again."""
    folder, file = os.path.split(os.path.realpath(path))
    name, root = file[:-len(".py")], folder
    while os.path.exists(os.path.join(root, "__init__.py")) and root != os.path.dirname(root):
        root, package = os.path.split(root)
        name = f"{package}.{name}"
    sys.path[:0] = dict.fromkeys([folder, root])
    top = name.partition(".")[0]
    if all(part.isidentifier() for part in name.split(".")) and top not in sys.modules and \
            top not in sys.builtin_module_names:
        found = importlib.util.find_spec(name)
        if found and found.origin == os.path.join(folder, file):
            return importlib.import_module(name)
    spec = importlib.util.spec_from_file_location("rsmar_method", os.path.join(folder, file))
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load(name: str) -> Callable[..., Any]:
    source, _, function_name = name.rpartition(":")
    if source.endswith(".py"):
        module = import_file(source)
    else:
        sys.path.insert(0, os.getcwd())
        module = importlib.import_module(source)
    if not callable(getattr(module, function_name, None)):
        raise AttributeError(f"{source} has no function {function_name}")
    function: Callable[..., Any] = getattr(module, function_name)
    return function


def fetch_entries(harness: Harness) -> Any:
    rows, columns, count = harness.ask("entries", 3)
    i, j, value = harness.answer(3 * count).reshape(3, count)
    return scipy.sparse.csr_matrix((value, (i.astype(int), j.astype(int))), (rows, columns))


def takes_callback(function: Callable[..., Any]) -> bool:
    try:
        takes = inspect.signature(function).parameters
    except ValueError:  # compiled code need not say
        return True
    return "callback" in takes or any(p.kind == p.VAR_KEYWORD for p in takes.values())


def call(function: Callable[..., Any], curve: Curve) -> None:
    options, reruns = json.loads(os.environ["RSMAR_OPTIONS"]), "RSMAR_RERUN" in os.environ
    if rsmar_scipy.is_scipys(function):
        rsmar_scipy.run(function, curve, options, reruns)
    elif reruns:
        curve.rerun(lambda b, limit: function(curve.a, b, **{**options, "maxiter": limit}))
    elif not takes_callback(function):
        raise TypeError('the function takes no `callback`; give it one, or set "rerun": true')
    else:
        b = curve.b.copy()
        rsmar_timing.clock.restart()
        curve.take_returned(function(curve.a, b, **{
            "maxiter": curve.limit,
            "callback": lambda x, **values: curve.take(x, values=values), **options}))


def describe(error: BaseException) -> str:
    """In one line, with the last place in the user's own code."""
    own = [frame for frame in traceback.extract_tb(error.__traceback__)
           if os.path.isabs(frame.filename) and rsmar_sources.is_users(frame.filename)
           and not rsmar_sources.is_installed(frame.filename)
           and os.path.dirname(frame.filename) != os.path.dirname(__file__)]
    place = f"{os.path.relpath(own[-1].filename)}, line {own[-1].lineno}: " if own else ""
    return f"{place}{type(error).__name__}: {' '.join(str(error).split())}"


def name_versions(harness: Harness) -> None:
    harness.request("\n".join(rsmar_versions.notices(rsmar_versions.loaded() - LOADED_AT_START)))


def run_curve(harness: Harness, function: Callable[..., Any], entries: Any) -> None:
    curve = Curve(harness, rsmar_counting.CountingOperator(entries))
    try:
        call(function, curve)
    except Stop:
        pass
    except BREAKDOWNS:
        if curve.step == 0:
            raise
        traceback.print_exc()
        harness.request("breakdown")
    except SystemExit as end:
        if end.code:
            raise


def run(harness: Harness) -> None:
    function = load(sys.argv[1])
    name_versions(harness)  # now as well, since the method may crash
    if "RSMAR_PROBLEM" in os.environ:
        rsmar_problem.send(harness, function(**json.loads(os.environ["RSMAR_OPTIONS"])))
        return
    entries = fetch_entries(harness)
    if not IS_BEFORE_3 and not rsmar_timing.RUNS:
        rsmar_counting.count_sparse_copies(entries)
    for _ in range(rsmar_timing.RUNS or 1):
        run_curve(harness, function, entries)


def main() -> None:
    harness = rsmar_timing.TimingHarness() if rsmar_timing.RUNS else Harness()
    rsmar_workers.open_file()
    rsmar_sources.watch()
    try:
        run(harness)
    except Exception as error:
        traceback.print_exc()
        name_versions(harness)
        print(describe(error), file=sys.stderr)
        leave(1)
    gather_from_workers()
    if rsmar_counting.tally.is_declared:
        harness.request("declared")
    if rsmar_counting.tally.has_dense_copy:
        harness.request("copied")
    files = list(rsmar_sources.files())
    name_versions(harness)
    if not any("\n" in file for file in files):
        harness.request("".join(f"depends {file}\n" for file in files) + "end")
    # A normal exit flushes the method's files, but would wait for ever for a thread of its own.
    watchdog = threading.Timer(5, leave, [0])
    watchdog.daemon = True
    watchdog.start()


if __name__ == "__main__" and sys.argv[1] == "--requirements":  # for `rsmar init`
    print(f"{sys.version_info[0]}.{sys.version_info[1]}")
    print(f"numpy=={np.__version__}\nscipy=={scipy.__version__}")
elif __name__ == "__main__":
    main()
elif __name__ == "__mp_main__":  # a worker that multiprocessing has spawned
    rsmar_sources.watch()
    rsmar_counting.count_sparse_copies()
