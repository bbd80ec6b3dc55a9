"""Which column is the time, in a sheet that has dates too."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from sludgekit._core import numerals
from sludgekit.tables import Column, Measurements, TableError
from sludgekit.tables._headers import named
from sludgekit.tables._measurements import select
from sludgekit.tables._names import name_key
from sludgekit.tables._sheet import Sheet

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = {name: str(number) for number, name in enumerate(_MONTH_NAMES, start=1)}
_IN_WORDS = re.compile(  # 4-Mar-25, or Mar 4, 2025
    rf"(?i)\b(?:(\d\d?)[-. /]*)?({'|'.join(_MONTHS)})[a-z]*[-. /]*(?(1)|(\d\d?),? )(\d{{2,4}})\b"
)
_WEEKDAY = re.compile(r"(?i)\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?,? (?=\d)")
_OF_DATES = re.compile(r"(?i)(?<![a-z])(date|datum|fecha|^day$)")
_TIME = Column("time", "d")
_PARTS = {
    "year": "year yr yyyy yy jahr année año",
    "month": "month mon mo mm monat mois mes",
    "day": "day dd dayofmonth tag jour día",
    "hour": "hour hr hh stunde heure hora",
    "minute": "minute min minuto",
    "second": "second sec",
}
_SECONDS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}


def joined(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """The sheet with one more column for a date or a time that is in parts, and those parts."""
    at = {p: h for h in sheet.columns for p in _PARTS if name_key(h) in _PARTS[p].split()}
    columns, notes = {h: _as_dates(sheet, h) for h in sheet.columns}, [*sheet.notes]
    counts, parts = [name for name in _SECONDS if at.get(name) in sheet.numeric], list[str]()

    def part(name: str) -> pd.Series:
        return _figures(sheet.cells(at[name]) if name in at else ["0"] * sheet.rows.size)

    if "month" in at and "day" in counts:
        years, months = (part(name).ffill() for name in ("year", "month"))
        years += 2000 * (years < 100) if "year" in at else 2001 + (months.diff() < -6).cumsum()
        parts = [at[name] for name in ("year", "month", "day") if name in at]
        dates = map("{:.0f}-{:02.0f}-{:02.0f}".format, years, months, part("day"))
        columns[", ".join(parts)] = _column(dates)
        if "year" not in at:
            notes.append((", ".join(parts), "With no year, February is given 28 days."))
    days = "\0".join(columns[header] for header in replace(sheet, columns=columns).clocks)
    if days and "day" in at and not re.search(r"\d", columns[at["day"]]):
        parts.append(at["day"])  # of the week
    counts = [name for name in counts if not (days and name == "day")]
    seconds = np.round(np.sum([part(name) * _SECONDS[name] for name in counts], axis=0))
    # With one date, or past 24, they are hours since the start.
    is_of_day = "hour" in counts and len({*days.split("\0")}) > 1 and not any(seconds > 86_400)
    if is_of_day and ":" not in days:
        times = (f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:02.0f}" for s in seconds)
        columns[f"date and {at['hour']}"] = _column(times)
        parts += [at[name] for name in counts]
    elif not days and counts[1:] and 0 in np.diff(part(counts[0])) and all(np.diff(seconds) > 0):
        parts = [at[name] for name in counts]  # as Min and Sec: the first alone would stand still
        columns[f"{' and '.join(parts)} (s)"] = "\0".join(map("{:.0f}".format, seconds))
    return replace(sheet, columns=columns, notes=notes), parts


def _column(cells: Iterable[str]) -> str:
    """A date or a time that lacks a part is an empty cell."""
    return "\0".join("" if "nan" in cell else cell for cell in cells)


def whole_of(sheet: Sheet, parts: list[str], time: Column) -> str | None:
    """The joined column, where one of its `parts` would pass for the `time`, as "Day" does."""
    names = [group[0].header for group in named(sheet, [*sheet.columns], time)] if parts else []
    is_mistaken = {*names} & {*parts} and names[0] in parts + sheet.clocks
    return (sheet.clocks or [*sheet.columns])[-1] if is_mistaken else None


def _as_dates(sheet: Sheet, header: str) -> str:
    """A column's cells, with any dates that are words or plain numbers written as 2025-03-04."""
    if header not in sheet.numeric:
        return _WEEKDAY.sub("", _IN_WORDS.sub(_in_figures, sheet.columns[header]))
    numbers = _figures(sheet.cells(header) if _OF_DATES.search(header) else [])
    if 19_000_101 <= numbers.min() <= numbers.max() <= 21_000_101:
        dates = pd.to_datetime(numbers.map("{:.0f}".format), format="%Y%m%d", errors="coerce")
    elif 25_000 <= numbers.min() <= numbers.max() <= 75_000:  # a spreadsheet's count of days
        dates = pd.to_datetime(numbers, unit="D", origin="1899-12-30").dt.round("s")
    else:
        return sheet.columns[header]
    return "\0".join(dates.astype("string").fillna(""))


def _figures(cells: list[str]) -> pd.Series:
    cells = [_MONTHS.get(c[:3].lower()) or numerals.typed(c.replace(",", "."))[0] for c in cells]
    return pd.Series(pd.to_numeric(cells, errors="coerce"), dtype=float)


def _in_figures(date: re.Match[str]) -> str:
    return f"{('20' + date[4])[-4:]}-{_MONTHS[date[2].lower()]}-{date[1] or date[3]}"


def check_against_clock(sheet: Sheet, data: Measurements) -> None:
    """A bare "Day" may be that of the month, and a bare "Time" in any unit: a clock can tell."""
    found, clocks = data._found[0]["time"], sheet.clocks
    is_sure = found.unit and found.is_exact and name_key(found.header) not in ("day", "hour")
    if is_sure or not clocks or found.header in clocks:
        return
    try:
        clock = select(replace(sheet, notes=[]), {"t": _TIME}, None, {"t": clocks[-1]})
    except TableError:
        return
    _, ours, theirs = np.intersect1d(data.rows, clock.rows, return_indices=True)
    span, lags = np.ptp(clock["t"]), clock["t"][theirs] - data["time"][ours]
    if span and lags.size and np.ptp(lags) > 0.1 * span + (":" not in sheet.columns[clocks[-1]]):
        raise TableError(
            f"{data.headers['time']} and {clock.headers['t']} could each be the time, and they "
            'disagree. Pick one, or name it with use={"time": ("its header", "its unit")}.'
        )
