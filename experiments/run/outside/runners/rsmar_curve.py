"""Hands a method's iterates to rsmar, with the products and the steps that each took."""
import os
from typing import Any, Callable, Optional

import numpy as np

import rsmar_sources
import rsmar_workers
from rsmar_counting import CountingOperator, tally
from rsmar_protocol import Harness, Stop, leave
from rsmar_timing import clock

# Before version 3, a config's curves stay as its baseline may have recorded them.
IS_BEFORE_3 = int(os.environ.get("RSMAR_CONFIG_VERSION", 3)) < 3


def gather_from_workers() -> None:
    for kind, words in rsmar_workers.new_reports():
        if kind == "file":
            rsmar_sources.note(words)
        else:
            tally.add(int(words), kind == "declared")


def as_iterate(x: Any) -> Any:
    if np.iscomplexobj(x):
        raise TypeError("the iterate is complex, and experiments are real")
    return np.ascontiguousarray(x, float).ravel()


def as_name(name: str) -> str:
    if not name.isidentifier():
        raise ValueError(f"the callback got a value named {name!r}, which is not one word")
    return name


def as_number(name: str, value: Any) -> float:
    number = np.asarray(value)
    if number.size != 1 or number.dtype.kind not in "biuf":
        raise TypeError(f"the callback's {name} must be one real number; found {value!r:.60}")
    return float(number.item())


class Curve:
    def __init__(self, harness: Harness, a: CountingOperator) -> None:
        self.harness, self.a = harness, a
        _, rows, columns, self.limit = harness.ask("start", 4)
        self.b = harness.answer(rows)
        self.last, self.step = np.zeros(columns), 0
        self._calls_after_end = 0
        harness.is_complete, tally.products = False, 0

    @clock.stopped_during
    def take(self, x: Any, step: Optional[int] = None,
             values: Optional[dict[str, Any]] = None) -> None:
        """A method that has reached its own limit is left to return. One that goes on although it
        was stopped twice must have caught the exception."""
        if self.harness.is_complete:
            self._calls_after_end += 1
            if self._calls_after_end > 2:
                leave(0)
            raise Stop
        gather_from_workers()
        if self.step == 0 and tally.products == 0 and not np.any(x) and not IS_BEFORE_3:
            return  # x0 is no step
        self.last, self.step = as_iterate(x).copy(), step or self.step + 1
        for name, value in (values or {}).items():
            if value is not None:
                self.harness.request(f"value {as_name(name)} {as_number(name, value)!r}")
        self.harness.iterate(self.last, tally.products, self.step)
        if self.harness.is_complete and self.step < self.limit:
            raise Stop

    def x_in(self, returned: Any) -> Any:
        """None if there is none."""
        x = returned[0] if isinstance(returned, tuple) and returned else returned
        x = getattr(x, "x", x)
        return as_iterate(x) if isinstance(x, np.ndarray) and x.size == self.last.size else None

    def _is_a_gain(self, x: Any) -> bool:
        products, entries = tally.products, self.a.tocsr()
        now, before = (np.linalg.norm(self.b - entries @ each) for each in (x, self.last))
        tally.products = products
        return bool(now < before / 100)

    @clock.stopped_during
    def take_returned(self, returned: Any, take: Optional[Callable[[Any], None]] = None) -> None:
        """What a method returns is its last iterate, though it may not have been called back."""
        x = None if self.harness.is_complete else self.x_in(returned)
        if x is None or (self.step > 0 and np.array_equal(x, self.last)):
            return
        if not IS_BEFORE_3 or self._is_a_gain(x):
            (take or self.take)(x)

    def rerun(self, solve: Callable[[Any, int], Any]) -> None:
        """`solve` takes b and a limit. Each x is charged the products of its own call."""
        while not self.harness.is_complete and (limit := self.harness.ask("limit", 1)[0]):
            tally.products, b = 0, self.b.copy()
            clock.restart()
            self._take_rerun(solve(b, limit), limit)

    @clock.stopped_during
    def _take_rerun(self, returned: Any, limit: int) -> None:
        x = self.x_in(returned)
        if x is None:
            raise TypeError(f'with "rerun", it must return an x of length {self.last.size}')
        gather_from_workers()
        self.step = limit
        self.harness.iterate(x, tally.products, limit)
