"""The teacher's key: every student's answers, as a CSV file that is safe in a spreadsheet."""

import codecs
import copy
import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, cast

import pandas as pd

from sludgekit import tables
from sludgekit.course import exercises
from sludgekit.course.problem import Calculation, Draw, OpenQuestion, Problem

__all__ = ["answer_key"]

_HEADER = (
    '"student_id","id_as_text","name",'
    '"chapter","exercise","title","answer","unit","tolerance_percent"'
)
_ID_HEADERS = (
    "Student ID",
    "ID",
    "ID number",
    "Student ID number",
    "Student number",
    "Student no",
    "Student #",
    "SID",
    "SIS User ID",
    "Matriculation number",
    "Matrikelnummer",
    "Registration number",
    "Roll number",
    "Roll no",
)
_NAME_HEADER = re.compile(r"((student|full|first|last|given|family|sur)[ _]?)?name|student", re.I)


def answer_key(
    roster: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    chapters: Iterable[int] | None = None,
    column: str | None = None,
    skip_empty: bool = False,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> str:
    """The key as CSV text, a row for each student and exercise; also written to `output` if given.

    `column` names the roster's column of IDs, if its header is unusual or it has several.
    A row with no ID is an error unless `skip_empty`. Open questions have no key and are left out.
    The only file that `output` will replace is an earlier key.
    """
    if output is not None:
        _check_output(Path(output), Path(roster))
    students = _students(Path(roster), column, skip_empty, encoding, sheet)
    wanted = exercises.chapters() if chapters is None else sorted(set(chapters))

    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    print(_HEADER, file=text)
    for student_id, name in students.items():
        # CSV cannot mark a cell as text: a spreadsheet shows 007 as 7, but leaves "ID 007" alone.
        who = [_inert(student_id), _inert(f"ID {student_id}"), _inert(name)]
        writer.writerows(who + answer for answer in _answers(student_id, wanted))
    if output is not None:
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        Path(output).write_text(text.getvalue(), encoding="utf-8-sig")
    return text.getvalue()


def _check_output(output: Path, roster: Path) -> None:
    if output.is_dir() or not output.parent.is_dir():
        raise ValueError(f"{output} must name a file, in a folder that exists.")
    if not output.is_file():
        return
    if output.samefile(roster):
        raise ValueError(f"{output} is the roster itself. Choose another file for the key.")
    with output.open("rb") as file:
        first_line = file.readline(1000).removeprefix(codecs.BOM_UTF8)
    if first_line and first_line.rstrip() != _HEADER.encode():
        raise ValueError(f"{output} exists, and is not a key. Delete it, or choose another file.")


def _students(
    roster: Path,
    column: str | None,
    skip_empty: bool,
    encoding: str | None,
    sheet: str | int | None,
) -> dict[str, str]:
    """Each ID with its student's name, which is empty if the roster has none."""
    headers = _ID_HEADERS if column is None else (column,)
    try:
        table = tables.read(roster, text=True, header=headers, encoding=encoding, sheet=sheet)
    except tables.TableError as error:
        message = re.sub(r"\b(encoding|sheet)=", r"--\1 ", str(error))
        raise ValueError(message.replace("header=", "--column")) from None
    matches = tables.columns_named(table, headers)
    if len(matches) > 1:
        raise ValueError(f"The IDs could be in any of {matches}. Name one with --column.")
    ids = table[matches[0]]

    students: dict[str, str] = {}
    seen: dict[str, int] = {}
    for row, student_id, name in zip(tables.sheet_rows(table), ids, _names(table), strict=True):
        if not student_id:
            if skip_empty:
                continue
            raise ValueError(f'Row {row} has no "{ids.name}". Fill it in, or give --skip-empty.')
        if re.fullmatch(r"\d[.,]\d+e\+\d+|\d+\.0+", student_id, re.IGNORECASE):
            raise ValueError(
                f'Row {row}: the ID "{student_id}" has been turned into a decimal number, and '
                "may have lost digits. Export the roster again with its IDs as text."
            )
        first = seen.setdefault(exercises.canonical_id(student_id), row)
        if first != row:
            raise ValueError(
                f'Rows {first} and {row} have the same ID, "{student_id}". Remove one.'
            )
        students[student_id] = name
    if not students:
        raise ValueError(f'The column "{ids.name}" holds no IDs.')
    return students


def _names(table: pd.DataFrame) -> list[str]:
    parts = table[[header for header in table.columns if _NAME_HEADER.fullmatch(header)]]
    return [" ".join(" ".join(row).split()) for row in parts.to_numpy()]


class _SharedExercises(exercises.Exercises):
    """Students who draw the same numbers share one solved problem."""

    def __init__(self, chapter: int, student_id: str) -> None:
        super().__init__(chapter, student_id)
        self._recipes = list(map(_solved_once, self._recipes))


@cache
def _solved_once(recipe: Callable[[Draw], Problem]) -> Callable[[Draw], Problem]:
    # By the choices made so far: how many values the next draw offers, or else the problem.
    known: dict[tuple[int, ...], int | Problem] = {}

    def solve(draw: Draw) -> Problem:
        choices: tuple[int, ...] = ()
        rehearsal = copy.copy(draw)
        while isinstance(step := known.get(choices), int):
            choices += (rehearsal(*range(step)),)
        if step is not None:
            return step

        def recorded(*values: Any) -> Any:
            nonlocal choices
            known[choices] = len(values)
            choices += (draw(*range(len(values))),)
            return values[choices[-1]]

        choices = ()
        problem = recipe(cast(Draw, recorded))
        known[choices] = problem
        return problem

    return solve


def _answers(student_id: str, chapters: list[int]) -> Iterator[list[str]]:
    for chapter in chapters:
        chapter_exercises = _SharedExercises(chapter, student_id)
        for number in range(1, len(chapter_exercises) + 1):
            problem = chapter_exercises.problem(number)
            if isinstance(problem, OpenQuestion):
                continue
            unit = tolerance = ""
            if isinstance(problem, Calculation):
                unit, tolerance = _inert(problem.unit), f"{100 * problem.tolerance:g}"
            yield [str(chapter), str(number), _inert(problem.title), problem.key, unit, tolerance]


def _inert(text: str) -> str:
    """Put an apostrophe where a spreadsheet could see the start of a formula.

    That includes the far side of a semicolon, tab or line break: where the semicolon is the
    usual separator, a spreadsheet cuts the line there whatever the quotes say.
    """
    return re.sub(r'(^|[;\t\r\n])(?=[\s"]*[-=+@＝＋－＠])', r"\1'", text)
