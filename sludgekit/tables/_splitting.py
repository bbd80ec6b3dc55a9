"""From text to rows of cells: what separates the columns, and cutting the lines there."""

import csv
import io
import re
import statistics
from collections import Counter
from collections.abc import Iterator

from sludgekit.tables._errors import LIMITS, TableError, check_extent, quoted
from sludgekit.tables._numbers import is_number

_LINES_TRIED = 100
# Between spaces, a name keeps its bracketed unit and a date its time of day.
_WORD = re.compile(r'"[^"]*"|\d+[-./]\d+[-./]\d+ \d+:\S+|[^\s(\[]+ ?[(\[].{0,40}?[)\]](?!\S)|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")


def split(text: str, spaces: bool, notes: list[str]) -> tuple[Iterator[list[str]], str]:
    """The rows and their separator, which is a space only if `spaces` allows it."""
    check_extent(max(text.count("\n"), text.count("\r")), "rows")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        return _delimited(text[declared.end() :], declared[1], notes), declared[1]
    lines = [line for line in text[:50_000].splitlines() if line.strip()]
    separator = max("\t;|,", key=lambda candidate: _fit(lines, candidate))
    if spaces and (width := _spaced_width(lines, separator, notes)):
        return _spaced(text, width), " "
    return _delimited(text, separator, notes), separator


def _fit(lines: list[str], separator: str) -> float:
    """A separator fits if it cuts the lines evenly, and leaves whole numbers between the cuts."""
    lines = [line for line in lines if not line.startswith("# ")][:_LINES_TRIED]
    rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0
    cells = [cell.strip() for row in rows for cell in row if cell.strip()]
    return max(widths.values()) / len(rows) + sum(map(is_number, cells)) / max(len(cells), 1)


def _delimited(text: str, separator: str, notes: list[str]) -> Iterator[list[str]]:
    padding = re.compile(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)')
    done = cuts = 0  # rows, and the separators so far in the next
    swallowed: list[int] = []  # the separators in each of its lines

    def lines() -> Iterator[str]:
        nonlocal cuts
        for line in io.StringIO(text, newline=""):
            swallowed.append(line.count(separator))
            cuts += swallowed[-1]
            if cuts > LIMITS["columns"]:  # refuse it before its cells take up any memory
                raise csv.Error(f"it spans more than the limit of {LIMITS['columns']:,} columns")
            yield padding.sub('"', line) if '" ' in line else line

    padded = ' "' in text and bool(re.search(rf'(^|[{re.escape(separator)}\r\n]) +"', text))
    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=padded, strict=True):
            done += 1
            if len(swallowed) > 1 and max(swallowed[1:]) >= max(len(row) - 1, 1):
                notes.append(
                    f"A quoted cell in row {done} runs over {len(swallowed)} lines. "
                    'If they are rows of data, remove the stray " marks.'
                )
            cuts, swallowed = 0, []
            yield row
    except csv.Error as error:
        raise TableError(
            f'Row {done + 1} cannot be split into cells ({error}). Look for a stray " mark, or '
            "for lost line breaks."
        ) from None


def _spaced_width(lines: list[str], separator: str, notes: list[str]) -> int:
    """How many columns spaces make, if it is they that part the numbers; else 0."""
    spaced, stuck, with_numbers = [], 0, 0
    for line in [line.strip() for line in lines if line[0] != "#"][:_LINES_TRIED]:
        words, cells = _cut(line), [cell.strip() for cell in line.split(separator)]
        numbers = sum(map(is_number, words))
        with_numbers += bool(numbers or any(map(is_number, cells)))
        aligned = numbers > 1 or (numbers and re.search(r"  |\d:\d", line))
        if numbers == len(words) > 1 or (aligned and len(cells) == 1):
            spaced.append(line)
            stuck += not all(is_number(cell) for cell in cells if cell)
    if 2 * len(spaced) <= with_numbers:
        return 0
    width = min(statistics.multimode(len(_cut(line)) for line in spaced))
    if 2 * stuck <= len(spaced):  # "1 500" is two numbers only under two names
        names = lines[[*map(str.strip, lines)].index(spaced[0]) - 1]
        if separator in names or len(_cut(names.removeprefix("# "))) != width:
            return 0
        if all(map(is_number, spaced)):
            notes.append(f"{quoted(spaced[0])} was read as {width} numbers, one under each name.")
    return width


def _cut(line: str) -> list[str]:
    """At its wide gaps, if they alone part its numbers; else at each space."""
    phrases = _PHRASE.findall(line)
    joined = (sum(map(is_number, phrase.split())) > 1 for phrase in phrases)
    return phrases if len(phrases) > 1 and not any(joined) else _WORD.findall(line)


def _spaced(text: str, width: int) -> Iterator[list[str]]:
    """Cut each line into `width` cells, or leave it whole, as a title or a remark."""
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        check_extent(len(line), "characters in a line", csv.field_size_limit())
        bare = line.removeprefix("# ")  # a header may be written as a comment
        cells = _cut(bare)
        if len(cells) < width or (len(cells) > width and "  " not in bare.strip()):
            cells = _WORD.findall(bare)
            if len(cells) != width and cells and all(map(is_number, cells[:width])):
                raise TableError(
                    f"Row {number} has {len(cells)} cells where others have {width}, and spaces "
                    "do not show which is which. Type n/a in an empty cell, or use tabs."
                )
            cells = cells if len(cells) == width else [line]
        remark = bare != line and any(map(is_number, cells))
        yield [line] if remark else [cell.strip('"') for cell in cells]
