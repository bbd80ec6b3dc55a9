"""A sheet as a rectangle of trimmed text, and the limits on its size."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sludgekit.tables._errors import TableError

SIZE_LIMIT = 50_000_000
"""The largest file that is read, in bytes; for a workbook, when unpacked."""

# A small file can describe a vast, nearly empty rectangle.
_CELL_LIMIT = SIZE_LIMIT // 2
_COLUMN_LIMIT = 16_384
_ROWS_AT_A_TIME = 500

INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\xad\x1a"
# Ends a number that a workbook holds as a number: its point is a decimal point in any country.
STORED = "\x01"


def check_size(size: int, what: str = "The file") -> None:
    if size > SIZE_LIMIT:
        raise TableError(
            f"{what} is larger than the limit of {SIZE_LIMIT // 10**6} MB. "
            "Copy the rows and columns that you need to a new file."
        )


def check_extent(cells: int, columns: int) -> None:
    if cells > _CELL_LIMIT or columns > _COLUMN_LIMIT:
        raise TableError(
            f"The sheet spans more than the limit of {_CELL_LIMIT:,} cells or {_COLUMN_LIMIT:,} "
            "columns. Copy the table alone to a new file."
        )


@dataclass
class Grid:
    """The rows that are not empty, each with its number in the sheet and its count of cells."""

    cells: NDArray[Any]
    rows: NDArray[np.int64]
    lengths: NDArray[np.int64]
    separator: str | None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, records: Iterable[list[str]], separator: str | None = None) -> Self:
        """Pack the records a block at a time, since Python's own strings take far more room."""
        records = iter(records)
        blocks, rows, lengths = [], [], []
        seen = kept = width = 0
        while block := list(islice(records, _ROWS_AT_A_TIME)):
            used = list(map(any, block))
            rows.append(seen + 1 + np.flatnonzero(used))
            seen += len(block)
            block = list(compress(block, used))
            sizes = list(map(len, block))
            lengths.append(np.array(sizes, dtype=np.int64))
            kept, width = kept + len(block), max([width, *sizes])
            check_extent(kept * width, width)
            if block:
                if min(sizes) < width:
                    block = [record + [""] * (width - len(record)) for record in block]
                flat = list(map(str.strip, chain.from_iterable(block)))
                blocks.append(np.array(flat, dtype="T").reshape(-1, width))
        cells = np.zeros((kept, width), dtype="T")
        while blocks:
            last = blocks.pop()
            cells[kept - len(last) : kept, : last.shape[1]] = last
            kept -= len(last)
        none = np.empty(0, dtype=np.int64)
        grid = cls(
            cells, np.concatenate([none, *rows]), np.concatenate([none, *lengths]), separator
        )
        return grid.take((cells != "").any(axis=1))

    def take(self, which: slice | NDArray[np.bool_]) -> Self:
        if not isinstance(which, slice) and which.all():
            return self
        kept = self.cells[which], self.rows[which], self.lengths[which]
        return type(self)(*kept, self.separator, self.notes)


def shown(cell: str) -> str:
    return cell.removesuffix(STORED)
