"""Between a sheet and a DataFrame that remembers where its rows came from."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit.tables import _layout, _numbers, _rows, _sources
from sludgekit.tables._errors import TableError, TableWarning, listed, place
from sludgekit.tables._names import REPEAT, name_key
from sludgekit.tables._numbers import STORED, Kind, shown
from sludgekit.tables._sheet import Sheet

_ORIGIN = "sludgekit.origin"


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
    number (several if it is stacked, 0 if there is none), or a name (or any of several) in it.

    >>> read(b"Jar test\n\nTime (min);Height (cm)\n0;40,0\n2,5;n/a\n")
       Time (min)  Height (cm)
    0         0.0         40.0
    1         2.5          NaN
    """
    found = _rows.load(source, decimal, encoding, sheet, header, text, needs_header=True)
    table = pd.DataFrame(
        {
            name: found.numbers(name)
            if not text and name in found.numeric
            else list(map(shown, found.cells(name)))
            for name in found.columns
        }
    )
    table.attrs[_ORIGIN] = replace(found, columns={}, usual=found.decimal)
    notes = found.notes_on(["", *found.columns]) + [
        f"Left empty: {place(row, name, cell)} {_numbers.why_unread(cell)}."
        for (row, name), cell in found.unread.items()
        if _numbers.kind_of(cell) != Kind.MISSING
    ]
    if notes:
        warnings.warn(listed(notes, "\n"), TableWarning, stacklevel=2)
    return table


def sheet_of(table: pd.DataFrame, decimal: str | None) -> Sheet:
    """A frame as a sheet again, with the text of each cell that `read` left empty."""
    origin, rows = table.attrs.get(_ORIGIN, Sheet(separator=",", usual=".")), sheet_rows(table)
    if not table.index.is_unique:  # as after pandas.concat, when no row is the sheet's for sure
        origin, rows = replace(origin, unread={}), np.arange(1, len(table) + 1)

    def text(row: int, name: str, cell: Any) -> str:
        if pd.isna(cell):
            return origin.unread.get((row, name), "")
        return " ".join(str(cell).split()) + STORED * isinstance(cell, float | np.floating)

    columns = {
        str(name): "\0".join(text(row, name, cell) for row, cell in zip(rows, cells, strict=True))
        for name, cells in table.items()
    }
    if len(columns) < table.shape[1]:
        raise TableError("Two columns have the same header. Rename one.")
    return replace(
        origin,
        columns=columns,
        rows=rows,
        given=decimal or origin.given,
        unread={},
        notes=[*origin.notes],
    )


def columns_named(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    r"""The columns headed by any of these names, whatever their case, spacing or repeats.

    >>> columns_named(read(b"Name,student_ID\nA,7"), ["Student ID", "ID"])
    ['student_ID']
    """
    keys = set(map(name_key, [names] if isinstance(names, str) else names))
    return [h for h in table.columns if name_key(REPEAT.sub("", str(h))) in keys]


def sheet_rows(table: pd.DataFrame) -> NDArray[np.int64]:
    r"""The number that each row has in the sheet. It follows the index through sorts and filters.

    Resetting the index loses the link. Rows that did not come from `read` are counted from 1.

    >>> sheet_rows(read(b"Title\n\nday,BOD\n1,58\n\n2,97\n")).tolist()
    [4, 6]
    """
    rows, index = table.attrs.get(_ORIGIN, Sheet()).rows, table.index.to_numpy()
    if index.dtype.kind == "i" and ((index >= 0) & (index < len(rows))).all():
        return rows[index]
    return np.arange(1, len(table) + 1)
