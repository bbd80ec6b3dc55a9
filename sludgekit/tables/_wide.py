"""A wide sheet: a column for each test, whose header holds the number that labels it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from sludgekit._core.spellings import alike
from sludgekit.tables import _numbers
from sludgekit.tables._errors import TableError, quoted
from sludgekit.tables._headers import BRACKETS, Column, Found, find, is_clock_for, named, unit_in
from sludgekit.tables._names import REPEAT, name_key
from sludgekit.tables._sheet import Sheet

_NUMBER = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+|[ '’]\d{3})*")


def series(
    sheet: Sheet, columns: Mapping[str, Column], wide: tuple[str, str]
) -> list[dict[str, Found]]:
    """For each test, where its label, its values and any column of its own are. Empty if long."""
    label, value = (columns[key] for key in wide)
    shared = {key: column for key, column in columns.items() if key not in wide}
    headers = sorted(_labelled(sheet, label), key=lambda pair: pair[0].number or 0)
    labels = {found.header for found, _ in headers}
    tests = [
        {wide[0]: found, wide[1]: Found(found.header, unit_in(rest, value))}
        for found, rest in headers
        if alike(unit_in(rest, value) or "?", value.unit)
        or not any(_is_of(sheet, found.header, column) for column in shared.values())
    ]
    if not tests or any(named(sheet, [h for h in sheet.columns if h not in labels], label)):
        return []
    for key, column in shared.items():
        own = _own(sheet, [test[wide[0]] for test in tests], headers, key, column)
        for test, found in zip(tests, own, strict=False):
            test[key] = found
    for key in tests[0]:
        if 0 < len(bare := [test[key].header for test in tests if not test[key].unit]) < len(tests):
            raise TableError(
                f"The header {quoted(bare[0])} lacks a unit of {columns[key].names[0]}, which "
                "other tests have. Add the one that it was measured in."
            )
    return tests


def _labelled(sheet: Sheet, label: Column) -> Iterator[tuple[Found, str]]:
    """Each header such as "2500", "X = 2,5 g/L" or "Height at 2500 mg/L (cm)", and its rest."""
    readings = {}
    for header in sheet.columns:
        for name in (*sheet.aliases.get(header, ())[::-1], header):
            text = REPEAT.sub("", name).replace("_", " ")
            if found := [r for n in _NUMBER.finditer(text) if (r := _reading(text, n, label))]:
                readings[header] = found[0]
    proven = _numbers.marks_in(_numbers.kinds_of([number for number, _, _ in readings.values()]))
    usual = proven.pop() if len(proven) == 1 else sheet.decimal
    for header, (number, unit, rest) in readings.items():
        where = [f"the header {quoted(header)}, {number}"].__getitem__
        amount = _numbers.values_of([number], _numbers.kinds_of([number]), where, usual=usual)[0]
        yield Found(header, unit, float(amount)), rest


def _reading(text: str, number: re.Match[str], label: Column) -> tuple[str, str | None, str] | None:
    """If this number in a header is a label: the number, its unit, and the rest of the header."""
    if not _numbers.is_number(number[0]):
        return None
    before, after = text[: number.start()], text[number.end() :]
    words = list(re.finditer(r"[^\s,;()\[\]]+", after[:60]))
    for last in reversed(words):
        unit = after[words[0].start() : last.end()]
        if alike(unit, label.unit):
            return number[0], unit, f"{before} {after[last.end() :].lstrip(')]')}"
    is_named = name_key(before.rstrip("= ")) in {"", *map(name_key, label.names)}
    if is_named and not BRACKETS.sub("", after).strip():
        return number[0], None, after
    if is_named and "/" in after:  # a unit, but not one that is known
        return number[0], after.strip(), ""
    return None


def _is_of(sheet: Sheet, header: str, column: Column) -> bool:
    """Whether a header is the column's, whatever else it says: "Time 2", "Time at 2 g/L (min)"."""
    has_unit = any(alike(unit, column.unit) for unit in BRACKETS.findall(header))
    if has_unit or is_clock_for(sheet, header, column):
        return True
    stems = {name_key(stem(text)) for text in (header, *sheet.aliases.get(header, ()))}
    other_unit = len(stem(header)) == 1 and BRACKETS.search(header)  # T (°C)
    return not (other_unit or stems.isdisjoint(map(name_key, column.names)))


def stem(header: str) -> str:
    return re.split(r"[\s_.]*[\d#(\[/]|[\s_](at\b|[A-Z]\b|min$|s$)", header)[0]


def _own(
    sheet: Sheet,
    tests: Sequence[Found],
    labelled: Sequence[tuple[Found, str]],
    key: str,
    column: Column,
) -> list[Found]:
    """The column that bears each test's label, or else stands beside it; none if all share one."""
    taken = {test.header for test in tests}
    labels = {found.header: found.number for found, _ in labelled}
    rests = {found.header: rest for found, rest in labelled}
    order = [header for header in sheet.columns if header in taken or _is_of(sheet, header, column)]
    others = {h: Found(h, unit_in(rests.get(h, h), column)) for h in order if h not in taken}
    by_label = {labels.get(header): found for header, found in others.items()}
    if len(by_label) == len(others) > 1 and all(test.number in by_label for test in tests):
        return [by_label[test.number] for test in tests]
    unclear = TableError(
        f"It is not clear which {key} goes with which test. Put each test's {key} just to the "
        "left of its readings."
    )
    runs = [list(run) for _, run in groupby(order, taken.__contains__)]
    runs = runs[::-1] if order[0] in taken else runs
    if len(runs) < 4:
        if len(others) == len(tests) > 1 == len(set(map(stem, others))):
            raise unclear
        return []
    if len(runs) % 2:
        raise unclear
    own: dict[str, Found] = {}
    for block, run in zip(runs[::2], runs[1::2], strict=True):
        found = others[block[0]] if len(block) == 1 else find(sheet, block, key, column)
        if found is None:
            raise unclear
        own |= dict.fromkeys(run, found)
    return [own[test.header] for test in tests]
