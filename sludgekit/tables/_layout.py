"""Which rows of a sheet are its header, and the names that they give the columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sludgekit.tables._clocks import is_clock
from sludgekit.tables._errors import MissingColumnError, TableError
from sludgekit.tables._numbers import Kind, is_number, kinds_of, shown
from sludgekit.tables._units import is_unit, name_key

Header = int | str | Sequence[str] | Sequence[int] | None
Cells = list[str]

REPEAT = re.compile(r" #\d+$")  # ends the name of a second column with the same header
COMMENT = re.compile(r"#\s|##|#(?!N/?[AV]$)[^\W\d]+(\s|$)|//")

_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_OTHER_UNITS = ("°C", "°F", "%", "NTU", "mV")
_NAME_AND_UNIT = re.compile(r"(.*?) ?([(\[][^()\[\]]*[)\]])?")


def header_rows(head: list[Cells], numbers: list[int], header: Header, text: bool) -> list[int]:
    """The header's places among the first rows, which have these `numbers`; none if it has none."""
    if header is None:
        found = _guess(head, numbers, text)
    elif isinstance(header, int | np.integer) and header == 0:
        found = []
    else:
        found = _given(head, numbers, header)
    below = found[-1] + 1 if found and not text else len(head)
    if below < len(head) and _is_units_row(head[below], head[below - 1]):
        found.append(below)
    return found


def _given(head: list[Cells], numbers: list[int], header: Header) -> list[int]:
    wanted = list(header) if isinstance(header, list | tuple) else [header]
    if wanted and all(isinstance(row, int | np.integer) for row in wanted):
        if not {*wanted} <= {*numbers}:
            raise TableError(f"header={header} names an empty row. Rows are counted from 1.")
        return [index for index, number in enumerate(numbers) if number in wanted]
    names = [name for name in wanted if isinstance(name, str)]
    if not names or names != wanted:
        raise TableError(f"header must be a row's number or a column's name, not {header!r}")
    keys = set(map(name_key, names))
    for index, row in enumerate(head):
        if any(name_key(cell) in keys for cell in row if cell):
            return [index]
    present = max(([shown(cell) for cell in row if cell] for row in head), key=len)
    raise MissingColumnError(names, present, "Rename the column, or give header= its name.")


def _guess(head: list[Cells], row_numbers: list[int], text: bool) -> list[int]:
    """The row that best labels the columns of numbers, and the rows that continue it."""
    kinds = np.array([kinds_of(row) for row in head])
    kinds[[is_clock(row[0]) for row in head], 0] = Kind.PLAIN
    comment = np.array([bool(COMMENT.match(row[0])) for row in head])
    filled, words = kinds != Kind.BLANK, kinds == Kind.WORDS
    if np.flatnonzero(filled.sum(axis=1) > 1).tolist() == [len(head) - 1] and words[-1, 0]:
        return [len(head) - 1]  # titles and a header, with nothing below
    numbers = (kinds >= Kind.PLAIN) & ~comment[:, None]
    counts, words_among = numbers.sum(axis=0), words & np.maximum.accumulate(numbers, axis=0)
    numeric = (counts > words_among.sum(axis=0)) & (4 * counts > counts.max())
    cover = filled[:, numeric | (2 * filled.sum(axis=0) > len(head))].sum(axis=1)
    if not numeric.any():
        return [int(np.argmax(cover * ~comment))]

    worded = words[:, numeric].any(axis=1) & ~numbers[:, numeric].any(axis=1)
    wide = words[:, numeric.argmax()] & (cover > 1)  # Time, 2000, 3000
    data = (2 * numbers[:, numeric].sum(axis=1) > numeric.sum()) & ~wide
    after_gap = np.diff(row_numbers, prepend=0) > 1
    first_data = np.argmax(data & np.append(data[1:], True)) if data.any() else len(head)
    candidates = np.flatnonzero((worded | wide)[:first_data])
    if len(candidates) == 0 or cover[candidates].max() < cover[first_data % len(head)]:
        # What looked like data may be a block of settings, such as "pH, 7.2", above the table.
        later = np.flatnonzero(worded[:-1] & after_gap[:-1] & data[1:])
        candidates = np.union1d(candidates, later[:1])
    if len(candidates) == 0 or cover[candidates].max() == 1 < numeric.sum() - 1:
        return []
    top = max(
        candidates.tolist(), key=lambda i: (not comment[i], cover[i], worded[i] or after_gap[i], i)
    )
    if comment[last := candidates[-1]] and cover[last] > cover[top] == 1:
        top = last  # a header may itself be written as a comment

    bottom = top
    used = np.flatnonzero(filled[top:].any(axis=0))
    table = [[row[column] for column in used] for row in head]
    while top > 0 and (
        _is_units_row(head[top], head[top - 1])
        or (
            not (text or after_gap[top] or comment[top - 1])
            and _continues(table[top - 1], table[top])
        )
    ):
        top -= 1
    if not text and bottom + 1 < first_data and worded[bottom + 1] and not table[bottom + 1][0]:
        bottom += int(words[bottom + 1].sum() > 1)
    return list(range(top, bottom + 1))


def _continues(upper: Cells, lower: Cells) -> bool:
    """Whether the upper row is part of the header, and not a title or a line of settings."""
    labels, indented = [cell for cell in upper if cell], bool(lower[0] and not upper[0])
    names = {cell for cell in lower if cell[:1].isalpha()}
    channels = len({re.sub(r"\d+|\b[A-H]$", "", name) for name in names}) < len(names)  # Ch1, Ch2
    if len(labels) < 2 or any(label.endswith(":") for label in labels):
        return len(labels) == 1 and indented and channels
    return (
        indented
        or (channels and not lower[0])
        or len({*labels}) < len(labels)
        or (lower[0] in {*lower[1:]} - {""} and not upper[1])  # a label over each pair of columns
        or any(map(_is_unit_cell, lower))
        or sum(is_unit(_name_and_unit(label)[1][1:-1]) for label in labels) > 1
    )


def _is_unit_cell(cell: str) -> bool:
    """Among names, D and L are labels and Day is a name."""
    bare = is_unit(cell) and (cell[0].islower() or "/" in cell) and cell not in ("day", "days")
    return bare or cell in _OTHER_UNITS or cell[:1] + cell[-1:] in ("()", "[]")


def _is_units_row(row: Cells, above: Cells) -> bool:
    cells = [cell for cell in row if cell.strip("-")]
    stray = any(cell and not name for cell, name in zip(row, above, strict=True))
    if stray or any(map(is_number, cells)):
        return False
    units = sum(_is_unit_cell(cell) or is_unit(cell) for cell in cells)
    return 2 * units > len(cells) or any("/" in cell and is_unit(cell) for cell in cells)


def _spread(upper: Cells, lower: Cells) -> Cells:
    """A merged cell is saved in its first column alone."""
    spread = upper[:1]
    for cell, below in zip(upper[1:], lower[1:], strict=True):
        spread.append(cell or (spread[-1] if below else ""))
    return spread


def _name_and_unit(cell: str) -> tuple[str, str]:
    parts = _NAME_AND_UNIT.fullmatch(cell)
    return (parts[1], parts[2] or "") if parts else (cell, "")


def names_of(rows: list[Cells]) -> list[list[str]]:
    """For each column its name, and then what each row of a stacked header alone would call it."""
    rows = [[" ".join(shown(c).translate(_WIDE_BRACKETS).split()) for c in row] for row in rows]
    if len(rows) == 1:
        return [[name] for name in rows[0]]
    for above, row in pairwise(rows[:]):
        all_units = _is_units_row(row, above)
        for i, cell in enumerate(row):
            if all_units or _is_unit_cell(cell):
                unit = cell.strip("()[] ")
                row[i] = f"({unit})" if unit.strip("-") else ""
    rows = [*map(_spread, rows, rows[1:]), rows[-1]]
    columns = []
    for cells in zip(*rows, strict=True):
        names, units = zip(*map(_name_and_unit, cells), strict=True)
        names = tuple(dict.fromkeys(filter(None, names)))
        unit = " ".join({unit[1:-1]: unit for unit in units if unit}.values())
        columns.append([f"{name} {unit}".strip() for name in (" ".join(names), *names[::-1])])
    return columns


def distinct(names: list[str]) -> list[str]:
    """Number the repeats of a name: BOD, BOD #2."""
    counts: dict[str, int] = {}
    for index, name in enumerate(names):
        counts[name] = counts.get(name, 0) + 1
        if counts[name] > 1:
            names[index] = f"{name} #{counts[name]}"
    return names if len(set(names)) == len(names) else distinct(names)
