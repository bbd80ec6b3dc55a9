"""Which header holds a quantity, and in what unit."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sludgekit.tables import _numbers, _units
from sludgekit.tables._errors import MissingColumnError, TableError, listed, quoted
from sludgekit.tables._frames import Origin
from sludgekit.tables._layout import REPEAT, name_key

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NUMBER = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+|[ '’]\d{3})*")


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
            raise ValueError(
                f"A column needs a name and a known unit, not {self!r}. {_units.KNOWN}"
            )


class Found(NamedTuple):
    """Where a quantity is: the cells under a header or, in a wide sheet, a number within it."""

    header: str
    unit: str | None
    number: float | None = None
    note: str = ""


def find_series(
    headers: list[str],
    numeric: Collection[str],
    columns: Mapping[str, Column],
    wide: tuple[str, str] | None,
    origin: Origin,
) -> list[dict[str, Found]]:
    """Where each quantity is: once for a long sheet, once for each test of a wide one."""
    found: dict[str, Found] = {}
    tests: list[dict[str, Found]] = []
    if wide:
        label, value = (columns[key] for key in wide)
        pairs = list(_wide_columns(headers, label, value, origin.decimal))
        pairs.sort(key=lambda pair: pair[0].number or 0)
        paired = {pair[0].header for pair in pairs}
        others = [header for header in headers if header not in paired]
        if pairs and not any(_named(others, label)):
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
        if match := _find([header for header in headers if header not in taken], numeric, column):
            found[key] = match
        else:
            example = f"{column.names[0]} ({column.unit})".removesuffix(" ()")
            advice = f'Head the column as in "{example}", or give header= the row of the names.'
            raise MissingColumnError(column.names, headers, advice)
    series = [found | test for test in tests] or [found]

    for key, column in columns.items():  # "Height (mm)" may be written once, above its columns
        if not series[0][key].unit:
            for title in _titled(origin.titles, column)[-1:]:
                note = f"The unit of {column.names[0]} is from {quoted(title.header)}, above it."
                for one in series:
                    one[key] = one[key]._replace(unit=title.unit, note=note)
    return series


def _named(headers: Sequence[str], column: Column) -> Iterator[list[Found]]:
    """The headers that go by each of the column's names."""
    for name in column.names:
        yield [match for header in headers if (match := _match(header, name, column))]


def _titled(titles: Sequence[str], column: Column) -> list[Found]:
    """The titles that name the column and then a unit. A lone "Day" is no such title."""
    return [
        match
        for group in _named(titles, column)
        for match in group
        if match.unit
        and _units.alike(match.unit, column.unit)
        and name_key(match.unit) != name_key(match.header)
    ]


def _find(headers: list[str], numeric: Collection[str], column: Column) -> Found | None:
    def usable(match: Found) -> bool:
        return _units.alike(match.unit or column.unit, column.unit)

    groups = [group for group in _named(headers, column) if group]
    rivals = [m for group in groups for m in group if m.unit and usable(m) and m.header in numeric]
    if column.by_unit and rivals:  # a clock's "Time" beside "Elapsed time (min)"
        groups = [[m for m in group if m.unit or m.header in numeric] for group in groups]
    guess = _find_by_unit(headers, column)
    refused = None
    for group in filter(None, groups):
        matches = list(filter(usable, group))
        if column.by_unit and len(matches) == 1 and not matches[0].unit:
            letter = len(matches[0].header) == 1  # T may be a temperature
            matches += rivals or ([guess] if guess and letter else [])
        if len(matches) > 1:
            raise TableError(
                f"{listed([quoted(match.header) for match in matches], ' and ')} could each be the "
                f"{column.names[0]}. Rename all but one, or stack replicates in one column."
            )
        if matches and (matches[0].unit or refused is None):
            return matches[0]
        refused = refused or group[0]
    if refused and re.match(r"\w\w", refused.header):  # "T (°C)" was never meant as the time
        return refused
    return guess or refused


def _find_by_unit(headers: list[str], column: Column) -> Found | None:
    note = f"was taken as the {column.names[0]}, by its unit."
    suitable = [
        Found(header, unit.strip(), note=f"Column {quoted(header)} {note}")
        for header in headers
        for unit in _BRACKETS.findall(header)[-1:]
        if _units.alike(unit, column.unit)
    ]
    return suitable[0] if column.by_unit and len(suitable) == 1 else None


def _match(header: str, name: str, column: Column) -> Found | None:
    """Read a header as the name and then a unit: Time (min), time_min, Time / min, Time in min."""
    text, key = REPEAT.sub("", header), name_key(name)
    ends = [word.end() for word in re.finditer(r"[^\W_]+", text[:100])]
    end = next((end for end in ends if name_key(text[:end].lstrip("# ")) == key), None)
    if end is None:
        return None
    rest = text[end:].strip(" _,.:")
    if not rest:  # "Hours" is its own unit, but the h of a height is not
        return Found(header, name if len(name) > 2 and _units.alike(name, column.unit) else None)
    if bracket := _BRACKETS.fullmatch(rest):
        return Found(header, re.sub(r"^in\s+", "", bracket[1].strip()) or None)
    for unit in (rest, re.sub(r"^(/|-|in[ _])\s*", "", rest, flags=re.IGNORECASE)):
        if _units.alike(unit, column.unit):
            return Found(header, unit.replace("_", " "))
    return Found(header, rest) if rest[0] in "([{" else None


def _wide_columns(
    headers: list[str], label: Column, value: Column, decimal: str | None
) -> Iterator[tuple[Found, Found]]:
    """Headers such as "2500", "2,5 g/L", "X = 2500" and "Height at 2500 mg/L (cm)"."""
    labelled = []
    for header in headers:
        text = REPEAT.sub("", header).replace("_", " ")
        if readings := [r for n in _NUMBER.finditer(text) if (r := _reading(text, n, label))]:
            labelled.append((header, *readings[0]))
    proven = _numbers.marks_in(_numbers.kinds_of([number for _, number, _, _ in labelled]))
    usual = proven.pop() if len(proven) == 1 else decimal
    for header, number, unit, rest in labelled:
        amount = _label(header, number, usual)
        yield Found(header, unit, amount), Found(header, _value_unit(rest, value))


def _label(header: str, number: str, usual: str | None) -> float:
    where = f"the header {quoted(header)}, {number}"
    kinds = _numbers.kinds_of([number])
    return float(_numbers.values_of([number], kinds, lambda _: where, usual=usual)[0])


def _reading(text: str, number: re.Match[str], label: Column) -> tuple[str, str | None, str] | None:
    """If this number in a header is a label: the number, its unit, and the rest of the header."""
    if not _numbers.is_number(number[0]):
        return None
    before, after = text[: number.start()], text[number.end() :]
    words = list(re.finditer(r"[^\s,;()\[\]]+", after[:60]))
    for last in reversed(words):
        unit = after[words[0].start() : last.end()]
        if _units.alike(unit, label.unit):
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
    suitable = (unit for unit in brackets + words if _units.alike(unit, value.unit))
    unsuitable = brackets + [word for word in words if len(word) > 1 and _units.is_unit(word)]
    return next(suitable, unsuitable[0] if unsuitable else None)
