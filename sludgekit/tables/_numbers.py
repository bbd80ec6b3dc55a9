"""Which cells of a sheet are numbers, and which decimal mark a column of them proves."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from sludgekit._core import numerals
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

_MISSING = re.compile(
    r"[-–—?.*/_]+|n[./]?[ad]\.?|nan|null|none|nil|missing|#(n/a|nv|div/0!|value!|ref!|num!|name\?)",
    re.IGNORECASE,
)
_BOUND = re.compile(r"[<>≤≥]=?\s*([\d.,]+|lo[dq]|m?dl)|bdl", re.IGNORECASE)
_DIGIT_SHAPES = str.maketrans("23456789", "1" * 8)


def shown(cell: str) -> str:
    return cell.removesuffix(STORED)


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.BLANK
    if cell.endswith(STORED):
        return Kind.PLAIN if is_number(cell.rstrip(STORED)) else Kind.WORDS
    cell = numerals.plain(cell)
    if marks := numerals.marks(cell):
        return _MARKS.get(marks, Kind.EITHER if "." in cell or "," in cell else Kind.PLAIN)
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
    shapes = numerals.plain("\0".join(cells)).translate(_DIGIT_SHAPES).split("\0")[: len(cells)]
    known = {shape: int(kind_of(shape)) for shape in set(shapes)}
    return np.fromiter(map(known.__getitem__, shapes), np.int8, len(cells))


def is_numeric(kinds: NDArray[np.int8]) -> bool:
    """A column is numeric unless words outnumber its numbers."""
    numbers = (kinds >= Kind.PLAIN) | (kinds == Kind.BOUND)
    return bool(numbers.sum() >= (kinds == Kind.WORDS).sum())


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
    text = numerals.standard(numerals.plain(text).replace(STORED, ""), decimal)
    return np.fromiter(map(float, text.split("\0")), np.float64, len(cells))
