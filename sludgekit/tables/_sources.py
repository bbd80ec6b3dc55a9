"""From a path, an upload or pasted text to a grid of cells."""

import codecs
import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from sludgekit.tables._errors import TableError, quoted
from sludgekit.tables._grid import INVISIBLE, SIZE_LIMIT, STORED, Grid, check_size
from sludgekit.tables._numbers import is_number

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "a rich text document",
}
_SAVE_AS = "Save the table as .xlsx or as CSV UTF-8."


def pasted(text: str) -> bytes:
    r"""Make a source of text copied from a spreadsheet, since a plain string means a path.

    >>> from sludgekit import tables
    >>> tables.read(tables.pasted("day\tBOD\n1\t58,5\n2\t97"))["BOD"].tolist()
    [58.5, 97.0]
    """
    return text.encode("utf-8-sig", errors="replace")


class TextCells(NamedTuple):
    """Every row of a file as it stands, and how the file was written; None for a workbook."""

    rows: list[list[str]]
    separator: str | None
    encoding: str | None
    newline: str
    notes: list[str]


def text_cells(
    source: Source, encoding: str | None = None, sheet: str | int | None = None
) -> TextCells:
    content = _content(source)
    grid = load(content, encoding, sheet)
    rows: list[list[str]] = [[] for _ in range(max(grid.rows, default=0))]
    for row, cells, length in zip(grid.rows, grid.cells, grid.lengths, strict=True):
        rows[row - 1] = [cell.removesuffix(STORED) for cell in cells[:length]]
    return TextCells(rows, grid.separator, grid.separator and "utf-8-sig", "\n", grid.notes)


def load(source: Source, encoding: str | None, sheet: str | int | None) -> Grid:
    content = _content(source)
    if content.startswith(b"PK\x03\x04"):
        from sludgekit.tables._workbooks import load_workbook  # openpyxl is slow to import

        return load_workbook(content, sheet)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise TableError(f"This is {kind}. {_SAVE_AS}")
    if sheet is not None:
        raise TableError("This is a text file, which has no sheets: leave out sheet=.")
    text, notes = _decode(content, encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise TableError(f"This is a web page or XML. {_SAVE_AS}")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise TableError(f"Row {row} has a zero byte: the file is damaged, or not text. {_SAVE_AS}")
    grid = _split(text)
    grid.notes += notes
    return grid


def _content(source: Source) -> bytes:
    if isinstance(source, str) and "\n" in source:
        raise TableError("A string is taken as a path. For pasted text, use tables.pasted(text).")
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _content(file)
    if isinstance(source, bytes | bytearray | memoryview):
        check_size(memoryview(source).nbytes)
        return bytes(source)
    if not hasattr(source, "read"):
        raise TypeError(f"source must be a path, bytes or a file, not {type(source).__name__}")
    if source.seekable():
        source.seek(0)  # a notebook cell may be run twice on the same upload
    content = source.read(SIZE_LIMIT + 1)
    return _content(pasted(content) if isinstance(content, str) else content)


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, encoding)
    start = content[:1000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), []
    except (LookupError, TypeError):
        raise TableError(f"encoding={encoding!r} is not an encoding that Python knows.") from None
    except UnicodeDecodeError as error:
        if encoding is None:
            return _decode_code_page(content)
        line = content[: error.start].count(b"\n") + 1
        raise TableError(f"Row {line} is not valid {encoding}. {_SAVE_AS}") from None


def _decode_code_page(content: bytes) -> tuple[str, list[str]]:
    """No code page is marked in a file, but all agree on digits and nearly all on µ, ° and ³."""
    text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        return text, []  # not text at all, which the caller will say
    # Western words have an accent here and there; other scripts come out as runs of them.
    foreign = re.search("\ufffd|[^\0-\x7f\xa0°±²³µ·–—]{3}", text)
    doubtful = foreign or re.search("[^\0-\x7f\xa0°±²³µ·–—‘’“”]", text)
    if doubtful is None:
        return text, []
    before = text[: doubtful.start()]
    word = re.split(r"[\s,;]", before[-20:])[-1] + re.split(r"[\s,;]", text[len(before) :][:20])[0]
    row = max(before.count("\n"), before.count("\r")) + 1
    finding = f"The file is not UTF-8. As Western Windows text, row {row} has {quoted(word)}."
    remedy = 'its code page, such as encoding="cp1250", "cp1251" or "gbk", or save it as CSV UTF-8.'
    if foreign:
        raise TableError(f"{finding} Give {remedy}")
    return text, [f"{finding} If that is wrong, give {remedy}"]


def _split(text: str) -> Grid:
    for invisible in INVISIBLE + STORED:
        text = text.replace(invisible, "")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]  # a spreadsheet hides this line
    else:
        separator = max("\t;|,", key=lambda candidate: _fit(text[:50_000], candidate))
    if '" ' in text:
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    grid = Grid.of(_records(text, separator), separator)
    if grid.cells.shape[1] == 1:
        _refuse_spaced_columns(grid)
    elif '"' in text:
        _note_swallowed_rows(grid, separator)
    return grid


def _refuse_spaced_columns(grid: Grid) -> None:
    """A space cannot be the separator: it also groups thousands, and stands in headers."""
    for row, cell in zip(grid.rows[:100], grid.cells[:, 0], strict=False):
        if not is_number(cell) and all(map(is_number, cell.split())):
            raise TableError(
                f"Row {row}, {quoted(cell)}, has only spaces between its numbers. "
                "Put tabs, commas or semicolons between the columns."
            )


def _note_swallowed_rows(grid: Grid, separator: str) -> None:
    """Two stray quotes make one cell of all the rows between them."""
    for i, column in np.argwhere(np.strings.find(grid.cells, "\n") >= 0):
        lines = grid.cells[i, column].split("\n")[1:]
        if any(line.count(separator) >= max(grid.lengths[i] - 1, 1) for line in lines):
            grid.notes.append(
                f"A quoted cell in row {grid.rows[i]} runs over {len(lines) + 1} lines. "
                'If they are rows of data, remove the stray " marks.'
            )


def _fit(sample: str, separator: str) -> float:
    """A separator fits if it cuts the lines evenly, and leaves whole numbers between the cuts."""
    lines = (line for line in sample.splitlines() if line.strip() and not line.startswith("# "))
    rows = list(csv.reader(islice(lines, 100), delimiter=separator, skipinitialspace=True))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0
    cells = [cell.strip() for row in rows for cell in row if cell.strip()]
    return max(widths.values()) / len(rows) + sum(map(is_number, cells)) / max(len(cells), 1)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for record in reader:
            yield record
            done += 1
    except csv.Error as error:
        raise TableError(
            f'Row {done + 1} cannot be split into cells ({error}). Look for a stray " mark.'
        ) from None
