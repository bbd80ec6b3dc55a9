"""The file in which a teacher marks the open answers. Each run reads it, and adds what is new."""

import re
from collections import defaultdict
from pathlib import Path

from sludgekit._files import write_whole
from sludgekit.classroom.marking._marks import Mark
from sludgekit.classroom.marking._outputs import csv_text, id_as_text, inert, uninert
from sludgekit.classroom.marking._roster import text_cells
from sludgekit.classroom.marking._submissions import Report, printable
from sludgekit.course.exercises._answers import fingerprint
from sludgekit.course.exercises._assignment import Assignment
from sludgekit.course.exercises._identity import canonical_id

_COLUMNS = ["student", "name", "chapter", "exercise", "answer", "mark", "out_of", "comment"]
_COLUMNS += ["same_as", "tag"]


class _Row:
    """Its `cells` are kept in place, since the teacher may have added columns."""

    def __init__(self, line: int, header: list[str], cells: list[str]) -> None:
        self.line, self.header = line, header
        self.cells = cells + [""] * (len(header) - len(cells))

    def __getitem__(self, column: str) -> str:
        return self.cells[self.header.index(column)].strip()

    def update(self, **cells: object) -> None:
        for column, cell in cells.items():
            self.cells[self.header.index(column)] = str(cell)

    def number(self, column: str) -> float | None:
        text = self[column].replace(",", ".")
        return float(text) if re.fullmatch(r"\d*\.?\d+", text) else None


class Words:
    """A row's `tag` stands for its student, exercise and words, which a spreadsheet may alter."""

    def __init__(self, path: Path) -> None:
        found = text_cells(path) if path.exists() else None
        self.path, self._separator = path, (found and found.separator) or ","
        self._header, *rows = (found and found.rows) or [_COLUMNS]
        if missing := [name for name in _COLUMNS if name not in self._header]:
            advice = "Put it back, or move the file away."
            raise ValueError(f'{path} lacks the column "{missing[0]}". {advice}')
        self._rows: dict[str, _Row] = {}  # by tag
        for line, cells in enumerate(rows, start=2):
            row = _Row(line, self._header, cells)
            if (first := self._rows.setdefault(row["tag"] or f"row {line}", row)) is not row:
                raise ValueError(f"{path}: rows {first.line} and {line} have one tag. Remove one.")
        self._as_read = self._text()

    def give_marks(self, marks: list[Mark], assignment: Assignment, report: Report) -> None:
        """Put the teacher's marks and comments on the open answers, and rows for the new ones."""
        answers, now_counted = _open_answers(marks), defaultdict(set)
        for tag, (mark, number) in answers.items():
            row = self._rows.setdefault(tag, _Row(len(self._rows) + 2, self._header, []))
            result, weight = mark.results[number], assignment.weights.get((mark.chapter, number))
            out_of = f"{1 if weight is None else weight:g}"
            result.reply = printable(uninert(row["comment"]))
            if not row["mark"]:
                row.update(student=id_as_text(mark.student_id), name=mark.name, tag=tag)
                row.update(chapter=mark.chapter, exercise=number, out_of=out_of)
                row.update(answer=result.answer, same_as=result.same_as)
                continue
            result.earned = self._earned(row, out_of, f"{mark.chapter}.{number}")
            if weight is None:
                now_counted[mark.chapter].add(number)
        for mark in marks:
            for number in now_counted[mark.chapter]:
                mark.results[number].worth = 1
            if mark.awaits_words:
                mark.cautions.append(f"Not final until you mark its words in {self.path.name}.")
        if spare := [
            row.line for tag, row in self._rows.items() if row["mark"] and tag not in answers
        ]:
            finding = "are for words that have since changed, or are not among those marked"
            report(self.path.name, f"The marks in rows {spare} {finding}. They do not count.")

    def save(self) -> Path | None:
        """Write the file if it has changed, with all that the teacher has put in it."""
        if (text := self._text()) == self._as_read:
            return None
        write_whole(self.path, text.encode("utf-8-sig"))
        return self.path

    def _text(self) -> str:
        rows = [self._header, *(row.cells for row in self._rows.values())]
        return csv_text((map(inert, row) for row in rows), "\r\n", delimiter=self._separator)

    def _earned(self, row: _Row, out_of: str, label: str) -> float:
        where = f"{self.path}, row {row.line}"
        advice = f"To mark out of 5, say, list {label}=5 in --exercises and put 5 in out_of."
        if row.number("out_of") != float(out_of):
            raise ValueError(f"{where}: out_of is not {out_of}, what {label} is worth. {advice}")
        if (earned := row.number("mark")) is None or earned > float(out_of):
            raise ValueError(f"{where}: the mark must be a number from 0 to {out_of}. {advice}")
        return earned


def point_out_copies(marks: list[Mark]) -> None:
    """Note the open answers that are the same, letter case, spaces and punctuation apart."""
    authors: dict[tuple[int, int, str], dict[str, str]] = defaultdict(dict)  # each by their file
    answers = [(mark, number, mark.results[number]) for mark in marks for number in mark.in_words]
    for mark, number, result in answers:
        authors[mark.chapter, number, _letters(result.problem.solution)][""] = "the model answer"
        authors[mark.chapter, number, _letters(result.answer)].setdefault(mark.file, mark.who)
    for mark, number, result in answers:
        alike = authors[mark.chapter, number, _letters(result.answer)]
        if others := [who for file, who in alike.items() if file != mark.file]:
            result.same_as = "; ".join(others[:5]) + " and others" * (len(others) > 5)
            mark.cautions.append(f"The words of {mark.chapter}.{number} match: {result.same_as}.")


def _open_answers(marks: list[Mark]) -> dict[str, tuple[Mark, int]]:
    """By tag. A pair's answer comes once, so it is marked once."""
    found: dict[str, tuple[Mark, int]] = {}
    for mark in marks:
        for number in mark.in_words:
            whose, words = canonical_id(mark.submission.student_id), mark.results[number].answer
            tag = "w" + fingerprint(f"{whose}|{mark.chapter}.{number}|{words}")
            first, _ = found.setdefault(tag, (mark, number))
            mark.results[number] = first.results[number]
    return found


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
