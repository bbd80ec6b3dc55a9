"""Which cells are numbers, and whether a point or a comma is their decimal mark."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit.tables._grid import STORED


class Kind(IntEnum):
    BLANK = 0
    MISSING = 1  # n/a
    BOUND = 2  # <2
    WORDS = 3
    PLAIN = 4  # 1500
    POINT = 5  # 1.5 and 1,500.0
    COMMA = 6  # 1,5 and 1.500,0
    EITHER = 7  # 1,500 and 1.500


MARKS = {".": Kind.POINT, ",": Kind.COMMA}

_GAPS = " \xa0\u2009\u202f'’"
_MINUS_SIGNS = "−–"
_MISSING = re.compile(
    r"[-–—?.*/_]+|n[./]?[ad]\.?|nan|null|none|nil|missing|#(n/a|nv|div/0!|value!|ref!|num!|name\?)",
    re.IGNORECASE,
)
_BOUND = re.compile(r"[<>≤≥]=?\s*([\d.,]+|lo[dq]|m?dl)|bdl", re.IGNORECASE)
_DIGIT_SHAPES = str.maketrans("23456789", "1" * 8)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands}{_GAPS}]\d{{3}})+)"
    number = rf"({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+{_MINUS_SIGNS}]?\d{{1,3}})?"
    return re.compile(rf"'?[-+{_MINUS_SIGNS}]?{number}", re.ASCII)


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.BLANK
    if cell.endswith(STORED):
        return Kind.PLAIN if is_number(cell.rstrip(STORED)) else Kind.WORDS
    cell = cell.translate(_FULL_WIDTH)
    point, comma = _WITH_POINT.fullmatch(cell), _WITH_COMMA.fullmatch(cell)
    if point and comma:
        if "e" in cell.lower() and ("." in cell or "," in cell):  # nobody groups a mantissa
            return Kind.POINT if "." in cell else Kind.COMMA
        return Kind.EITHER if "." in cell or "," in cell else Kind.PLAIN
    if point or comma:
        return Kind.POINT if point else Kind.COMMA
    if _MISSING.fullmatch(cell):
        return Kind.MISSING
    return Kind.BOUND if _BOUND.match(cell) else Kind.WORDS


def is_number(cell: str) -> bool:
    return kind_of(cell) >= Kind.PLAIN


def kinds_of(cells: NDArray[Any]) -> NDArray[np.int8]:
    """The kind of each cell. 27.5 and 31.8 have one shape, 11.1, and a column has few shapes."""
    if cells.size == 0:
        return np.zeros(cells.shape, dtype=np.int8)
    shapes = "\0".join(cells.ravel().tolist()).translate(_DIGIT_SHAPES).split("\0")
    codes, distinct = pd.factorize(np.array(shapes, dtype=object))
    kinds = np.array([kind_of(shape) for shape in distinct], dtype=np.int8)
    return kinds[codes].reshape(cells.shape)


def values_of(cells: Sequence[str], decimal: str) -> NDArray[np.float64]:
    """The values of cells that are numbers when `decimal` is the decimal mark."""
    text = "\0".join(cells)
    if decimal == "," and STORED in text:
        text = "\0".join(c.replace(".", ",") if c.endswith(STORED) else c for c in cells)
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
    for ignored in _GAPS + STORED + ("," if decimal == "." else "."):
        text = text.replace(ignored, "")
    for minus in _MINUS_SIGNS:
        text = text.replace(minus, "-")
    return np.fromiter(map(float, text.replace(",", ".").split("\0")), np.float64, len(cells))


def marks_in(kinds: NDArray[np.int8]) -> set[str]:
    """The decimal marks for which these cells give proof."""
    return {mark for mark, kind in MARKS.items() if (kinds == kind).any()}


def either_way(cell: str) -> str:
    """The end of the message for a number that has two readings."""
    point, comma = (values_of([cell], mark)[0] for mark in ".,")
    return (
        f"may be {point:g} or {comma:g}, and the rest of the sheet does not settle it. "
        f'Give decimal="." for {point:g} or decimal="," for {comma:g}.'
    )
