"""Which rows and columns of a sheet an analysis takes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from sludgekit._core import checks
from sludgekit.tables import Column, Measurements, MissingColumnError, TableError
from sludgekit.tables._errors import listed, quoted
from sludgekit.tables._headers import chosen, named
from sludgekit.tables._measurements import keyed, select
from sludgekit.tables._names import folded
from sludgekit.tables._numbers import Kind, shown
from sludgekit.tables._sheet import Sheet

Columns = Mapping[str, Column]

LABEL = Column("sample's name", "")
_DITTO = ("", '"', "''", "〃", "ditto", "Ditto")


def names_in(sheet: Sheet, header: str) -> pd.Series:
    """A column's text by row. An empty cell repeats the one above, as a merged cell does."""
    cells = [shown(cell).removesuffix(".0") for cell in sheet.cells(header)]
    texts = pd.Series([None if c in _DITTO else c for c in cells], sheet.rows, dtype="string")
    texts = texts.ffill().fillna("")
    spelled = {folded(text): text for text in texts.unique()[::-1]}  # as it first was
    return texts.map({text: spelled[folded(text)] for text in texts.unique()})


def taken(data: Measurements) -> set[str]:
    return {found.header for test in data._found for found in test.values()}


def narrowed(sheet: Sheet, rows: Any, where: Mapping[Any, Any]) -> tuple[Sheet, list[str]]:
    """The rows that were asked for, and the columns that picked them."""
    if rows is None and not where:
        return sheet, []
    is_span = rows is None or (checks.numbers(rows, ndim=1) is not None and len(rows) == 2)
    if not is_span or not isinstance(where, Mapping):
        raise TableError('Give rows as (first, last), and where as {"its header": "a name"}.')
    first, last = (0, np.inf) if rows is None else rows
    kept = (sheet.rows >= first) & (sheet.rows <= last)
    headers = [chosen(sheet, pick, LABEL).header for pick in where]
    for header, wanted in zip(headers, where.values(), strict=True):
        names, keys = names_in(sheet, header), {folded(str(name)) for name in np.ravel(wanted)}
        if absent := keys - {*names.map(folded)}:
            present = listed(map(quoted, names.unique()))
            raise TableError(f"{quoted(header)} has no {min(absent)!r}, only {present}.")
        kept &= names.map(folded).isin(keys).to_numpy()
    if not kept.any():
        raise TableError("No row of the sheet is left by rows= and where=.")
    note = f"As asked, only {kept.sum()} of the sheet's {kept.size} rows were read."
    return replace(
        sheet,
        columns={h: "\0".join(compress(sheet.cells(h), kept)) for h in sheet.columns},
        rows=sheet.rows[kept],
        notes=[*sheet.notes, (None, note)],
        remarks={row: text for row, text in sheet.remarks.items() if first <= row <= last},
    ), headers


def first_that_suits(
    sheet: Sheet, layouts: Sequence[Columns], wide: Any, use: Mapping[str, Any]
) -> Measurements:
    """A column that was picked settles the layout. If none suits, the nearest tells why."""
    errors = []
    for layout in [each for each in layouts if use.keys() <= each.keys()] or layouts:
        columns = {k: c for k, c in layout.items() if use.get(k, "") is not None or not c.optional}
        picks = {key: pick for key, pick in use.items() if key in columns or key not in layout}
        try:
            return select(sheet, columns, wide, keyed(picks, columns))
        except TableError as error:
            there = [any(named(sheet, [*sheet.columns], c)) for c in columns.values()]
            needed = sum(not column.optional for column in columns.values())
            nearness = 2 * sum(there) - needed if isinstance(error, MissingColumnError) else np.inf
            errors.append((nearness, error.with_traceback(None)))  # whose frames keep the sheet
    raise max(errors, key=lambda pair: pair[0])[1]


def check_first_row(sheet: Sheet, data: Measurements) -> None:
    """Words below a header that has no unit may be its unit, spelled in a way that is not known."""
    for key in data.assumed:
        header = data._found[0][key].header
        if header in sheet.numeric and sheet.kinds[header][0] == Kind.WORDS:
            raise TableError(
                f"In {sheet.where(header, 0)} may be the column's unit. Put the unit in the "
                f'header, or give use={{"{key}": ({quoted(header)}, "its unit")}}.'
            )


def with_extra(
    sheet: Sheet, data: Measurements, key: str, column: Column, pick: Any
) -> Measurements:
    """The data with one more column, if the sheet has it. Its gaps are NaN, and cost no row."""
    free = [h for h in sheet.columns if h not in taken(data) and sheet.has_numbers(h)]
    rest = replace(sheet, columns={h: sheet.columns[h] for h in free}, notes=[])
    try:
        extra = select(sheet if pick else rest, {key: column}, None, {key: pick} if pick else {})
    except MissingColumnError:
        return data
    except TableError as error:
        if pick:
            raise
        return replace(data, notes=(*data.cautions, f"The {key} was not used. {error}"))
    lost = [n.replace("Dropped", "Left empty:") for n in extra.cautions if "no value" not in n]
    values = pd.Series(data.rows).map(dict(zip(extra.rows, extra[key], strict=True)))
    return replace(
        data,
        values={**data.values, key: values.to_numpy()},
        headers={**data.headers, **extra.headers},
        units={**data.units, **extra.units},
        assumed=data.assumed + extra.assumed,
        notes=tuple(dict.fromkeys([*data.cautions, *lost])),
        choices=data.choices + (() if data.assumed and extra.assumed else extra.choices),
        _found=[*data._found, *extra._found],
    )
