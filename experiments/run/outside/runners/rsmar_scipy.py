"""Calls the solvers of scipy.sparse.linalg so that steps and limits mean what they do here."""
import inspect
import os
from typing import Any, Callable

import numpy as np

from rsmar_counting import tally
from rsmar_curve import IS_BEFORE_3, Curve
from rsmar_timing import clock

Solver = Callable[..., Any]
Options = dict[str, Any]
CYCLIC = "gmres", "lgmres", "gcrotmk"  # they call back once a restart cycle


def is_scipys(function: Solver) -> bool:
    return getattr(function, "__module__", "").startswith("scipy.")


def with_defaults(solver: Solver, options: Options) -> Options:
    """By itself it stops at 1e-5. A cycle must end where the case's tolerance is met, since only
    its end is seen."""
    takes = inspect.signature(solver).parameters
    defaults = {"atol": 0.0, "btol": 0.0, "conlim": 0.0, "callback_type": "x"}
    asked = float(os.environ.get("RSMAR_TOLERANCE", 0))
    is_asked = asked > 0 and solver.__name__ in CYCLIC and not IS_BEFORE_3
    if not {"tol", "rtol"} & set(options):
        defaults["rtol" if "rtol" in takes else "tol"] = asked * (1 - 1e-5) if is_asked else 1e-15
    return {**{name: value for name, value in defaults.items() if name in takes}, **options}


class Cycles:
    """Each product is a step, unless it is with an iterate, for that iterate's residual."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.multiplied: list[int] = []
        self.is_resumed = False
        curve.a.observer = self.observe

    @clock.stopped_during
    def observe(self, vector: Any) -> None:
        if self.is_resumed and np.array_equal(vector, self.curve.last):
            tally.products -= 1  # one unbroken call has this residual already
        self.multiplied.append(hash(vector.tobytes()))

    @clock.stopped_during
    def take(self, x: Any) -> None:
        iterates = hash(x.tobytes()), hash(self.curve.last.tobytes())
        steps = sum(vector not in iterates for vector in self.multiplied)
        if steps > 0:
            self.multiplied.clear()
            self.is_resumed = False
            self.curve.take(x, self.curve.step + steps)


def gmres_within(solver: Solver, cycles: Cycles, b: Any, limit: int, options: Options) -> Any:
    """Its `maxiter` counts cycles, so a last, shorter cycle takes a call of its own."""
    curve = cycles.curve
    restart = min(options.get("restart") or 20, len(b))
    while True:
        before, left = curve.step, limit - curve.step
        x, info = solver(curve.a, b, **{**options, "restart": min(restart, left),
                                        "maxiter": max(left // restart, 1)}, callback=cycles.take)
        curve.take_returned(x, cycles.take)
        if info <= 0 or curve.harness.is_complete or not before < curve.step < limit:
            return x, info
        options, cycles.is_resumed = {**options, "x0": x}, True


def first_cycle_within(name: str, limit: int, options: Options) -> Options:
    """The first cycle is plain GMRES, of inner_m steps, or of m + k."""
    m = options.get("m", 20)
    if name == "lgmres" and options.get("inner_m", 30) > limit:
        return {**options, "inner_m": limit}
    if name == "gcrotmk" and m + (options.get("k") or m) > limit:
        return {**options, "m": limit, "k": 0}
    return options


def with_limit(solver: Solver, curve: Curve, b: Any, limit: int, options: Options) -> Any:
    """For `rerun`. A limit among the options still holds."""
    name = "iter_lim" if solver.__name__ == "lsqr" else "maxiter"
    if solver.__name__ != "gmres" or name in options:
        return solver(curve.a, b, **{**options, name: min(limit, options.get(name) or limit)})
    restart = min(options.get("restart") or 20, len(b))
    options = {key: value for key, value in options.items() if key != "callback_type"}
    for length, cycles in (restart, limit // restart), (limit % restart, 1):
        if length * cycles > 0:
            tally.products -= "x0" in options and tally.products > 0
            options.update(restart=length, maxiter=cycles)
            options["x0"] = solver(curve.a, b, **options)[0]
    return options["x0"]


def run(solver: Solver, curve: Curve, options: Options, reruns: bool) -> None:
    takes, name = inspect.signature(solver).parameters, solver.__name__
    options = with_defaults(solver, options)
    clock.restart()
    if not {"maxiter", "iter_lim"} & set(takes):
        curve.take_returned(solver(curve.a.tocsr(), curve.b, **options))
        return
    if name in CYCLIC and not (reruns and name == "gmres"):
        curve.harness.request("cycles")
    elif reruns or "callback" not in takes:
        return curve.rerun(lambda b, limit: with_limit(solver, curve, b, limit, options))
    cycles = Cycles(curve) if name in CYCLIC and not IS_BEFORE_3 else None
    take: Any = cycles.take if cycles else curve.take
    options = first_cycle_within(name, curve.limit, options) if cycles else options
    if cycles and name == "gmres" and "maxiter" not in options:
        x, info = gmres_within(solver, cycles, curve.b, curve.limit, options)
    else:
        x, info = solver(curve.a, curve.b, **{"maxiter": curve.limit, **options}, callback=take)
        curve.take_returned(x, take)
    if info < 0:
        curve.harness.request("breakdown")
