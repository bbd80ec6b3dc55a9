"""Fill columns in a copy of a platform's gradebook, and leave every other byte as it was."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count, cycle
from pathlib import Path
from statistics import mode
from typing import NamedTuple

from sludgekit._files import write_whole
from sludgekit.classroom.marking._marks import Mark, full_marks
from sludgekit.classroom.marking._roster import Roster, Student, cell_at
from sludgekit.classroom.marking._submissions import Report
from sludgekit.course.exercises._assignment import Assignment

# An assignment's header: in Canvas and Moodle, in Blackboard, and in Brightspace.
_ASSIGNMENT = re.compile(
    r"(?:Assignment: )?(.+?) (?:\((?:\d+|Real)\)|(?:\[.*\] ?)?\|\w+|Points Grade(?: <.*>)?)"
)
_SUM = re.compile(r"(?i)(.* )?total|overall grade")
_POINTS = re.compile(r"(?:Total Pts: |MaxPoints:)([\d.,]+)")
_THOUSANDS = re.compile(r"[.,](?=.*[.,])|,(?=\d{3}$)")
_DECIMAL = re.compile(r"\d+(\.|,(?!\d{3}$))\d+")
_NUMBER = re.compile(r"-?\d+([.,]\d+)*")
_NO_MARK = ("", "-", "needs grading", "in progress")
_EXAM = re.compile(r"(?i)\b(exam(?!pl)|quiz|mid-?term|final(?! clarif| settl)|test\b|attendance)")


class _Column(NamedTuple):
    """`place` is None for a new one. With no `chapters`, it takes the class's one chapter."""

    place: int | None
    chapters: list[int]
    points: float | None


class Gradebook:
    """One `into` takes the sum of the chapters. Several are paired with them, in order.

    Marks are scaled to `points`, which are paired with `into`, or else to the column's own.
    """

    def __init__(
        self,
        roster: Roster,
        students: list[Student],
        assignment: Assignment,
        into: Sequence[str],
        points: Sequence[float],
        report: Report,
    ) -> None:
        if roster.separator is None:
            raise ValueError(f"{roster.path} is a workbook. Export the gradebook as CSV.")
        if bad := [each for each in points if not 0 < each < math.inf]:
            raise ValueError(f"--points must be a positive number, not {bad[0]:g}.")
        if len(points) not in (0, 1, len(into)):
            raise ValueError("Give --points once, or once for each --into.")
        self.roster, self.separator, self.assignment = roster, roster.separator, assignment
        self.row_of = {student.id: student.row for student in students}
        self.points_rows = [n for n, row in roster.rows.items() if "Points Possible" in row]
        self.may_replace, self.report = bool(into), report
        places = [self._choose_column(name) for name in into] or [self._choose_column(None)]
        if len(set(places)) < len(places):
            raise ValueError("One column is named twice. A single --into adds chapters together.")
        chapters = assignment.chapters
        shares = [[each] for each in chapters] if len(into) > 1 else [sorted(set(chapters))]
        self.columns = [
            _Column(place, share, given or self._stated_points(place))
            for place, share, given in zip(places, shares, cycle(points or [None]))
        ]

    def fill(self, marks: list[Mark], folder: Path) -> str:
        """Write the copy into `folder` and say what was done, if any student has a mark."""
        path, marks = self.roster.path, [mark for mark in marks if mark.student_id in self.row_of]
        if not marks:
            self.report(path.name, "None of its students has a mark, so it is not copied.")
            return ""
        content, done = path.read_bytes(), []
        for place, chapters, points in self.columns:
            column = _Column(place, chapters or [_main_chapter(marks, self.report)], points)
            content, what = self._filled(content, column, marks)
            done.append(what)
        copy = _free_name(folder, path, content)
        write_whole(copy, content)
        return f"{copy}: {'; '.join(done)}"

    def _filled(self, content: bytes, column: _Column, marks: list[Mark]) -> tuple[bytes, str]:
        roster, source = self.roster, f"chapter {' and '.join(map(str, column.chapters))}"
        totals = {each: full_marks(self.assignment, each) for each in column.chapters}
        totals |= {mark.chapter: mark.out_of for mark in marks if mark.chapter in totals}
        out_of = sum(totals.values())
        if not out_of:
            raise ValueError(f"Nothing in {source} counts. Give an exercise a weight, as in 4.5=2.")
        points = column.points or out_of
        cells = self._cells(column, marks, points / out_of)
        if column.place is None:
            name = f"sludgekit {source}" + " Points Grade" * (roster.platform == "Brightspace")
            place = min([*roster.columns(["End-of-Line Indicator"]), len(roster.header)])
            edits = dict.fromkeys(roster.rows, "") | dict.fromkeys(self.points_rows, f"{points:g}")
            edits, replaced = edits | {roster.top: name} | cells, 0
        else:
            name, place, edits = roster.header[column.place], column.place, cells
            replaced = sum(bool(self._entry(row, place)) for row in cells)
            if not column.points:
                finding = f'Does not state the full marks of "{name}". Give --points'
                self.report(roster.path.name, f"{finding}, unless they are {out_of:g}.")
        content = _edited(content, self.separator, place, edits, insert=column.place is None)
        return content, (
            f'"{name}" is filled from {source} for {len(cells)} of {len(self.row_of)} students, '
            f"out of {points:g}" + f", in place of an earlier mark for {replaced}" * bool(replaced)
        )

    def _cells(self, column: _Column, marks: list[Mark], worth: float) -> dict[int, str]:
        """Each student's mark by row, with the export's own decimal point or comma."""
        students, cells = defaultdict(list), {}
        for mark in marks:
            if mark.chapter in column.chapters:
                students[self.row_of[mark.student_id]].append(mark)
        numbers = (_DECIMAL.fullmatch(cell) for row in self.roster.rows.values() for cell in row)
        point = "," if {number[1] for number in numbers if number} == {","} else "."
        for row, own in students.items():
            score = round(sum(mark.score for mark in own) * worth + 1e-9, 2)  # a half rounds up
            by_partner = all(mark.is_from_partner for mark in own)
            if reason := self._why_kept(row, column.place, score, by_partner):
                self.report(own[0].file, f"The gradebook's cell for {own[0].student_id} {reason}.")
            elif not any(mark.in_doubt or mark.awaits_words for mark in own):
                cells[row] = f"{score:g}".replace(".", point)
        return cells

    def _why_kept(self, row: int, place: int | None, score: float, by_partner: bool) -> str:
        """Any entry but a number, such as EX or N/A, is the teacher's decision."""
        entry = "" if place is None else self._entry(row, place)
        if entry and not (self.may_replace and _NUMBER.fullmatch(entry)):
            return f'keeps its "{entry}"'
        if entry and by_partner and score < _as_number(entry):
            return f'keeps its "{entry}", which a partner\'s word alone does not lower'
        locks = (self._entry(row, i) for i in self.roster.columns(["Grade can be changed"]))
        return "is locked" if "No" in locks else ""

    def _choose_column(self, into: str | None) -> int | None:
        """The one named, or the only assignment if there is no doubt. None is a new column."""
        roster = self.roster
        found = enumerate(map(_ASSIGNMENT.fullmatch, roster.header))
        titles = {index: name[1] for index, name in found if name and not _SUM.fullmatch(name[1])}
        if roster.platform == "Moodle":
            titles = dict.fromkeys(roster.columns(["Grade"]), "Grade")
        if into is not None:
            by_title = [index for index, title in titles.items() if title.lower() == into.lower()]
            fits = roster.columns([into]) or by_title
            if any(map(roster.identifies, fits)):
                raise ValueError(f'The column "{into}" says who a student is, and takes no marks.')
        elif titles or roster.platform == "Blackboard":  # which would take a new column for text
            fits = [i for i in titles if len(titles) == 1 and self._is_free(i)]
        else:
            return None
        if len(fits) == 1:
            return fits[0]
        if not titles:
            raise ValueError(f"{roster.path} lacks the assignment. Create it, and export again.")
        choices = ", ".join(f'"{roster.header[index]}"' for index in titles)
        doubt = "Name the column with --into, which replaces any marks in it"
        advice = doubt if into is None else f'No one column is called "{into}"'
        raise ValueError(f"{advice}. {roster.path} has {choices}.")

    def _is_free(self, place: int) -> bool:
        """Whether it is a worksheet's, or has no marks and no title of some other kind of work."""
        entries = {self._entry(row, place).casefold() for row in self.row_of.values()}
        is_empty = entries <= {"", "ex", "excused", "exempt", "n/a"}
        is_other_work = _EXAM.search(self.roster.header[place])
        return self.roster.platform == "Moodle" or (is_empty and not is_other_work)

    def _entry(self, row: int, place: int) -> str:
        cell = cell_at(self.roster.rows[row], place)
        return "" if cell.casefold() in _NO_MARK else cell

    def _stated_points(self, place: int | None) -> float | None:
        if place is None:
            return None
        stated = _POINTS.findall(self.roster.header[place])
        stated += [self._entry(row, place) for row in self.points_rows]
        for maximum in self.roster.columns(["Maximum Grade"]):
            stated += [self._entry(row, maximum) for row in self.row_of.values()]
        return next(map(_as_number, filter(_NUMBER.fullmatch, stated)), None)


def _as_number(text: str) -> float:
    return float(_THOUSANDS.sub("", text).replace(",", "."))


def _main_chapter(marks: list[Mark], report: Report) -> int:
    """The chapter of at least two thirds of the marks. The others are taken for wrong uploads."""
    chapter = mode(mark.chapter for mark in marks)
    strays = [mark for mark in marks if mark.chapter != chapter]
    if 3 * len(strays) > len(marks):
        files = {mark.chapter: mark.file for mark in marks}
        held = ", ".join(f"{file} holds chapter {each}" for each, file in files.items())
        raise ValueError(f"Say with --chapter which one goes into the gradebook: {held}.")
    for mark in strays:
        finding = f"Holds chapter {mark.chapter}, where most hold chapter {chapter}"
        report(mark.file, f"{finding}. It does not go into the gradebook.")
    return chapter


def _edited(
    content: bytes, separator: str, column: int, edits: dict[int, str], insert: bool
) -> bytes:
    """The file with a new cell in some rows. A CSV writer would quote the others in its own way."""
    # Separators, quotes and digits are the same bytes in every code page, and in UTF-8.
    codec = "latin-1"
    if b"\0" in content:
        codec = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    text = content.decode(codec)
    if "\0" in text:
        raise ValueError("The gradebook is in an unusual encoding. Save it as CSV UTF-8.")
    start = re.split(r'(?i)^((?:\ufeff|ï»¿)?(?:"?sep=[^\r\n]*(?:\r\n?|\n))?)', text, maxsplit=1)
    pieces, cells, rows = [start[1]], [], count(1)
    mark = re.escape(separator)
    rest = column if insert else column + 1  # the first old cell after the new one
    for cell, end in re.findall(rf'( *(?:"[^"]*")*[^{mark}\r\n]*)({mark}|\r\n?|\n|\Z)', start[2]):
        cells.append(cell)
        if end == separator:
            continue
        if (new := edits.get(next(rows))) is not None:
            cells += [""] * (rest - len(cells))
            is_quoted = separator in new or cells[rest - 1].startswith('"')
            cells[column:rest] = [f'"{new}"' if is_quoted else new]
        pieces += [separator.join(cells), end]
        cells = []
    return "".join(pieces).encode(codec)


def _free_name(folder: Path, export: Path, content: bytes) -> Path:
    """An earlier copy that differs may hold the teacher's own changes, so it is kept."""
    tails = ("-marked" if number == 1 else f"-marked-{number}" for number in count(1))
    names = (folder / f"{export.stem}{tail}{export.suffix}" for tail in tails)
    return next(name for name in names if not name.exists() or name.read_bytes() == content)
