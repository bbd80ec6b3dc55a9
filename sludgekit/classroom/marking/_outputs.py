"""What the files that a teacher is given have in common."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from string import Template
from typing import Any

_TEMPLATE = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8"))
FIRST_LINE = _TEMPLATE.template.partition("\n")[0]
_FORMULA = r'(?=[\s"]*[-=+@＝＋－＠])'


def check_replaceable(output: Path, first_line: str, what: str) -> None:
    """Only an earlier file of the same kind, known by its first line, is ever replaced."""
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"{output} must name a file, in a folder that exists.")
    if not output.is_file():
        return
    with output.open("rb") as file:
        found = file.readline(1000).removeprefix(codecs.BOM_UTF8)
    if found and found.rstrip() != first_line.encode():
        raise ValueError(f"{output} exists, and is not {what}. Delete it, or choose another file.")


def inert(text: str) -> str:
    """Put an apostrophe where a spreadsheet could see the start of a formula.

    That includes the far side of a semicolon, tab or line break: where the semicolon is the
    usual separator, a spreadsheet cuts the line there whatever the quotes say.
    """
    return re.sub(rf"(^|[;\t\r\n]){_FORMULA}", r"\1'", text)


def uninert(text: str) -> str:
    return re.sub(rf"(^|[;\t\r\n])'{_FORMULA}", r"\1", text)


def id_as_text(student_id: str) -> str:
    """CSV cannot mark a cell as text: a spreadsheet shows 007 as 7, but leaves "ID 007" alone."""
    return f"ID {student_id}"


def csv_text(rows: Iterable[Iterable[object]], ending: str = "\n", **dialect: Any) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=ending, **dialect).writerows(rows)
    return text.getvalue()


def html_page(title: str, parts: Iterable[str]) -> bytes:
    """A page that may load and run nothing."""
    return _TEMPLATE.substitute(title=escape(title), body="\n".join(parts)).encode(errors="replace")
