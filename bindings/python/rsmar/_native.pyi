from typing import Any, Callable, Optional

from numpy.typing import NDArray

_Array = NDArray[Any]
_Product = Optional[Callable[[bytearray], _Array]]
version: str


def open_system(rows: int, columns: int, is_complex: bool, structure: str,
                row_start: _Array = ..., column: _Array = ..., value: _Array = ...,
                imaginary: Optional[_Array] = ..., /) -> object: ...


def solve(system: object, options: dict[str, Any], count: int, b: _Array, x0: Optional[_Array],
          x: _Array, null_count: int, null_space: Optional[_Array], left_null_count: int,
          left_null_space: Optional[_Array], a: tuple[_Product, _Product],
          m: tuple[_Product, _Product], monitor: Optional[Callable[[bytearray], object]],
          /) -> list[dict[str, Any]]: ...


def null_space(system: object, options: dict[str, Any], left: bool,
               /) -> tuple[dict[str, Any], bytearray, bytearray, bytearray, bytearray]: ...


def describe(options: dict[str, Any], /) -> tuple[str, int]: ...
