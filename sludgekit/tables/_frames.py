"""From a grid of cells to a DataFrame that remembers where its rows came from."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit.tables import _layout, _numbers, _rows, _sources
from sludgekit.tables._errors import TableError, TableWarning, listed, place
from sludgekit.tables._grid import STORED, Grid, shown
from sludgekit.tables._numbers import Kind

_ORIGIN = "sludgekit.origin"


@dataclass(frozen=True, eq=False)
class Origin:
    """What a DataFrame cannot hold. `unread` has the text of each cell that became NaN."""

    rows: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    unread: dict[tuple[int, str], str] = field(default_factory=dict)
    titles: tuple[str, ...] = ()  # the cells above the header, in rows without numbers
    notes: tuple[str, ...] = ()
    decimal: str | None = None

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
    table = read_quietly(source, decimal, encoding, sheet, header, text)
    origin = origin_of(table)
    notes = [*origin.notes] + [
        f"Left empty: {place(row, name, cell)} {_numbers.why_unread(cell)}."
        for (row, name), cell in origin.unread.items()
        if _numbers.kind_of(cell) != Kind.MISSING
    ]
    if notes:
        warnings.warn(listed(notes, "\n"), TableWarning, stacklevel=2)
    return table


def read_quietly(
    source: _sources.Source,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: _layout.Header = None,
    text: bool = False,
) -> pd.DataFrame:
    if decimal not in (None, ".", ","):
        raise TableError(f'decimal must be "." or ",", not {decimal!r}')
    names, head, body = _layout.split(_sources.load(source, encoding, sheet), header, text)
    _rows.check_lengths(names, head.lengths[-1], body, text)
    used = np.flatnonzero((body.cells != "").any(axis=0) | np.array(names, dtype=bool))
    if len(used) < len(names):
        body.cells = body.cells[:, used]
    names = _layout.distinct([names[i] or f"column {i + 1}" for i in used])

    kinds = np.column_stack([_numbers.kinds_of(column.tolist()) for column in body.cells.T])
    keep = _rows.data_rows(names, body, kinds, _numbers.is_numeric(kinds) & (not text))
    body, kinds = body.take(keep), kinds[keep]
    if len(body.rows) == 0:
        raise TableError(f"There is no data below the header. {listed(body.notes, ' ')}")
    numeric = _numbers.is_numeric(kinds) & (not text)
    _rows.note_short_rows(
        body, max(used[numeric & (kinds >= Kind.PLAIN).any(axis=0)], default=0) + 1
    )
    proven = _numbers.marks_in(kinds[:, numeric])
    usual = decimal or (proven.pop() if len(proven) == 1 else None)

    columns: dict[str, Any] = {}
    unread: dict[tuple[int, str], str] = {}
    for name, cells, kind, is_numeric in zip(names, body.cells.T, kinds.T, numeric, strict=True):
        if not is_numeric:
            columns[name] = np.strings.rstrip(cells, STORED).tolist()
            continue
        columns[name] = _values(body, name, cells.tolist(), kind, decimal, usual)
        for i in np.flatnonzero(np.isnan(columns[name]) & (kind != Kind.BLANK)):
            unread[int(body.rows[i]), name] = shown(cells[i])
    table = pd.DataFrame(columns)
    titles = tuple(
        c for row in head.cells[:-1] if not any(map(_numbers.is_number, row)) for c in row if c
    )
    table.attrs[_ORIGIN] = Origin(body.rows, unread, titles, tuple(body.notes), usual)
    return table


def _values(
    body: Grid,
    name: str,
    cells: list[str],
    kinds: NDArray[np.int8],
    given: str | None,
    usual: str | None,
) -> NDArray[np.float64]:
    """A column's values. If its decimal mark rests on the other columns alone, a note says so."""

    def where(i: int) -> str:
        return place(body.rows[i], name, cells[i])

    doubtful = np.flatnonzero((kinds == Kind.EITHER) & (not given and not _numbers.marks_in(kinds)))
    if body.separator == "," and usual != "," and not any("," in cells[i] for i in doubtful):
        return _numbers.values_of(cells, kinds, where, given, ".")  # no points for thousands here
    values = _numbers.values_of(cells, kinds, where, given, usual)
    for i in doubtful[:1]:
        body.notes.append(
            f"In {where(i)} was read as {values[i]:g}, by the decimal mark of the other columns. "
            f'Give decimal="{usual}" to confirm it.'
        )
    return values


def origin_of(table: pd.DataFrame) -> Origin:
    return table.attrs.get(_ORIGIN) or Origin(decimal=".")


def columns_named(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    r"""The columns headed by any of these names, whatever their case, spacing or repeats.

    >>> columns_named(read(b"Name,student_ID\nA,7"), ["Student ID", "ID"])
    ['student_ID']
    """
    keys = set(map(_layout.name_key, [names] if isinstance(names, str) else names))
    return [h for h in table.columns if _layout.name_key(_layout.REPEAT.sub("", str(h))) in keys]


def sheet_rows(table: pd.DataFrame) -> NDArray[np.int64]:
    r"""The number that each row has in the sheet. It follows the index through sorts and filters.

    Resetting the index loses the link. Rows that did not come from `read` are counted from 1.

    >>> sheet_rows(read(b"Title\n\nday,BOD\n1,58\n\n2,97\n")).tolist()
    [4, 6]
    """
    rows, index = origin_of(table).rows, table.index.to_numpy()
    if index.dtype.kind == "i" and ((index >= 0) & (index < len(rows))).all():
        return rows[index]
    return np.arange(1, len(table) + 1)
