"""Where the header is in a sheet, and the names that it gives the columns."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sludgekit.tables._errors import MissingColumnError, TableError
from sludgekit.tables._grid import Grid, shown
from sludgekit.tables._numbers import Kind, is_number, kinds_of
from sludgekit.tables._units import folded, is_unit

Header = int | str | Sequence[str] | None

REPEAT = re.compile(r" #\d+$")  # ends the name of a second column with the same header

_ROWS_SEARCHED = 200
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_OTHER_UNITS = ("°C", "°F", "%", "NTU", "mV")
COMMENT = re.compile(r"#\s|##|#(?!N/?[AV]$)[^\W\d]+(\s|$)|//")


def name_key(name: str) -> str:
    """What two spellings of one name have in common: "Student_ID " and "student id"."""
    return re.sub(r"[\s.:-]", "", folded(name))


def split(grid: Grid, header: Header, text: bool) -> tuple[list[str], Grid, Grid]:
    """The name of each column; the rows down to the header, which is their last; those below."""
    if len(grid.rows) == 0:
        raise TableError("The sheet is empty.")
    top = _guess_header(grid) if header is None else _given_header(grid, header)
    names = [" ".join(shown(cell).translate(_WIDE_BRACKETS).split()) for cell in grid.cells[top]]
    start = top + 1
    if not text and start < len(grid.rows) and _is_units_row(grid.cells[start], grid.cells[top]):
        names = list(map(_with_unit, names, grid.cells[start]))
        start += 1
    body = grid.take(slice(start, None))
    if len(body.rows) == 0:
        raise TableError(f"There is no data below the header in row {grid.rows[top]}.")
    return names, grid.take(slice(top + 1)), body


def _given_header(grid: Grid, header: int | str | Sequence[str]) -> int:
    if isinstance(header, int | np.integer):
        if header not in grid.rows:
            raise TableError(f"header={header} names an empty row. Rows are counted from 1.")
        return int(np.searchsorted(grid.rows, header))
    names = [header] if isinstance(header, str) else header
    if not (isinstance(names, Sequence) and names and all(isinstance(n, str) for n in names)):
        raise TableError(f"header must be a row's number or a column's name, not {header!r}")
    keys = set(map(name_key, names))
    head = grid.cells[:_ROWS_SEARCHED]
    for index, row in enumerate(head):
        if any(name_key(cell) in keys for cell in row if cell):
            return index
    fullest = head[(head != "").sum(axis=1).argmax()]
    present = [shown(cell) for cell in fullest if cell]
    raise MissingColumnError(names, present, "Rename the column, or give header= its name.")


def _guess_header(grid: Grid) -> int:
    """The row that best labels the columns of numbers, of the rows above the first of them."""
    head = grid.cells[:_ROWS_SEARCHED]
    kinds = kinds_of(head.ravel().tolist()).reshape(head.shape)
    comment = np.array([bool(COMMENT.match(cell)) for cell in head[:, 0]])
    filled, words = kinds != Kind.BLANK, kinds == Kind.WORDS
    if np.flatnonzero(filled.sum(axis=1) > 1).tolist() == [len(grid.rows) - 1] and words[-1, 0]:
        return len(grid.rows) - 1  # titles and a header, with nothing below
    numbers = (kinds >= Kind.PLAIN) & ~comment[:, None]
    below_a_number = np.maximum.accumulate(numbers, axis=0)
    numeric = (numbers.sum(axis=0) > (words & below_a_number).sum(axis=0)) & (
        4 * numbers.sum(axis=0) > numbers.sum(axis=0).max()
    )
    cover = filled[:, numeric | (2 * filled.sum(axis=0) > len(head))].sum(axis=1)
    if not numeric.any():
        return int(np.argmax(cover * ~comment))

    worded = words[:, numeric].any(axis=1) & ~numbers[:, numeric].any(axis=1)
    wide = words[:, numeric.argmax()] & (cover > 1)  # Time, 2000, 3000
    data = (2 * numbers[:, numeric].sum(axis=1) > numeric.sum()) & ~wide
    after_gap = np.diff(grid.rows[: len(head)], prepend=0) > 1
    first_data = np.argmax(data & np.append(data[1:], True)) if data.any() else len(head)
    candidates = np.flatnonzero((worded | wide)[:first_data])
    if len(candidates) == 0 or cover[candidates].max() < cover[first_data % len(head)]:
        # What looked like data may be a block of settings, such as "pH, 7.2", above the table.
        later = np.flatnonzero(worded[:-1] & after_gap[:-1] & data[1:])
        candidates = np.union1d(candidates, later[:1])
    if len(candidates) == 0:
        raise TableError(
            f"No header was found: row {grid.rows[numbers.any(axis=1).argmax()]} already holds "
            "numbers. Put a row of column names above the data, or give header= its row number."
        )
    best = max(candidates, key=lambda i: (not comment[i], cover[i], worded[i] or after_gap[i], i))
    if cover[best] < cover[candidates].max():  # a header may itself be written as a comment
        last = candidates[-1]
        best = last if comment[last] and cover[last] > cover[best] == 1 else best
    return int(best - (best > 0 and _is_units_row(head[best], head[best - 1])))


def _is_units_row(row: NDArray[Any], above: NDArray[Any]) -> bool:
    cells = [cell for cell in row if cell.strip("-")]
    if not cells or any(map(is_number, cells)) or ((row != "") & (above == "")).any():
        return False
    units = sum(
        cell[0] + cell[-1] in ("()", "[]") or cell in _OTHER_UNITS or is_unit(cell)
        for cell in cells
    )
    return 2 * units > len(cells) or any("/" in cell and is_unit(cell) for cell in cells)


def _with_unit(name: str, cell: str) -> str:
    unit = cell.strip("()[] ")
    repeated = name.endswith((f"({unit})", f"[{unit}]"))
    return name if repeated or not unit.strip("-") else f"{name} ({unit})"


def distinct(names: list[str]) -> list[str]:
    """Number the repeats of a name: BOD, BOD #2."""
    counts: dict[str, int] = {}
    for index, name in enumerate(names):
        counts[name] = counts.get(name, 0) + 1
        if counts[name] > 1:
            names[index] = f"{name} #{counts[name]}"
    return names if len(set(names)) == len(names) else distinct(names)
