"""The columns that an analysis needs, found by name and converted to grams, metres and days."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit.tables import _frames, _numbers, _units
from sludgekit.tables._errors import TableError, listed, place, quoted
from sludgekit.tables._grid import STORED
from sludgekit.tables._headers import Column, Found, find_series
from sludgekit.tables._numbers import Kind
from sludgekit.tables._sources import Source

_NUMBER_AND_UNIT = re.compile(r"([-+−]?[\d.,' ]{0,30}\d) ?([^\W\d].{0,30}|/.{1,30})")


@dataclass(frozen=True, eq=False)
class Measurements:
    """The complete rows of a sheet: `data["time"]` is an array in grams, metres and days.

    `rows` gives the sheet's row of each point, `headers` and `units` what was read for each key,
    `assumed` the keys for which the sheet gave no unit, and `notes` what was left out.
    """

    values: Mapping[str, NDArray[np.float64]]
    rows: NDArray[np.int64]
    headers: Mapping[str, str]
    units: Mapping[str, str]
    assumed: tuple[str, ...]
    notes: tuple[str, ...]

    def __getitem__(self, key: str) -> NDArray[np.float64]:
        return self.values[key]

    def __str__(self) -> str:
        lines = [f"{len(self.rows)} points were read."]
        for key, unit in self.units.items():
            how = f", in {unit}" if unit else ""
            how += " (assumed: the sheet gives no unit)" if key in self.assumed else ""
            lines.append(f"  {key}: {self.headers[key]}{how}")
        return "\n".join([*lines, listed(self.notes, "\n")]).rstrip()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class _Cells(NamedTuple):
    """A column in base units; by position, what stood in place of a number; the units given."""

    values: NDArray[np.float64]
    unread: dict[int, str]
    units: Sequence[str | None]


def measurements(
    source: Source | pd.DataFrame,
    columns: Mapping[str, Column],
    *,
    wide: tuple[str, str] | None = None,
    **options: Any,
) -> Measurements:
    r"""Pick columns from a table, convert them, and drop and report the incomplete rows.

    `source` is a DataFrame, or what `read` takes, with its `options`. `wide=("mlss", "height")`
    also accepts a sheet with a column of heights for each MLSS, headed as in "2.5 g/L (cm)".

    >>> wanted = {"time": Column(["time", "t"], "d"), "bod": Column(["BOD"], "mg/L")}
    >>> data = measurements(b"TIME [h];bod\n0;<2\n12;30,5\n24;58\n", wanted)
    >>> data["time"].tolist()
    [0.5, 1.0]
    >>> print(data)
    2 points were read.
      time: "TIME [h]", in h
      bod: "bod", in mg/L (assumed: the sheet gives no unit)
    Dropped row 2, column "bod": "<2" is a limit, not a measurement.
    """
    decimal = options.pop("decimal", None)
    if not isinstance(source, pd.DataFrame):
        source = _frames.read_quietly(source, decimal, **options)
    elif options:
        raise TypeError(f"{', '.join(options)} can only be given with a file, not a DataFrame")
    table = source.rename(columns=str)
    if table.columns.has_duplicates:
        raise TableError("Two columns have the same header. Rename one.")
    origin, rows = _frames.origin_of(table), _frames.sheet_rows(table)
    numeric = dict.fromkeys(table.select_dtypes("number"))
    series = find_series(list(table.columns), numeric, columns, wide, origin)

    notes = [*origin.notes, *(match.note for match in series[0].values() if match.note)]
    if wide and series[0][wide[0]].number is None:
        wide = None
    if wide:
        used = {match.header for found in series for match in found.values()}
        unused = [header for header in numeric if header not in used]
        notes += [f"Column {quoted(name)} was not recognised as a test." for name in unused]
    blocks, kept_rows = [], []
    units: dict[str, list[str | None]] = {key: [] for key in columns}
    for found in series:
        cells = {key: _cells(table, rows, found[key], columns[key], decimal) for key in columns}
        for key in columns:
            units[key] += cells[key].units
        block = np.column_stack([column.values for column in cells.values()])
        complete = np.isfinite(block).all(axis=1)
        reported = np.flatnonzero(~complete)
        if wide:  # one test may end before the others
            test = cells[wide[1]]
            end = max([*np.flatnonzero(~np.isnan(test.values))[-1:], *test.unread], default=-1) + 1
            reported = reported[reported < end]
            if end == 0:
                notes.append(f"Column {quoted(found[wide[1]].header)} is empty.")
        for i in reported.tolist():
            key = list(columns)[np.isfinite(block[i]).argmin()]
            notes.append(_dropped(rows[i], found[key].header, cells[key].unread.get(i)))
        blocks.append(block[complete])
        kept_rows.append(rows[complete])
    notes = list(dict.fromkeys(notes))
    points = np.concatenate(blocks)
    if len(points) == 0:
        raise TableError(f"No row is complete. {listed(notes, ' ')}")
    return Measurements(
        values=dict(zip(columns, points.T.copy(), strict=True)),
        rows=np.concatenate(kept_rows),
        headers={key: _span([found[key].header for found in series]) for key in columns},
        units={
            key: " and ".join(dict.fromkeys(unit or column.unit for unit in units[key]))
            for key, column in columns.items()
        },
        assumed=tuple(key for key, column in columns.items() if column.unit and None in units[key]),
        notes=tuple(notes),
    )


def _span(headers: list[str]) -> str:
    headers = list(dict.fromkeys(headers))
    if len(headers) <= 2:
        return " and ".join(map(quoted, headers))
    return f"{quoted(headers[0])} to {quoted(headers[-1])} ({len(headers)} columns)"


def _dropped(row: int, header: str, cell: str | None) -> str:
    if cell is None:
        return f"Dropped row {row}, column {quoted(header)}: the cell has no value."
    return f"Dropped {place(row, header, cell)} {_numbers.why_unread(cell)}."


def _cells(
    table: pd.DataFrame, rows: NDArray[np.int64], found: Found, column: Column, decimal: str | None
) -> _Cells:
    unit, origin = found.unit or column.unit, _frames.origin_of(table)
    if not _units.alike(unit, column.unit):
        raise TableError(
            f"Column {quoted(found.header)}: {quoted(unit)} is not a known unit of "
            f"{column.names[0]}. Write a unit such as {quoted(column.unit)}. {_units.KNOWN}"
        )
    given = [found.unit]
    if found.number is not None:
        return _Cells(np.full(len(table), found.number * _units.factor(unit)), {}, given)
    cells = table[found.header].infer_objects()
    if cells.dtype.kind not in "iuf":
        return _from_text(cells, rows, found, column, decimal)
    values = cells.to_numpy(dtype=float, na_value=np.nan) * _units.factor(unit)
    gaps = ((i, (rows[i], found.header)) for i in np.flatnonzero(np.isnan(values)).tolist())
    return _Cells(values, {i: origin.unread[at] for i, at in gaps if at in origin.unread}, given)


def _from_text(
    cells: pd.Series, rows: NDArray[np.int64], found: Found, column: Column, decimal: str | None
) -> _Cells:
    """A column of text, in which a cell may carry its own unit: "30 s", "5 min"."""
    texts = ["" if pd.isna(cell) else " ".join(str(cell).split()) for cell in cells]
    numbers = [
        t + STORED if t and isinstance(c, float) else t for t, c in zip(texts, cells, strict=True)
    ]
    units = [""] * len(texts)
    for i, text in enumerate(texts):
        if (parts := _NUMBER_AND_UNIT.fullmatch(text)) and _units.alike(parts[2], column.unit):
            numbers[i], units[i] = parts.groups()

    def where(i: int) -> str:
        return place(rows[i], found.header, texts[i])

    kinds = _numbers.kinds_of(numbers)
    if not _numbers.is_numeric(kinds):
        raise TableError(
            f"In {where(int(np.argmax(kinds == Kind.WORDS)))} is text, as is most of the column. "
            "Type plain numbers, with the unit in the header; give times as time elapsed, not as "
            "dates or clock readings."
        )
    values = _numbers.values_of(numbers, kinds, where, decimal)
    given = [unit for unit in dict.fromkeys(units) if unit]
    if given and (bare := (np.abs(values) > 0) & ~np.array(units, dtype=bool)).any():
        raise TableError(f"In {where(int(bare.argmax()))} lacks a unit, but other cells have one.")
    unread = {i: texts[i] for i in np.flatnonzero(np.isnan(values)).tolist() if texts[i]}
    factors = [_units.factor(unit or found.unit or column.unit) for unit in units]
    return _Cells(values * factors, unread, given or [found.unit])
