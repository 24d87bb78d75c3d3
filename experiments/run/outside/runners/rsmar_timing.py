"""Timed runs. The runner reads its own clock, which stands still during the runner's own work."""
import os
from time import perf_counter
from typing import Any, Callable, Optional

from rsmar_protocol import Harness

RUNS = int(os.environ.get("RSMAR_TIMED_RUNS", 0))


class Clock:
    def __init__(self) -> None:
        self._start = 0.0
        self._stopped_at: Optional[float] = None

    def restart(self) -> None:
        self._start = perf_counter()

    def reading(self) -> float:
        return (self._stopped_at or perf_counter()) - self._start

    def stopped_during(self, work: Callable[..., Any]) -> Callable[..., Any]:
        def stopped(*arguments: Any, **options: Any) -> Any:
            if self._stopped_at:
                return work(*arguments, **options)
            self._stopped_at = stopped_at = perf_counter()
            try:
                return work(*arguments, **options)
            finally:
                self._stopped_at = None
                self._start += perf_counter() - stopped_at
        return stopped if RUNS else work


clock = Clock()


class TimingHarness(Harness):
    """It sends times in the place of iterates, and seldom, so that rsmar stays asleep."""

    def __init__(self) -> None:
        super().__init__()
        self._last_step = int(os.environ["RSMAR_LAST_STEP"])
        self._held: list[str] = []
        self._sent_at = perf_counter()

    def request(self, line: str, vector: Any = b"") -> None:
        if not line.startswith("value "):
            super().request("\n".join([*self._held, line]), vector)
            self._held, self._sent_at = [], perf_counter()

    def iterate(self, x: Any, products: int, step: int) -> None:
        line = f"time {step} {clock.reading()!r}"
        self.is_complete = step >= self._last_step
        if self.is_complete or perf_counter() > self._sent_at + 0.5:
            self.request(line)
        else:
            self._held.append(line)
        if self.is_complete:
            self.request(f"last {x.size}", x.data)
