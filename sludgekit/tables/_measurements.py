"""The columns that an analysis needs, found by name and converted to grams, metres and days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit._core.arrays import Array
from sludgekit._core.spellings import alike
from sludgekit.tables import _frames, _headers, _quantities, _rows, _wide
from sludgekit.tables._errors import MissingColumnError, TableError, choice, listed, place, quoted
from sludgekit.tables._headers import Column, Found, Pick
from sludgekit.tables._names import name_key
from sludgekit.tables._numbers import why_unread
from sludgekit.tables._sheet import Sheet
from sludgekit.tables._sources import Picked, Source

Wide = tuple[str, str] | None


@dataclass(frozen=True, eq=False)
class Measurements:
    """The complete rows of a sheet: `data["time"]` is an array in grams, metres and days.

    `rows` gives the sheet's row of each point, `headers` and `units` what was read for each key,
    and `assumed` the keys for which the sheet gave no unit. `cautions` (or `notes`) says what was
    left out, and `choices` what was decided, each with the option that overrides it. `remarks`
    holds the text of each remark between the rows, by its row. `clocks` names the keys that were
    read from a clock or a calendar, and so count from the earliest reading.
    """

    values: Mapping[str, NDArray[np.float64]]
    rows: NDArray[np.int64]
    headers: Mapping[str, str]
    units: Mapping[str, str]
    assumed: tuple[str, ...]
    notes: tuple[str, ...]
    remarks: Mapping[int, str] = field(default_factory=dict)
    clocks: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    _found: Sequence[Mapping[str, Found]] = field(default=(), repr=False)  # for each test

    @property
    def cautions(self) -> tuple[str, ...]:
        return self.notes

    def __getitem__(self, key: str) -> NDArray[np.float64]:
        return self.values[key]

    def __str__(self) -> str:
        lines = [f"{len(self.rows)} points were read."]
        for key, unit in self.units.items():
            how = f", in {unit}" if unit else ""
            how += " (assumed: the sheet gives no unit)" if key in self.assumed else ""
            how = ", as time by the clock since the earliest reading" if key in self.clocks else how
            lines.append(f"  {key}: {self.headers[key]}{how}")
        lines += [listed(self.cautions, "\n")] * bool(self.cautions)
        lines += ["Choices, each with the option that changes it"] * bool(self.choices)
        return "\n".join([*lines, *(f"  {line}" for line in self.choices)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def measurements(
    source: Source | pd.DataFrame,
    columns: Mapping[str, Column],
    *,
    wide: Wide = None,
    use: Mapping[str, Pick] | None = None,
    **options: Any,
) -> Measurements:
    r"""Pick columns from a table, convert them, and drop and report the incomplete rows.

    `source` is a DataFrame, or what `read` takes, with its `options`. `wide=("mlss", "height")`
    also accepts a sheet with a column of heights for each MLSS, headed as in "2.5 g/L (cm)".
    `use={"bod": "demand"}` names a column outright, by its header or its place from 1, and
    `use={"time": (1, "h")}` gives its unit too.

    >>> wanted = {"time": Column(["time", "t"], "d"), "bod": Column(["BOD"], "mg/L")}
    >>> data = measurements(b"TIME [h];bod\n0;<2\n12;30,5\n24;58\n", wanted)
    >>> data["time"].tolist()
    [0.5, 1.0]
    >>> print(data)
    2 points were read.
      time: "TIME [h]", in h
      bod: "bod", in mg/L (assumed: the sheet gives no unit)
    Dropped row 2, column "bod": "<2" is a limit, not a measurement.
    Choices, each with the option that changes it
      A header with no unit is given the usual one.  [use={"bod": ("header", "unit")}]
    """
    sheet = load(source, columns, bool(use), **options)
    picks = source.offer(columns, sheet.columns) if isinstance(source, Picked) else {}
    return select(sheet, columns, wide, picks | keyed(use or {}, columns))


def load(source: Any, columns: Mapping[str, Column], by_place: bool, **options: Any) -> Sheet:
    """The sheet, ready for these columns to be sought. Picked `by_place`, it needs no header."""
    if strays := options.keys() - {"decimal", "encoding", "sheet", "header", "text"}:
        raise TypeError(f"There is no option {min(strays)}= here. Check its spelling.")
    if not isinstance(source, pd.DataFrame):
        sheet = _rows.load(source, needs_header=not (by_place or type(source) is Picked), **options)
    elif unwanted := options.keys() - {"decimal"}:
        raise TypeError(f"{', '.join(unwanted)} can only be given with a file, not a DataFrame")
    else:
        sheet = _frames.sheet_of(source, options.get("decimal"))
    return _quantities.join_unit_columns(sheet, [column.unit for column in columns.values()])


def keyed(use: Mapping[str, Any], columns: Mapping[str, Column]) -> dict[str, Any]:
    """The picks under the columns' own keys, whatever their case. A stray one is an error."""
    if not isinstance(use, Mapping):
        raise TableError(f'Give use as {{"{next(iter(columns))}": "its header"}}, not {use!r}.')
    keys = {key.lower(): key for key in columns}
    if strays := [key for key in use if key.lower() not in keys]:
        raise TableError(f"use= names {strays[0]!r}, which is not one of {', '.join(columns)}.")
    return {keys[key.lower()]: pick for key, pick in use.items()}


def select(
    sheet: Sheet, columns: Mapping[str, Column], wide: Wide, use: Mapping[str, Pick]
) -> Measurements:
    picks = {key: _headers.chosen(sheet, pick, columns[key]) for key, pick in use.items()}
    series = _locate(sheet, columns, wide, picks)
    keys = [key for key in columns if key in series[0]]
    used = [match.header for found in series for match in found.values()]
    tested = wide[1] if wide and series[0][wide[0]].number is not None else None
    strays = [quoted(h) for h in sheet.numeric if tested and _fits(h, columns[tested], used)]
    notes = [f"Not recognised as a test: column {listed(strays)}."] if strays else []

    tests = [{k: _quantities.read(sheet, found[k], columns[k]) for k in keys} for found in series]
    blocks = [np.column_stack([column.values for column in test.values()]) for test in tests]
    for found, block in zip(series, blocks, strict=True):
        headers = [found[key].header for key in keys]
        notes += _gaps(sheet, block, headers, tested and found[tested].header)
    notes = list(dict.fromkeys(sheet.notes_on(used) + notes))
    points = np.concatenate(blocks)
    complete = np.isfinite(points).all(axis=1)
    if not complete.any():
        raise TableError(f"No row is complete. {listed(notes, ' ')}")
    units = {key: dict.fromkeys(u for test in tests for u in test[key].units) for key in keys}
    assumed = tuple(key for key in keys if columns[key].unit and None in units[key])
    guesses = [(key, found[key].note) for found in series for key in keys if found[key].note]
    guesses += [(key, "A header with no unit is given the usual one.") for key in assumed[:1]]
    choices = [choice(text, f'use={{"{key}": ("header", "unit")}}') for key, text in guesses]
    return Measurements(
        values=dict(zip(keys, points[complete].T.copy(), strict=True)),
        rows=np.tile(sheet.rows, len(series))[complete],
        headers={key: _span([found[key].header for found in series]) for key in keys},
        units={key: " and ".join(u or columns[key].unit for u in units[key]) for key in keys},
        assumed=assumed,
        notes=tuple(notes),
        remarks=sheet.remarks,
        clocks=tuple(key for key in keys if any(test[key].from_clock for test in tests)),
        choices=tuple(dict.fromkeys(choices)),
        _found=series,
    )


def _locate(
    sheet: Sheet, columns: Mapping[str, Column], wide: Wide, picks: dict[str, Found]
) -> list[dict[str, Found]]:
    """Where each quantity is: once for a long sheet, once for each test of a wide one."""
    series: list[dict[str, Found]] = []
    if wide and not picks.keys() & wide:
        # To pick one test's time is to say what every test's time is called.
        called = {k: replace(columns[k], names=[_wide.stem(p.header)]) for k, p in picks.items()}
        series = _wide.series(sheet, {**columns, **called}, wide)
    series = [picks | test for test in series] or [dict(picks)]
    for key, column in columns.items():
        if key not in series[0]:
            taken = {match.header for found in series for match in found.values()}
            free = [header for header in sheet.columns if header not in taken]
            if column.optional:  # a bare "Bottle" numbers the bottles, and is not their volume
                free = [h for h in free if sheet.kinds[h].any()]
                free = [h for h in free if _headers.unit_in(h, column) or not column.unit]
            match = _headers.find(sheet, free, key, column)
            if match is None and column.optional:
                continue
            if match is None:
                advice = f"If it has another name, {_headers.how_to_choose(key)}"
                raise MissingColumnError(column.names, list(sheet.columns), advice)
            series = [found | {key: match} for found in series]
        # The unit may be written once, in a title above its columns: "Height (mm)".
        titles = [] if series[0][key].unit else _headers.named(sheet, sheet.titles, column)
        for title in (match for group in titles for match in group):
            unit, text = title.unit or "?", title.header
            if alike(unit, column.unit) and name_key(unit) != name_key(text):
                note = f"The unit of {column.names[0]} is from {quoted(text)}, above it."
                series = [one | {key: one[key]._replace(unit=unit, note=note)} for one in series]
    return series


def _fits(header: str, column: Column, used: list[str]) -> bool:
    unit = _headers.unit_in(header, column) or column.unit
    return header not in used and alike(unit, column.unit)


def _span(headers: list[str]) -> str:
    headers = list(dict.fromkeys(headers))
    if len(headers) <= 2:
        return " and ".join(map(quoted, headers))
    return f"{quoted(headers[0])} to {quoted(headers[-1])} ({len(headers)} columns)"


def _gaps(sheet: Sheet, block: Array, headers: list[str], test: str | None) -> Iterator[str]:
    """Why each incomplete row is dropped. In a wide sheet, a `test` may end before the others."""
    if test:
        block = block[: max(np.flatnonzero(sheet.kinds[test]), default=-1) + 1]
        if not block.size:
            yield f"Column {quoted(test)} is empty."
    for i in np.flatnonzero(~np.isfinite(block).all(axis=1)):
        row, header = int(sheet.rows[i]), headers[np.isfinite(block[i]).argmin()]
        if cell := sheet.unread.get((row, header)):
            yield f"Dropped {place(row, header, cell)} {why_unread(cell)}."
        else:
            yield f"Dropped row {row}, column {quoted(header)}: the cell has no value."
