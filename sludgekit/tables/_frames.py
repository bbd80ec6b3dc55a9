"""From a grid of cells to a DataFrame that remembers where its rows came from."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit.tables import _layout, _numbers, _sources
from sludgekit.tables._errors import TableError, TableWarning, listed, place
from sludgekit.tables._grid import STORED, Grid, shown
from sludgekit.tables._numbers import MARKS, Kind

_ORIGIN = "sludgekit.origin"


@dataclass(frozen=True, eq=False)
class Origin:
    """What a DataFrame cannot hold: row numbers, and the text of cells that became NaN."""

    rows: NDArray[np.int64]
    unread: dict[tuple[int, str], str]
    notes: tuple[str, ...]
    decimal: str | None

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # pandas copies a frame's attrs at every step


def read(
    source: _sources.Source,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: _layout.Header = None,
    text: bool = False,
) -> pd.DataFrame:
    r"""Read a CSV, TSV or xlsx table from a path, bytes, an open file or `pasted(text)`.

    Columns of numbers come back as floats, with NaN for a cell such as "n/a". A cell such as
    "<2" is NaN too, and a `TableWarning` names it. With `text=True` every cell stays as it was
    typed, so that an ID keeps its leading zeros.

    A `TableError` asks for an option when the file leaves a real doubt: `decimal` is "." or ",",
    `encoding` a code page, `sheet` a name or a number from 1, and `header` the header's row
    number, or a name (or any of several) to be found in it.

    >>> read(b"Jar test\n\nTime (min);Height (cm)\n0;40,0\n2,5;n/a\n")
       Time (min)  Height (cm)
    0         0.0         40.0
    1         2.5          NaN
    """
    table = read_quietly(
        source, decimal=decimal, encoding=encoding, sheet=sheet, header=header, text=text
    )
    origin = origin_of(table)
    notes = [*origin.notes] + [
        f"Left empty: {place(row, name, cell)} {why_unread(cell)}."
        for (row, name), cell in origin.unread.items()
        if _numbers.kind_of(cell) != Kind.MISSING
    ]
    if notes:
        warnings.warn(listed(notes, "\n"), TableWarning, stacklevel=2)
    return table


def read_quietly(
    source: _sources.Source,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: _layout.Header = None,
    text: bool = False,
) -> pd.DataFrame:
    if decimal not in (None, *MARKS):
        raise TableError(f'decimal must be "." or ",", not {decimal!r}')
    names, body = _layout.split(_sources.load(source, encoding, sheet), header, text)
    kinds = np.column_stack([_numbers.kinds_of(column) for column in body.cells.T])
    keep = _layout.data_rows(names, body, kinds, _numeric(kinds) & (not text))
    body, kinds = body.take(keep), kinds[keep]
    if len(body.rows) == 0:
        raise TableError(f"There is no data below the header. {listed(body.notes, ' ')}")
    numeric = _numeric(kinds) & (not text)
    proven = _numbers.marks_in(kinds[:, numeric])
    usual = decimal or (proven.pop() if len(proven) == 1 else None)

    columns: dict[str, Any] = {}
    unread: dict[tuple[int, str], str] = {}
    for index, name in enumerate(names):
        cells, kind = body.cells[:, index], kinds[:, index]
        if not numeric[index]:
            columns[name] = np.strings.rstrip(cells, STORED).tolist()
            continue
        mark = _decimal_mark(body, index, name, kind, decimal, usual)
        values = np.full(len(cells), np.nan)
        good = kind >= Kind.PLAIN
        values[good] = _numbers.values_of((cells if good.all() else cells[good]).tolist(), mark)
        values[np.isinf(values)] = np.nan
        for i in np.flatnonzero(np.isnan(values) & (kind != Kind.BLANK)):
            unread[int(body.rows[i]), name] = shown(cells[i])
        columns[name] = values
    table = pd.DataFrame(columns)
    table.attrs[_ORIGIN] = Origin(body.rows, unread, tuple(body.notes), usual)
    return table


def _numeric(kinds: NDArray[np.int8]) -> NDArray[np.bool_]:
    """A column is numeric unless words outnumber its numbers."""
    numbers = ((kinds >= Kind.PLAIN) | (kinds == Kind.BOUND)).sum(axis=0)
    return numbers >= (kinds == Kind.WORDS).sum(axis=0)


def _decimal_mark(
    body: Grid, index: int, name: str, kinds: NDArray[np.int8], given: str | None, usual: str | None
) -> str:
    """The mark that was given, or else that the column proves, or else the rest of the sheet."""

    def first(kind: Kind) -> str:
        i = np.argmax(kinds == kind)
        return place(body.rows[i], name, body.cells[i, index])

    proven = _numbers.marks_in(kinds)
    if given and proven - {given}:
        wrong = MARKS[(proven - {given}).pop()]
        raise TableError(f'In {first(wrong)} is not a number with decimal="{given}".')
    doubtful = kinds == Kind.EITHER
    if len(proven) == 2:
        raise TableError(
            f"The decimal marks are mixed: {first(Kind.POINT)} reads with a point, but "
            f"{first(Kind.COMMA)} with a comma. Retype one of them."
        )
    if mark := given or next(iter(proven), usual):
        return mark
    if body.separator == ",":  # here, nobody marks thousands with a point
        doubtful &= np.strings.find(body.cells[:, index], ",") >= 0
    if doubtful.any():
        i = doubtful.argmax()
        cell = body.cells[i, index]
        raise TableError(f"In {place(body.rows[i], name, cell)} {_numbers.either_way(cell)}")
    return "."


def why_unread(cell: str) -> str:
    causes = {Kind.MISSING: "marks a missing value", Kind.BOUND: "is a limit, not a measurement"}
    return causes.get(_numbers.kind_of(cell), "is not a number")


def origin_of(table: pd.DataFrame) -> Origin:
    return table.attrs.get(_ORIGIN) or Origin(np.empty(0, dtype=np.int64), {}, (), ".")


def sheet_rows(table: pd.DataFrame) -> NDArray[np.int64]:
    r"""The number that each row has in the sheet. It follows the index through sorts and filters.

    The rows of a table that did not come from `read` are counted from 1.

    >>> sheet_rows(read(b"Title\n\nday,BOD\n1,58\n\n2,97\n")).tolist()
    [4, 6]
    """
    rows, index = origin_of(table).rows, table.index.to_numpy()
    if index.dtype.kind == "i" and ((index >= 0) & (index < len(rows))).all():
        return rows[index]
    return np.arange(1, len(table) + 1)
