"""Argument checks. Each takes keywords, so that its message can name the argument."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np


class InfeasibleError(ValueError):
    """The input is physically possible, but no plant can do what is asked of it."""


def _require(wanted: str, holds: Callable[[Any], Any], arguments: dict[str, Any]) -> None:
    for name, value in arguments.items():
        if isinstance(value, float | int) and -np.inf < value < np.inf and holds(value):
            continue
        values = np.asarray(value)
        if values.dtype.kind not in "iuf":
            raise ValueError(f"{name} must be {wanted}, not {value!r}")
        wrong = ~(np.isfinite(values) & holds(values))
        if wrong.any():
            raise ValueError(f"{name} must be {wanted}, not {values[wrong].flat[0]:g}")


def finite(**arguments: Any) -> None:
    _require("a finite number", lambda _: True, arguments)


def positive(**arguments: Any) -> None:
    _require("a positive number", lambda value: value > 0, arguments)


def non_negative(**arguments: Any) -> None:
    _require("zero or a positive number", lambda value: value >= 0, arguments)


def between(low: float, high: float, /, **arguments: Any) -> None:
    _require(f"from {low:g} to {high:g}", lambda value: (value >= low) & (value <= high), arguments)


def fraction(**arguments: Any) -> None:
    _require("a fraction from 0 to 1", lambda value: (value >= 0) & (value <= 1), arguments)


def count(**arguments: Any) -> None:
    for name, value in arguments.items():
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
            raise ValueError(f"{name} must be a whole number, 1 or more, not {value!r}")
