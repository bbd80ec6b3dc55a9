"""Which header holds a quantity, and in what unit."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sludgekit._core.spellings import KNOWN, alike, is_unit, measure
from sludgekit.tables._clocks import DAY_FRACTION
from sludgekit.tables._errors import TableError, listed, quoted
from sludgekit.tables._names import REPEAT, name_key, words_of
from sludgekit.tables._sheet import Sheet

Pick = str | int | Sequence[str | int | None]

BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
# A meter's name for a run, a channel or itself: "Latest: Time (s)", "Ch1 Oxygen", "FIT-101 Flow".
_PREFIX = re.compile(r"(?i)^[^:(\[]+: |^((ch|channel|probe|sensor|run)[ .]?\w|[a-z-]+\d{3})[-_ ]+")
_SENSOR = r"\b(ch|channel|probe|sensor|s/n)(\b|\d)[^()\[\]]*"
_TAG = re.compile(rf"(?i)[(\[][^()\[\],]*{_SENSOR}[)\]]|, ?{_SENSOR}(?=[)\]])")
_MULTIPLIER = re.compile(r"(?i)(?<![a-z])[x×*/] ?10|\b(10{3,}|10\^|1,000|thousand)")
_FILLERS = frozenset({"of", "the", "conc", "concentration", "measured", "reading", "value"})


@dataclass(frozen=True)
class Column:
    """A column to look for: its usual names, best first, and the unit to assume if it has none.

    With `by_unit`, a header of any name will do if it alone has a unit of the right kind, so that
    "Höhe (cm)" is found as a height. With `any_unit`, numbers in a unit of another kind are taken
    as they stand. An `optional` column may be absent, and counts only if it states its unit.
    `fillers` are words that a header may add to a name, in any order, as in "Weight of tare". The
    `most` that a value can be, in grams, metres and days, may settle what 7.500 means.
    """

    names: Sequence[str]
    unit: str
    by_unit: bool = False
    any_unit: bool = False
    optional: bool = False
    fillers: Sequence[str] = ()
    most: float = math.inf

    def __post_init__(self) -> None:
        names = (self.names,) if isinstance(self.names, str) else tuple(self.names)
        object.__setattr__(self, "names", names)
        if not names or not measure(self.unit).is_known:
            raise ValueError(f"A column needs a name and a known unit, not {self!r}. {KNOWN}")


class Found(NamedTuple):
    """Where a quantity is: the cells under a header or, in a wide sheet, a number within it."""

    header: str
    unit: str | None
    number: float | None = None
    note: str = ""  # on a choice that was made in finding it
    is_exact: bool = True  # or else the header says more than the name, or another name


def find(sheet: Sheet, headers: Sequence[str], key: str, column: Column) -> Found | None:
    """The header that goes by the column's best name; failing that, by its unit or its cells."""
    clocks = [header for header in headers if is_clock_for(sheet, header, column)]

    def usable(match: Found) -> bool:
        is_alike = alike(match.unit or column.unit, column.unit)
        return is_alike or column.any_unit or match.header in clocks

    groups = list(named(sheet, headers, column))
    # A header that is only a filler comes last: a bare "Filter" may number the filters.
    groups.sort(key=lambda group: all(name_key(m.header) in column.fillers for m in group))
    guess = _by_unit(headers, column)
    rivals = [m for g in groups for m in g if m.unit and usable(m) and m.header in sheet.numeric]
    refused: list[Found] = []
    for group in groups:
        if column.by_unit and rivals:  # a clock's "Time" beside "Elapsed time (min)"
            group = [m for m in group if m.unit or m.header in sheet.numeric]
        matches = list(filter(usable, group))
        best = max(((bool(m.unit), m.is_exact) for m in matches), default=None)
        matches = [m for m in matches if (bool(m.unit), m.is_exact) == best]
        if column.by_unit and len(matches) == 1 and not matches[0].unit:
            matches += rivals or guess * (len(matches[0].header) == 1)  # T may be a temperature
        if len(matches) > 1:
            raise TableError(
                f"{listed((quoted(match.header) for match in matches), ' and ')} could each be the "
                f"{column.names[0]}. If they are replicates, stack them, a reading to a row. "
                f"If only one is wanted, {how_to_choose(key)}"
            )
        if matches and (matches[0].unit or not refused):
            others = {quoted(m.header): m for m in rivals if m.header != matches[0].header}
            note = f"{quoted(matches[0].header)} is the {key}, and not {listed(others, ' or ')}."
            return matches[0]._replace(note=note if others else "")
        refused = refused or group[:1]
    if refused and re.match(r"\w\w", refused[0].header):  # "T (°C)" was never meant as the time
        return refused[0]
    clocks = [header for header in clocks if ":" in sheet.columns[header]] or clocks
    return next(iter(guess or refused), Found(clocks[0], None) if len(clocks) == 1 else None)


def _by_unit(headers: Sequence[str], column: Column) -> list[Found]:
    """The header that has a unit of the right kind, if there is just one."""
    how = f"was taken as the {column.names[0]}, by its unit."
    found = [
        Found(header, unit.strip(), note=f"Column {quoted(header)} {how}", is_exact=False)
        for header in headers
        for unit in BRACKETS.findall(header)
        if column.by_unit and alike(unit, column.unit) and not _MULTIPLIER.search(header)
    ]
    return found if len(found) == 1 else []


def is_clock_for(sheet: Sheet, header: str, column: Column) -> bool:
    return alike(column.unit, "d") and header in sheet.clocks


def how_to_choose(key: str) -> str:
    return f'pick its column, or name it with use={{"{key}": "its header"}}.'


def chosen(sheet: Sheet, choice: Pick, column: Column) -> Found:
    """The column that the user named, by its header or its place, and perhaps with its unit."""
    name, unit = choice if isinstance(choice, tuple | list) and len(choice) == 2 else (choice, None)
    headers = list(sheet.columns)
    if name in headers:
        matches = [str(name)]
    elif isinstance(name, int) and name > 0:
        matches = headers[name - 1 : name]
    else:
        matches = [header for header in headers if name_key(header) == name_key(str(name))]
        matches = matches or [h for h in headers if _match(h, h, str(name), column)]
    if len(matches) != 1:
        raise TableError(
            f"You named {name!r}, which is not one column of {listed(map(quoted, headers))}."
        )
    return Found(matches[0], str(unit) if unit else unit_in(REPEAT.sub("", matches[0]), column))


def named(sheet: Sheet, headers: Sequence[str], column: Column) -> Iterator[list[Found]]:
    """The headers that go by each of the column's names."""
    for name in column.names:
        matches = {
            header: match
            for header in headers
            for text in (*sheet.aliases.get(header, ()), _PREFIX.sub("", header), header)
            if (match := _match(header, text, name, column))
        }
        if matches:
            yield list(matches.values())


def _match(header: str, text: str, name: str, column: Column) -> Found | None:
    """Read a text as the name and then a unit: Time (min), time_min, Time / min, Time in min."""
    if DAY_FRACTION.search(text) and alike(column.unit, "d"):
        return Found(header, "d")
    text, words = _TAG.sub("", REPEAT.sub("", text)), words_of(name)
    text = re.sub(r"^% ?(.+)", r"\1 (%)", text)
    for word in re.finditer(r"[^\W_]+", re.split(r"[(\[{]", text[:100])[0]):
        head, rest = text[: word.end()].lstrip("# "), text[word.end() :].strip(" _,.:")
        is_exact = name_key(head) == name_key(name)
        if not (is_exact or words <= words_of(head) <= {*words, *_FILLERS, *column.fillers}):
            continue
        if not rest:  # "Hours" is its own unit, but the h of a height is not
            own = name if len(name) > 2 and alike(name, column.unit) else None
            return Found(header, own, is_exact=is_exact)
        if (unit := _unit_after(rest, column)) is not None:
            return Found(header, unit or None, is_exact=is_exact)
    return None


def _unit_after(rest: str, column: Column) -> str | None:
    """The unit in what follows a name, without its tags; None if the name goes on instead."""
    words, *brackets = (part.strip(" _,.:") for part in BRACKETS.split(rest))
    units = [re.sub(r"^in\s+|^\w+:[\w:.]+$", "", unit) for unit in brackets[::2]]  # (mm:ss)
    if words:  # Time / min, but rate /h
        units = [re.sub(r"(?i)^(/|-|in[ _])\s*", "", words), words, rest]
    unit = next((unit for unit in units if unit and alike(unit, column.unit)), None)
    if words and unit is None:
        return rest if rest[0] in "([{" else None
    if _MULTIPLIER.search(rest) or any(part.startswith("/") for part in brackets[1::2]):
        return rest  # (m3/d) x 1000 is not m3/d
    return (unit or units[0]).replace("_", " ")


def unit_in(text: str, column: Column) -> str | None:
    """The unit that stands anywhere in a header: one of the right kind, if there is a choice."""
    text = re.sub(r"[(\[]\w+:[\w:.]+[)\]]", "", _TAG.sub("", text))  # (mm:ss)
    brackets = [unit.strip() for unit in BRACKETS.findall(text) if unit.strip()]
    words = [w for w in re.findall(r"[^\s_,;:()\[\]]+", text) if not re.fullmatch("[Ii]n|[A-Z]", w)]
    endings = [" ".join(words[start:]) for start in range(len(words))[-3:]]
    suitable = (unit for unit in brackets + endings + words if alike(unit, column.unit))
    unsuitable = brackets + [word for word in words if len(word) > 1 and is_unit(word)]
    return next(suitable, unsuitable[0] if unsuitable else None)
