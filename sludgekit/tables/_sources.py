"""From a path, an upload or pasted text to rows of cells."""

import codecs
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from sludgekit.tables._errors import SIZE_LIMIT, TableError, check_size, quoted
from sludgekit.tables._numbers import INVISIBLE
from sludgekit.tables._splitting import split

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "a rich text document",
}
NOT_UTF8 = "The file is not UTF-8."
_SAVE_AS = "Save the table as .xlsx or as CSV UTF-8."
_QUESTIONS = {"decimal": "Decimal mark (. or ,)", "sheet": "Worksheet"}


class Records(NamedTuple):
    """Every row of a file, empty ones too, and how it was written: None for a workbook."""

    rows: Iterable[list[str]]
    separator: str | None
    encoding: str | None
    newline: str
    notes: list[str]


@dataclass(eq=False)
class Picked:
    """The sheet of an explorer: its path, and what the reader chose for it there.

    `use` is as in `measurements`, and `settings` answers the `questions`. An analysis fills in the
    columns that it `wanted` and the sheet's `headers`, and the explorer offers just those choices.
    """

    path: Path
    use: Mapping[str, Any]
    settings: Mapping[str, str]
    questions: dict[str, str] = field(default_factory=_QUESTIONS.copy)
    wanted: dict[str, Any] = field(default_factory=dict)
    headers: Sequence[str] = ()

    def offer(self, columns: Mapping[str, Any], headers: Iterable[str]) -> dict[str, Any]:
        """Leave word of a search for these columns, and return the reader's picks among them."""
        self.headers, self.wanted = list(headers), {**self.wanted, **columns}
        return {key: pick for key, pick in self.use.items() if key in columns}

    def __fspath__(self) -> str:
        return str(self.path)

    __str__ = __fspath__

    def __getattr__(self, name: str) -> Any:
        """Notebooks were written when an explorer's sheet was a path: `sheet.read_bytes()`."""
        return getattr(vars(self).get("path"), name)


def pasted(text: str) -> bytes:
    r"""Make a source of text copied from a spreadsheet, since a plain string means a path.

    >>> from sludgekit import tables
    >>> tables.read(tables.pasted("day\tBOD\n1\t58,5\n2\t97"))["BOD"].tolist()
    [58.5, 97.0]
    """
    return text.encode("utf-8-sig", errors="replace")


def records(source: Source, encoding: str | None, sheet: str | int | None, text: bool) -> Records:
    """The rows, to be read once. Reading them may add to the notes."""
    content = _content(source)
    if content.startswith(b"PK\x03\x04"):
        from sludgekit.tables._workbooks import workbook_rows  # openpyxl is slow to import

        return Records(workbook_rows(content, sheet, text), None, None, "\n", [])
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise TableError(f"This is {kind}. {_SAVE_AS}")
    if sheet is not None:
        raise TableError("This is a text file, which has no sheets: leave out sheet=.")
    lines, encoding, notes = _decode(content, encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", lines, re.IGNORECASE):
        raise TableError(f"This is a web page or XML. {_SAVE_AS}")
    if "\0" in lines:
        row = lines.count("\n", 0, lines.index("\0")) + 1
        raise TableError(f"Row {row} has a zero byte: the file is damaged, or not text. {_SAVE_AS}")
    for mark in INVISIBLE:
        lines = lines.replace(mark, "")
    rows, separator = split(lines, not text, notes)
    return Records(rows, separator, encoding, "\r\n" if "\r\n" in lines else "\n", notes)


def _content(source: Source) -> bytes:
    if isinstance(source, str) and "\n" in source:
        raise TableError("A string is taken as a path. For pasted text, use tables.pasted(text).")
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            path = path if path.exists() else path.expanduser()
        except RuntimeError:
            raise TableError(
                f'There is no folder "{path.parts[0]}". For one in your home folder, put a slash '
                f'after the tilde: "~/{str(path)[1:]}".'
            ) from None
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


def _decode(content: bytes, encoding: str | None) -> tuple[str, str, list[str]]:
    """The text, its encoding, and a note if that is a guess."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, encoding)
    start = content[:1000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), encoding or "utf-8", []
    except (LookupError, TypeError):
        raise TableError(f"encoding={encoding!r} is not an encoding that Python knows.") from None
    except UnicodeDecodeError as error:
        if encoding is None:
            text = content.decode("cp1252", errors="replace")
            return text, "cp1252", _doubts_of_code_page(text)
        line = content[: error.start].count(b"\n") + 1
        raise TableError(f"Row {line} is not valid {encoding}. {_SAVE_AS}") from None


def _doubts_of_code_page(text: str) -> list[str]:
    """No code page is marked in a file, but all agree on digits and nearly all on µ, ° and ³."""
    # Western words have an accent here and there; other scripts come out as runs of them.
    foreign = re.search("\ufffd|[^\0-\x7f\xa0°±²³µ·–—]{3}", text)
    doubtful = foreign or re.search("[^\0-\x7f\xa0°±²³µ·–—‘’“”]", text)
    if doubtful is None or "\0" in text:  # the caller refuses what is not text at all
        return []
    before = text[: doubtful.start()]
    word = re.split(r"[\s,;]", before[-20:])[-1] + re.split(r"[\s,;]", text[len(before) :][:20])[0]
    row = max(before.count("\n"), before.count("\r")) + 1
    finding = f"{NOT_UTF8} As Western Windows text, row {row} has {quoted(word)}."
    remedy = 'its code page, such as encoding="cp1250", "cp1251" or "gbk", or save it as CSV UTF-8.'
    if foreign:
        raise TableError(f"{finding} Give {remedy}")
    return [f"{finding} If that is wrong, give {remedy}"]
