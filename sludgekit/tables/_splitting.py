"""From text to rows of cells: what separates the columns, and cutting the lines there."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from sludgekit.tables._errors import TableError, check_extent, quoted
from sludgekit.tables._numbers import is_number

_LINES_TRIED = 100
# Between spaces, a name keeps its bracketed unit and a date its time of day.
_WORD = re.compile(r'"[^"]*"|\d+[-./]\d+[-./]\d+ \d+:\S+|\S+(?: ?[(\[][^)\]]*[)\]])?(?!\S)')
_PHRASE = re.compile(r"\S+(?: \S+)*")


def split(text: str, spaces: bool, notes: list[str]) -> tuple[Iterator[list[str]], str]:
    """The rows and their separator, which is a space only if `spaces` allows it."""
    check_extent(max(text.count("\n"), text.count("\r")), "rows")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        return _delimited(text[declared.end() :], declared[1], notes), declared[1]
    lines = [line for line in text[:50_000].splitlines() if line.strip() and line[:2] != "# "]
    lines = lines[:_LINES_TRIED]
    separator = max("\t;|,", key=lambda candidate: _fit(lines, candidate))
    if spaces and (width := _spaced_width(lines, separator, notes)):
        return _spaced(text, width), " "
    return _delimited(text, separator, notes), separator


def _fit(lines: list[str], separator: str) -> float:
    """A separator fits if it cuts the lines evenly, and leaves whole numbers between the cuts."""
    rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0
    cells = [cell.strip() for row in rows for cell in row if cell.strip()]
    return max(widths.values()) / len(rows) + sum(map(is_number, cells)) / max(len(cells), 1)


def _delimited(text: str, separator: str, notes: list[str]) -> Iterator[list[str]]:
    if '" ' in text:
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    done, cuts = 0, []  # the separators in each line of the row that is being read

    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=""):
            cuts.append(line.count(separator))
            check_extent(sum(cuts), "columns")  # before the cells take up any memory
            yield line

    padded = ' "' in text
    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=padded, strict=True):
            done += 1
            if len(cuts) > 1 and max(cuts[1:]) >= max(len(row) - 1, 1):
                notes.append(
                    f"A quoted cell in row {done} runs over {len(cuts)} lines. "
                    'If they are rows of data, remove the stray " marks.'
                )
            cuts.clear()
            yield row
    except csv.Error as error:
        raise TableError(
            f'Row {done + 1} cannot be split into cells ({error}). Look for a stray " mark.'
        ) from None


def _spaced_width(lines: list[str], separator: str, notes: list[str]) -> int:
    """How many columns spaces make, if they free numbers that the separator does not; else 0."""
    widths, with_numbers = [], 0
    for line in lines:
        words, cells = _WORD.findall(line), [cell.strip() for cell in line.split(separator)]
        numbers = sum(map(is_number, words))
        with_numbers += bool(numbers or any(map(is_number, cells)))
        aligned = numbers > 1 or (numbers and re.search(r"\S  +\S|\d:\d", line))
        stuck = not all(is_number(cell) for cell in cells if cell)
        if stuck and (numbers == len(words) or (aligned and len(cells) == 1)):
            widths.append(len(words))
    # A space also groups thousands: "1 500" is two numbers only under two names.
    grouped = [line for line in lines if is_number(line.strip()) and " " in line.strip()]
    widths += [len(line.split()) for line in grouped]
    if 2 * len(widths) <= with_numbers:
        return 0
    width = Counter(widths).most_common(1)[0][0]
    if len(grouped) == len(widths):
        names = lines[lines.index(grouped[0]) - 1]
        if len(grouped) < with_numbers or len(_WORD.findall(names)) != width:
            return 0
        notes.append(f"{quoted(grouped[0])} was read as {width} numbers, one under each name.")
    return width


def _spaced(text: str, width: int) -> Iterator[list[str]]:
    """Cut each line into `width` cells, or leave it whole, as a title or a remark."""
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        check_extent(len(line), "characters in a line", csv.field_size_limit())
        names = line.removeprefix("# ")
        words, phrases = _WORD.findall(names), _PHRASE.findall(names)
        if len(phrases) >= width and len(words) > len(phrases):
            words = phrases
        elif len(words) != width:
            if words and is_number(words[0]) and all(map(is_number, words[:width])):
                raise TableError(
                    f"Row {number} has {len(words)} cells where others have {width}, and spaces "
                    "do not show which is which. Type n/a in an empty cell, or use tabs."
                )
            words = [line]
        yield [line] if names != line and is_number(words[0]) else [w.strip('"') for w in words]
