"""The columns that an analysis needs, found by name and converted to grams, metres and days."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit.tables import _frames, _numbers, _units
from sludgekit.tables._errors import MissingColumnError, TableError, listed, place, quoted
from sludgekit.tables._layout import REPEAT, name_key
from sludgekit.tables._sources import Source

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NUMBER = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+|[ '’]\d{3})*")
_KNOWN = "Units are built from s, min, h, d; mm, cm, m, in, ft; µg, mg, g, kg; mL, L, m3."


@dataclass(frozen=True)
class Column:
    """A column to look for: its usual names, best first, and the unit to assume if it has none.

    With `by_unit`, a header of any name will do if it alone has a unit of the right kind, so that
    "Höhe (cm)" is found as a height.
    """

    names: Sequence[str]
    unit: str
    by_unit: bool = False

    def __post_init__(self) -> None:
        names = (self.names,) if isinstance(self.names, str) else tuple(self.names)
        object.__setattr__(self, "names", names)
        if not names or _units.parse(self.unit) is None:
            raise ValueError(f"A column needs a name and a known unit, not {self!r}. {_KNOWN}")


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


class _Found(NamedTuple):
    """Where a quantity is: the cells under a header or, in a wide sheet, a number within it."""

    header: str
    unit: str | None
    number: float | None = None
    guessed: bool = False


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
    if not isinstance(source, pd.DataFrame):
        source = _frames.read_quietly(source, **options)
    elif options:
        raise TypeError(f"{', '.join(options)} can only be given with a file, not a DataFrame")
    table = source.rename(columns=str)
    if table.columns.has_duplicates:
        raise TableError("Two columns have the same header. Rename one.")
    origin, rows = _frames.origin_of(table), _frames.sheet_rows(table)
    series = _find_series(list(table.columns), columns, wide, origin.decimal)

    notes = list(origin.notes) + [
        f"Column {quoted(match.header)} was taken as the {columns[key].names[0]}, by its unit."
        for key, match in series[0].items()
        if match.guessed
    ]
    is_wide = wide is not None and series[0][wide[0]].number is not None
    if is_wide:
        used = {match.header for found in series for match in found.values()}
        unused = [header for header in table.select_dtypes("number") if header not in used]
        notes += [f"Column {quoted(name)} was not recognised as a test." for name in unused]
    blocks, kept_rows = [], []
    for found in series:
        block = np.column_stack([_values(table, found[key], columns[key]) for key in columns])
        complete = np.isfinite(block).all(axis=1)
        reported = ~complete
        if wide and is_wide:  # one test may end before the others
            header = found[wide[1]].header
            typed = table[header].notna().to_numpy() | [(r, header) in origin.unread for r in rows]
            if not typed.any():
                notes.append(f"Column {quoted(header)} is empty.")
            reported &= np.logical_or.accumulate(typed[::-1])[::-1]
        for i in np.flatnonzero(reported):
            header = found[list(columns)[np.isfinite(block[i]).argmin()]].header
            notes.append(_dropped(rows[i], header, origin.unread.get((rows[i], header))))
        blocks.append(block[complete])
        kept_rows.append(rows[complete])
    notes = list(dict.fromkeys(notes))
    points = np.concatenate(blocks)
    if len(points) == 0:
        raise TableError(f"No row is complete. {listed(notes, ' ')}")

    def each(key: str) -> list[_Found]:
        return list(dict.fromkeys(found[key] for found in series))

    return Measurements(
        values=dict(zip(columns, points.T.copy(), strict=True)),
        rows=np.concatenate(kept_rows),
        headers={key: _span([found.header for found in each(key)]) for key in columns},
        units={
            key: " and ".join(dict.fromkeys(found.unit or column.unit for found in each(key)))
            for key, column in columns.items()
        },
        assumed=tuple(k for k, c in columns.items() if c.unit and not all(f.unit for f in each(k))),
        notes=tuple(notes),
    )


def _span(headers: list[str]) -> str:
    if len(headers) <= 2:
        return " and ".join(map(quoted, headers))
    return f"{quoted(headers[0])} to {quoted(headers[-1])} ({len(headers)} columns)"


def _dropped(row: int, header: str, cell: str | None) -> str:
    if cell is None:
        return f"Dropped row {row}, column {quoted(header)}: the cell has no value."
    return f"Dropped {place(row, header, cell)} {_frames.why_unread(cell)}."


def _values(table: pd.DataFrame, found: _Found, column: Column) -> NDArray[np.float64]:
    unit = _units.parse(found.unit or column.unit)
    if unit is None or not _suits(found.unit or column.unit, column):
        raise TableError(
            f"Column {quoted(found.header)}: {quoted(found.unit or '')} is not a known unit of "
            f"{column.names[0]}. Write a unit such as {quoted(column.unit)}. {_KNOWN}"
        )
    if found.number is not None:
        return np.full(len(table), found.number * unit.factor)
    cells = table[found.header].infer_objects()
    if cells.dtype.kind not in "iuf" and len(cells):
        i = np.argmax([_numbers.kind_of(str(cell)) == _numbers.Kind.WORDS for cell in cells])
        where = place(_frames.sheet_rows(table)[i], found.header, str(cells.iloc[i]))
        raise TableError(
            f"In {where} is text, as is most of the column. Type plain numbers, with the unit in "
            "the header; give times as time elapsed, not as dates or clock readings."
        )
    return cells.to_numpy(dtype=float, na_value=np.nan) * unit.factor


def _suits(unit: str, column: Column) -> bool:
    given, expected = _units.parse(unit), _units.parse(column.unit)
    return given is not None and expected is not None and given.dimension == expected.dimension


def _find_series(
    headers: list[str],
    columns: Mapping[str, Column],
    wide: tuple[str, str] | None,
    decimal: str | None,
) -> list[dict[str, _Found]]:
    """Where each quantity is: once for a long sheet, once for each test of a wide one."""
    found: dict[str, _Found] = {}
    tests: list[dict[str, _Found]] = []
    if wide:
        label, value = (columns[key] for key in wide)
        pairs = sorted(
            _wide_columns(headers, label, value, decimal), key=lambda p: p[0].number or 0
        )
        paired = {pair[0].header for pair in pairs}
        others = [header for header in headers if header not in paired]
        if pairs and _find(others, label) is None:
            for side in zip(*pairs, strict=True):
                if 0 < len(bare := [one.header for one in side if not one.unit]) < len(side):
                    raise TableError(
                        f"The header {quoted(bare[0])} lacks a unit that other tests have. "
                        f'Head each as in "2500 {label.unit} ({value.unit})".'
                    )
            tests, headers = [dict(zip(wide, pair, strict=True)) for pair in pairs], others
    for key, column in columns.items():
        if tests and key in tests[0]:
            continue
        taken = {match.header for match in found.values()}
        free = [header for header in headers if header not in taken]
        if (match := _find(free, column) or _find_by_unit(free, column)) is None:
            example = f"{column.names[0]} ({column.unit})".removesuffix(" ()")
            advice = f'Head the column as in "{example}", or give header= the row of the names.'
            raise MissingColumnError(column.names, headers, advice)
        found[key] = match
    return [found | test for test in tests] or [found]


def _find(headers: list[str], column: Column) -> _Found | None:
    refused = None
    for name in column.names:
        matches = [match for header in headers if (match := _match(header, name, column))]
        usable = [match for match in matches if _suits(match.unit or column.unit, column)]
        if len(usable) > 1:
            raise TableError(
                f"{listed([quoted(match.header) for match in usable], ' and ')} could each be the "
                f"{column.names[0]}. Rename all but one, or stack replicates in one column."
            )
        if usable and (usable[0].unit or refused is None):
            return usable[0]
        refused = refused or next(iter(matches), None)
    return refused


def _find_by_unit(headers: list[str], column: Column) -> _Found | None:
    suitable = [
        _Found(header, unit.strip(), guessed=True)
        for header in headers
        for unit in _BRACKETS.findall(header)[-1:]
        if _suits(unit, column)
    ]
    return suitable[0] if column.by_unit and len(suitable) == 1 else None


def _match(header: str, name: str, column: Column) -> _Found | None:
    """Read a header as the name and then a unit: Time (min), time_min, Time / min, Time in min."""
    text, key = REPEAT.sub("", header), name_key(name)
    ends = [word.end() for word in re.finditer(r"[^\W_]+", text[:100])]
    end = next((end for end in ends if name_key(text[:end].lstrip("# ")) == key), None)
    if end is None:
        return None
    rest = text[end:].strip(" _,.:")
    if not rest:  # "Hours" is its own unit, but the h of a height is not
        return _Found(header, name if len(name) > 2 and _suits(name, column) else None)
    if bracket := _BRACKETS.fullmatch(rest):
        return _Found(header, re.sub(r"^in\s+", "", bracket[1].strip()) or None)
    for unit in (rest, re.sub(r"^(/|-|in[ _])\s*", "", rest, flags=re.IGNORECASE)):
        if _suits(unit, column):
            return _Found(header, unit.replace("_", " "))
    return _Found(header, rest) if rest[0] in "([{" else None


def _wide_columns(
    headers: list[str], label: Column, value: Column, decimal: str | None
) -> Iterator[tuple[_Found, _Found]]:
    """Headers such as "2500", "2,5 g/L", "X = 2500" and "Height at 2500 mg/L (cm)"."""
    labelled = []
    for header in headers:
        text = REPEAT.sub("", header).replace("_", " ")
        if readings := [r for n in _NUMBER.finditer(text) if (r := _reading(text, n, label))]:
            labelled.append((header, *readings[0]))
    kinds = _numbers.kinds_of(np.array([number for _, number, _, _ in labelled], dtype="T"))
    proven = _numbers.marks_in(kinds)
    for (header, number, unit, rest), kind in zip(labelled, kinds, strict=True):
        marks = _numbers.marks_in(np.array([kind])) or proven
        mark = next(iter(marks)) if len(marks) == 1 else decimal
        if kind == _numbers.Kind.EITHER and mark is None:
            raise TableError(f"In the header {quoted(header)}, {_numbers.either_way(number)}")
        amount = float(_numbers.values_of([number], mark or ".")[0])
        yield _Found(header, unit, amount), _Found(header, _value_unit(rest, value))


def _reading(text: str, number: re.Match[str], label: Column) -> tuple[str, str | None, str] | None:
    """If this number in a header is a label: the number, its unit, and the rest of the header."""
    if not _numbers.is_number(number[0]):
        return None
    before, after = text[: number.start()], text[number.end() :]
    words = list(re.finditer(r"[^\s,;()\[\]]+", after[:60]))
    for last in reversed(words):
        unit = after[words[0].start() : last.end()]
        if _suits(unit, label):
            return number[0], unit, f"{before} {after[last.end() :].lstrip(')]')}"
    named = name_key(before.rstrip("= ")) in {"", *map(name_key, label.names)}
    if named and not _BRACKETS.sub("", after).strip():
        return number[0], None, after
    if named and "/" in after:  # a unit, but not one that is known
        return number[0], after.strip(), ""
    return None


def _value_unit(rest: str, value: Column) -> str | None:
    """The unit of the cells, in what is left of a wide header."""
    brackets = [text.strip() for text in _BRACKETS.findall(rest) if text.strip()]
    words = [word for word in re.findall(r"[^\s,;:()\[\]]+", rest) if word.lower() != "in"]
    suitable = (unit for unit in brackets + words if _suits(unit, value))
    return next(suitable, brackets[0] if brackets else None)
