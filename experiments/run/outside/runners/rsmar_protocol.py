"""The method's end of docs/protocol.md."""
import os
import sys
from typing import Any, NoReturn

import numpy as np


class Stop(BaseException):
    """Unwinds the method when its curve is complete, so that it closes its files."""


def leave(status: int) -> NoReturn:
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


class Harness:
    """It takes over the standard streams. What the method prints then goes to its log."""

    def __init__(self) -> None:
        self._answers, self._requests = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        self.is_complete = False

    def request(self, line: str, vector: Any = b"") -> None:
        self._requests.write(os.fsencode(line) + b"\n")
        self._requests.write(vector)
        self._requests.flush()

    def answer(self, count: int) -> Any:
        numbers = np.empty(count)
        if self._answers.readinto(numbers.data) != numbers.nbytes:
            leave(1)
        return numbers

    def ask(self, line: str, count: int) -> list[int]:
        self.request(line)
        return [int(number) for number in self.answer(count)]

    def iterate(self, x: Any, products: int, step: int) -> None:
        self.request(f"iterate {x.size} {products} {step}", x.data)
        self.is_complete = not self.answer(1)[0]
