"""A column in grams, metres and days, whether its unit is in its header, its cells or beside it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sludgekit._core import numerals
from sludgekit._core.arrays import Array
from sludgekit._core.spellings import KNOWN, alike, measure
from sludgekit.tables import _clocks, _numbers
from sludgekit.tables._errors import TableError, quoted
from sludgekit.tables._headers import BRACKETS, Column, Found, is_clock_for
from sludgekit.tables._names import REPEAT, distinct, name_key
from sludgekit.tables._numbers import Kind
from sludgekit.tables._sheet import Sheet

_UNIT_HEADER = re.compile(r"(.*?)(?:units?|uom|einheit|unité|unidad)(?:of)?(.*?)(?:#?\d+)?")


class Quantity(NamedTuple):
    values: Array
    units: Sequence[str | None]  # as the sheet gave them
    from_clock: bool = False


def join_unit_columns(sheet: Sheet, wanted: Sequence[str]) -> Sheet:
    """Move each column of units into its numbers' header or, if they vary, into their cells."""
    headers, names = list(sheet.columns), {header: header for header in sheet.columns}
    columns = dict(sheet.columns)
    step = 0  # to the numbers, which the first such column shows to be on its left or its right
    for at, header in enumerate(headers):
        cells = [] if header in sheet.numeric else [c.strip("()[]") for c in sheet.cells(header)]
        if not sheet.columns[header].strip("\0"):  # an empty column may be headed by the unit
            cells = [REPEAT.sub("", header).strip("()[]")]
        units = [unit for unit in dict.fromkeys(cells) if _numbers.kind_of(unit) == Kind.WORDS]
        said = _UNIT_HEADER.fullmatch(name_key(header))
        owners = [h for h in headers if said and name_key(h) == (said[1] or said[2])]
        known = all(not u.isupper() and any(alike(u, w) for w in wanted) for u in units)
        # A "Unit" that is "Tank 1" is a part of the plant.
        titled = said and not any(said.groups()) and not any(re.search(r" .$", u) for u in units)
        if not units or not (known or owners or titled):
            continue
        step = step or (-1 if at and headers[at - 1] in sheet.numeric else 1)
        owner = next(iter(owners or headers[max(at + step, 0) :]), header)
        stated = BRACKETS.findall(owner)[-1:]
        if owner not in sheet.numeric or (stated and not (said and known)):
            continue
        if stated and any(measure(unit) != measure(stated[0]) for unit in units):
            raise TableError(f"{quoted(owner)} and {quoted(header)} differ in their unit.")
        if len(units) > 1 and not stated:
            pairs = zip(sheet.cells(owner), cells, strict=True)
            columns[owner] = "\0".join(cell and f"{cell} {u}".strip() for cell, u in pairs)
        elif not stated:
            names[owner] = f"{REPEAT.sub('', owner)} ({units[0]})"
    renamed = dict(zip(distinct([*names.values()]), columns.values(), strict=True))
    return replace(sheet, columns=renamed) if step else sheet


def read(sheet: Sheet, found: Found, column: Column) -> Quantity:
    header, unit = found.header, found.unit or column.unit
    if is_clock_for(sheet, header, column):
        return _clock(sheet, found, calendar=sheet.clocks[0])
    if not (alike(unit, column.unit) or column.any_unit):
        raise TableError(
            f"Column {quoted(header)}: {quoted(unit)} is not a known unit of {column.names[0]}. "
            f"Convert the readings to one, such as {quoted(column.unit or '%')}. {KNOWN}"
        )
    factor = measure(unit, column.unit).size if alike(unit, column.unit) else 1.0
    if found.number is not None:
        return Quantity(np.full(sheet.rows.size, found.number * factor), [found.unit])
    if header in sheet.numeric and _clocks.DAY_FRACTION.search(header):
        days = _clocks.unwrapped(sheet.numbers(header), 1.0)
        return Quantity(days - np.fmin.reduce(days), ["d"], from_clock=True)
    if header in sheet.numeric:
        return Quantity(sheet.numbers(header, column.most / factor) * factor, [found.unit])
    return _with_units(sheet, header, column)


def _clock(sheet: Sheet, found: Found, calendar: str) -> Quantity:
    """Times of day take their dates from the `calendar` column, if that holds dates alone."""
    header, cells, form = found.header, sheet.cells(found.header), f"{found.header} {found.unit}"
    if calendar != header and ":" not in sheet.columns[calendar]:
        form += f" {calendar}"
        for i, date in enumerate(sheet.cells(calendar)):
            if cells[i] and _clocks.is_clock(both := f"{date} {cells[i]}"):
                cells[i] = both
    days, form = _clocks.elapsed(cells, form, partial(sheet.where, header))
    sheet.note_unread(header, days)
    for i in np.flatnonzero(np.diff(days) < 0)[:1]:
        sheet.notes.append((None, f"The clock runs back in {sheet.where(header, i + 1)}."))
    return Quantity(days, [form or "d"], from_clock=not form)


def _with_units(sheet: Sheet, header: str, column: Column) -> Quantity:
    """A column of text, in which a cell may carry its own unit: "30 s", "5 min"."""
    numbers, where = sheet.cells(header), partial(sheet.where, header)
    units = [""] * len(numbers)
    for i, cell in enumerate(numbers):
        number, unit = numerals.split(cell)
        stored, unit = _numbers.STORED * unit.startswith(_numbers.STORED), unit.lstrip("\x01 ")
        if number and unit and alike(unit, column.unit):
            numbers[i], units[i] = number + stored, unit
        elif not column.unit and (ratio := re.fullmatch(r"1 ?[:/] ?([1-9]\d*)", cell)):
            numbers[i], units[i] = f"{1 / int(ratio[1])}{_numbers.STORED}", "-"
    kinds = _numbers.kinds_of(numbers)
    if not _numbers.is_numeric(kinds):
        raise TableError(
            f"In {where(int(np.argmax(kinds == Kind.WORDS)))} is text, as is most of the column. "
            "Type plain numbers, with the unit in the header."
        )
    values = _numbers.values_of(numbers, kinds, where, sheet.given)
    if (bare := (np.abs(values) > 0) & ~np.array(units, dtype=bool)).any():
        raise TableError(f"In {where(int(bare.argmax()))} lacks a unit, but other cells have one.")
    sheet.note_unread(header, values)
    factors = [measure(unit or column.unit, column.unit).size for unit in units]
    return Quantity(values * factors, [unit for unit in dict.fromkeys(units) if unit])
