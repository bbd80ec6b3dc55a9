"""A class list, as typed or as exported by Canvas, Moodle, Blackboard or Brightspace."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sludgekit.course.exercises._identity import canonical_id
from sludgekit.tables import MissingColumnError, TableError, TableWarning
from sludgekit.tables._errors import check_extent
from sludgekit.tables._names import name_key
from sludgekit.tables._sources import Records, records

_MOST_CELLS = 2_000_000

# The headers of what a student may be known by, the likeliest kind first.
_NUMBERS = [
    *("Student ID", "ID", "ID number", "Student ID number", "Student number", "Student no"),
    *("Student #", "SID", "SIS User ID", "Matriculation number", "Matrikelnummer"),
    *("Registration number", "Roll number", "Roll no"),
]
_EMAILS = ["Email address", "Email"]
_KINDS = (_NUMBERS, ["OrgDefinedId"], ["SIS Login ID", "Username"], _EMAILS)
# The column that a platform's file names repeat. Moodle's holds such as "Participant 51".
_ACCOUNTS = {"Canvas": "ID", "Moodle": "Identifier", "Blackboard": "Username"}
_NAME = re.compile(r"(?i)((student|full|first|last|given|family|sur)[ _]?)?name|student")

_TOTAL = r"(grand )?totals?|summe|gesamt|number of|points possible"
_FOOTER = r"generated|exported|printed|downloaded|updated|end of"
_REMARK = re.compile(
    r"(?i)\W+$|#\s|##|//|```|page \d|\d+ (students|rows|records)|(count|average|end)\W*\d*$"
    rf"|(notes?|source):|({_TOTAL}|{_FOOTER})([\s:]|$)"
)
# Words or a date. These are IDs only in a roster where most IDs are like that.
_PROSE = re.compile(r"(?!\w+ \d+$)(?=.*\s)(.*[a-z]{3}|\D*$)|(\d\d?[./]){2}\d{4}|20\d\d(-\d\d){2}\b")


class Student(NamedTuple):
    """`row` is the student's row in the sheet. `ids` holds all that they are known by.

    `account` is what the platform calls them in the names of their files, if the sheet tells.
    """

    id: str
    name: str
    row: int
    ids: list[str]
    account: str

    @property
    def who(self) -> str:
        return f"{self.id} {self.name}".strip()


class _UsualId(NamedTuple):
    """What most of the IDs in a `column` are like. A wordy one reads as prose, or as a date."""

    column: int
    is_wordy: bool
    has_digit: bool


class Roster:
    """`rows` are the rows below the `header`, by their numbers in the sheet."""

    def __init__(
        self, path: Path, column: str | None, encoding: str | None, sheet: str | int | None
    ) -> None:
        try:
            cells = text_cells(path, encoding, sheet)
        except TableError as error:
            raise ValueError(_with_flags(str(error))) from None
        for note in cells.notes:
            _warn(_with_flags(note))
        trimmed = ([cell.strip() for cell in row] for row in cells.rows)
        filled = {number: row for number, row in enumerate(trimmed, start=1) if any(row)}
        self.path, self.separator = path, cells.separator
        self._kinds = _KINDS if column is None else ([column],)
        self.top = _header_row(filled, self._kinds)
        self.header = [" ".join(cell.split()) for cell in filled[self.top]]
        self.platform = self._platform()
        if self.platform == "Brightspace":  # which puts a # before each ID
            filled = {n: [cell.removeprefix("#") for cell in row] for n, row in filled.items()}
        self.rows = {n: row for n, row in filled.items() if n > self.top and any(row)}

    def _platform(self) -> str:
        """Moodle is known only by its grading worksheet. Its other exports are plain lists."""
        if self.has("ID", "SIS Login ID") or self.has("Student", "ID", "SIS User ID"):
            return "Canvas"
        if self.has("Identifier", "Grade"):
            return "Moodle"
        if self.columns(["OrgDefinedId", "End-of-Line Indicator"]):
            return "Brightspace"
        return "Blackboard" if self.has("Username") and not self.has("Email address") else ""

    def columns(self, names: Sequence[str]) -> list[int]:
        keys = set(map(name_key, names))
        return [index for index, name in enumerate(self.header) if name_key(name) in keys]

    def identifies(self, column: int) -> bool:
        """Whether a column says who a student is."""
        names = [name for kind in (*_KINDS, *self._kinds, _ACCOUNTS.values()) for name in kind]
        return column in self.columns(names) or bool(_NAME.fullmatch(self.header[column]))

    def has(self, *names: str) -> bool:
        return all(self.columns([name]) for name in names)

    def students(self, skip_empty: bool = False, by_any_id: bool = False) -> list[Student]:
        """With `by_any_id`, a login or an e-mail address stands in for a missing ID."""
        kinds = [self.columns(names) for names in self._kinds]
        if self.platform == "Canvas" and self._kinds is _KINDS:  # no student sees its "ID"
            kinds[0] = [index for index in kinds[0] if index not in self.columns(["ID"])]
        known_by = [index for kind in kinds for index in kind]
        column = self._id_column([kind for kind in kinds if kind], by_any_id)

        students: dict[str, Student] = {}
        for number, row in self._student_rows(column, known_by):
            ids = [each for index in (column, *known_by) if (each := _id(row, index))]
            student_id = ids[0] if ids and by_any_id else _id(row, column)
            if not student_id:
                fault = f'Row {number} has no "{self.header[column]}".'
                if by_any_id:
                    _warn(fault)
                elif not skip_empty:
                    raise ValueError(f"{fault} Fill it in, or give --skip-empty.")
                continue
            if re.fullmatch(r"\d[.,]\d+e\+\d+|\d+\.0+", student_id, re.IGNORECASE):
                raise ValueError(
                    f'Row {number}: the ID "{student_id}" has been turned into a decimal number, '
                    "and may have lost digits. Export the roster again with its IDs as text."
                )
            student = Student(student_id, self._name(row), number, ids, self._account(row))
            if (first := students.setdefault(canonical_id(student_id), student)) is not student:
                raise ValueError(
                    f'Rows {first.row} and {number} have the same ID, "{student_id}". Remove one.'
                )
        if not students:
            raise ValueError(f'The column "{self.header[column]}" holds no IDs.')
        return list(students.values())

    def _account(self, row: list[str]) -> str:
        columns = self.columns([_ACCOUNTS[self.platform]]) if self.platform in _ACCOUNTS else []
        account = _id(row, columns[0]) if columns else ""
        return re.sub(r"\D", "", account) if self.platform == "Moodle" else account

    def _name(self, row: list[str]) -> str:
        cells = zip(self.header, row, strict=False)
        return " ".join(" ".join(cell for name, cell in cells if _NAME.fullmatch(name)).split())

    def _id_column(self, kinds: list[list[int]], by_any_id: bool) -> int:
        """The column of the first kind that holds anything."""
        first = self.header[kinds[0][0]]
        for kind in kinds:
            if not any(self._looks_like_id(row, i) for row in self.rows.values() for i in kind):
                continue
            names = [self.header[index] for index in kind]
            if len(kind) > 1:
                raise ValueError(f"The IDs could be in any of {names}. Name one with --column.")
            if kind is not kinds[0] and not by_any_id:
                if kind == self.columns(_EMAILS):
                    raise ValueError(
                        f'The column "{first}" is empty. If your students type their e-mail '
                        f'address as their ID, give --column "{names[0]}".'
                    )
                _warn(f'The column "{first}" is empty, so the IDs are those of "{names[0]}".')
            return kind[0]
        return kinds[0][0]

    def _looks_like_id(self, row: list[str], column: int, wordy: bool = False) -> bool:
        cell = _id(row, column)
        if name_key(cell) in ("", name_key(self.header[column])) or _REMARK.match(cell):
            return False
        return wordy or not _PROSE.match(cell)

    def _student_rows(self, column: int, known_by: list[int]) -> Iterator[tuple[int, list[str]]]:
        """A row with a likely ID is a student, whatever the name. Any other may be a stray line."""
        rows = {number: row for number, row in self.rows.items() if not self._is_platforms_own(row)}
        usual = self._usual_id(rows.values(), column)
        width = len(self.header)
        is_last_optional = any(len(row) == width and not row[-1] for row in rows.values())
        ids_above: list[str] = []
        for number, row in rows.items():
            cell = _id(row, column)
            if self._is_stray(row, usual, known_by, ids_above):
                label = next(filter(None, row))
                _warn(f'Row {number} was left out: "{label[:60]}" is not a student.')
                continue
            if not self._has_id(row, usual):  # such as "not yet known"
                row = [*row[:column], "", *row[column + 1 :]]
            elif usual.has_digit and not _has_digit(cell):
                _warn(f'Row {number} is taken as a student, but the ID "{cell}" has no digit.')
            # One comma too many moves every later cell, perhaps into an optional last column.
            if self.separator == "," and len(row) > width and any(row[width - is_last_optional :]):
                raise ValueError(
                    f"Row {number} has {len(row)} cells, but the header has {width}. Name every "
                    "column, and put quotes round a cell that holds a comma."
                )
            ids_above.append(cell)
            yield number, row

    def _usual_id(self, rows: Iterable[list[str]], column: int) -> _UsualId:
        """Rows of more than one cell decide, if there are any, as a stray line seldom has more."""
        likely = [row for row in rows if self._looks_like_id(row, column, wordy=True)]
        typical = [row for row in likely if sum(map(bool, row)) > 1] or likely
        wordy = sum(not self._looks_like_id(row, column) for row in typical)
        with_digit = sum(_has_digit(_id(row, column)) for row in typical)
        half = len(typical) / 2
        return _UsualId(column, is_wordy=wordy > half, has_digit=with_digit > half)

    def _has_id(self, row: list[str], usual: _UsualId) -> bool:
        """Beside a name, a login such as "total" is an ID like any other."""
        cell = _id(row, usual.column)
        is_named = bool(re.fullmatch(r"\D+", self._name(row).removeprefix(cell)))
        is_login = is_named and cell.isalpha() and not usual.has_digit
        return is_login or self._looks_like_id(row, usual.column, usual.is_wordy)

    def _is_stray(
        self, row: list[str], usual: _UsualId, known_by: list[int], ids_above: list[str]
    ) -> bool:
        """A repeated header, a footer, a remark, or a cell on its own that is unlike the IDs."""
        cell, filled = _id(row, usual.column), list(filter(None, row))
        repeats_header = name_key(cell) == name_key(self.header[usual.column])
        if repeats_header or _is_footer(filled[0], cell, ids_above):
            return True
        is_alone = filled == [cell]
        if not self._has_id(row, usual):
            has_other_id = len(filled) > 2 and any(self._looks_like_id(row, i) for i in known_by)
            return is_alone or (bool(_REMARK.match(filled[0])) and not has_other_id)
        is_much_shorter = bool(ids_above) and len(ids_above[-1]) > len(cell) + 2
        is_count = is_much_shorter and cell == str(len(ids_above))
        is_odd = usual.has_digit and not _has_digit(cell) and len(row) < len(self.header)
        return is_alone and (is_count or is_odd)

    def _is_platforms_own(self, row: list[str]) -> bool:
        """Blackboard's preview user; Canvas's rows of policies and points, and its test student."""
        if self.platform == "Blackboard":
            return any(cell.endswith("_previewuser") for cell in row)
        if self.platform != "Canvas" or any(cell_at(row, i) for i in self.columns(["SIS User ID"])):
            return False
        numbered = any(cell_at(row, index) for index in self.columns(["ID"]))
        is_test = re.search(r"Student,? Test\b|Test Student\b|\b[0-9a-f]{40}\b", " ".join(row))
        return bool(is_test) if numbered else "Points Possible" in row or not self._name(row)


def text_cells(path: Path, encoding: str | None = None, sheet: str | int | None = None) -> Records:
    """The cells, untrimmed, in a list of rows; a workbook's as their formats show them."""
    found = records(path, encoding, sheet, text=True)
    rows, cells = [], 0
    for row in found.rows:
        cells += len(row) or 1
        check_extent(cells, "cells", _MOST_CELLS)
        rows.append(row)
    return found._replace(rows=rows)


def cell_at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _id(row: list[str], column: int) -> str:
    """An ID as its student types it, less the ="..." or the apostrophe that guards its zeros."""
    return re.sub(r'^="(.*)"$', r"\1", cell_at(row, column)).removeprefix("'")


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_footer(label: str, cell: str, ids_above: list[str]) -> bool:
    """A line such as "Total, 25" or "Printed 3 May, 2026" puts a number among the IDs."""
    is_short = all(len(cell) < len(each) for each in ids_above[-1:])
    is_count = cell.isdigit() and (is_short or cell == str(len(ids_above)))
    labels = rf"(?i)({_FOOTER})\s" + (rf"|({_TOTAL}|count|students)\b" if is_count else "")
    return bool(ids_above and re.match(labels, label))


def _header_row(rows: dict[int, list[str]], kinds: Sequence[Sequence[str]]) -> int:
    """The row with most names of columns, since a student called Sid also has one."""
    ranks = {name_key(name): rank for rank, names in enumerate(kinds) for name in names}
    candidates = []
    for number, row in list(rows.items())[:200]:
        found = [ranks[key] for key in map(name_key, row) if key in ranks]
        if found and not any("@" in cell for cell in row):
            known = len(found) + sum(bool(_NAME.fullmatch(cell)) for cell in row)
            candidates.append((-known, min(found), number))
    if candidates:
        return min(candidates)[-1]
    if not rows:
        raise ValueError("The sheet is empty.")
    fullest = max((list(filter(None, row)) for row in rows.values()), key=len)
    raise MissingColumnError(kinds[0], fullest, "Rename the column, or give --column its name.")


def _with_flags(message: str) -> str:
    return re.sub(r"\b(encoding|sheet)=", r"--\1 ", message)


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=2)
