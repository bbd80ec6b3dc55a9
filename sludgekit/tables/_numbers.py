"""Which cells are numbers, and whether a point or a comma is their decimal mark."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from sludgekit.tables._errors import TableError

# Ends a number that a workbook or a frame holds as a number: its point is a decimal point anywhere.
STORED = "\x01"
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\xad\x1a" + STORED


class Kind(IntEnum):
    BLANK = 0
    MISSING = 1  # n/a
    BOUND = 2  # <2
    WORDS = 3
    PLAIN = 4  # 1500
    POINT = 5  # 1.5 and 1,500.0
    COMMA = 6  # 1,5 and 1.500,0
    EITHER = 7  # 1,500 and 1.500


_MARKS = {".": Kind.POINT, ",": Kind.COMMA}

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


def shown(cell: str) -> str:
    return cell.removesuffix(STORED)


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


def why_unread(cell: str) -> str:
    causes = {Kind.MISSING: "marks a missing value", Kind.BOUND: "is a limit, not a measurement"}
    return causes.get(kind_of(cell), "is not a number")


def kinds_of(cells: Sequence[str]) -> NDArray[np.int8]:
    """The kind of each cell. 27.5 and 31.8 have one shape, 11.1, and a column has few shapes."""
    shapes = "\0".join(cells).translate(_DIGIT_SHAPES).split("\0")[: len(cells)]
    known = {shape: int(kind_of(shape)) for shape in set(shapes)}
    return np.fromiter(map(known.__getitem__, shapes), np.int8, len(cells))


def is_numeric(kinds: NDArray[np.int8]) -> NDArray[np.bool_]:
    """A column is numeric unless words outnumber its numbers."""
    numbers = ((kinds >= Kind.PLAIN) | (kinds == Kind.BOUND)).sum(axis=0)
    return numbers >= (kinds == Kind.WORDS).sum(axis=0)


def marks_in(kinds: NDArray[np.int8]) -> set[str]:
    """The decimal marks for which these cells give proof."""
    return {mark for mark, kind in _MARKS.items() if (kinds == kind).any()}


def values_of(
    cells: Sequence[str],
    kinds: NDArray[np.int8],
    where: Callable[[int], str],
    given: str | None = None,
    usual: str | None = None,
) -> NDArray[np.float64]:
    """A column's values, with NaN for each cell that is no number. `where` names a cell.

    The decimal mark is the one `given`, or else that the cells prove, or else the `usual` one.
    """

    def first(kind: Kind) -> str:
        return where(int(np.argmax(kinds == kind)))

    proven = marks_in(kinds)
    if given and (wrong := proven - {given}):
        raise TableError(f'In {first(_MARKS[wrong.pop()])} is not a number with decimal="{given}".')
    if len(proven) == 2:
        raise TableError(
            f"The decimal marks are mixed: {first(Kind.POINT)} reads with a point, but "
            f"{first(Kind.COMMA)} with a comma. Retype one of them."
        )
    mark = given or next(iter(proven), usual)
    if mark is None and Kind.EITHER in kinds:
        cell = cells[int(np.argmax(kinds == Kind.EITHER))]
        point, comma = (f"{_floats([cell], mark)[0]:g}" for mark in ".,")
        raise TableError(
            f"In {first(Kind.EITHER)} may be {point} or {comma}, and the rest of the sheet does "
            f'not settle it. Give decimal="." for {point} or decimal="," for {comma}.'
        )
    values, good = np.full(len(cells), np.nan), kinds >= Kind.PLAIN
    values[good] = _floats(cells if good.all() else list(compress(cells, good)), mark or ".")
    return np.where(np.isinf(values), np.nan, values)


def _floats(cells: Sequence[str], decimal: str) -> NDArray[np.float64]:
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
