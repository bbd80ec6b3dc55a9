"""From a learning platform's folder or zip to the answers that its notebooks store.

Nothing is run, and nothing is unpacked to disk: one notebook at a time is read as JSON.
"""

import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import groupby
from operator import index
from pathlib import Path
from typing import IO, Any, NamedTuple

from sludgekit.classroom.marking._stale import stale
from sludgekit.course import project
from sludgekit.course.exercises._answers import FORMAT, records, storable
from sludgekit.course.exercises._assignment import Label
from sludgekit.course.exercises._identity import canonical_id

SIZE_LIMIT = 25_000_000  # bytes, of a notebook or of a zip within a zip, when unpacked
_LONGEST_NAME = 400

# Hidden files, such as Jupyter's checkpoints, and the platforms' own receipts.
_CLUTTER = re.compile(r"(^|/)(\.[^./]|__MACOSX|index\.html$)|_attempt_[-\d]+\.txt$")
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

Report = Callable[[str, str], None]  # takes a file's name, and what is amiss with it


class _Unmarkable(Exception):
    """Says why, to the teacher."""


class _Check(NamedTuple):
    """Of two checks of one exercise, the one of higher `rank` counts, or else the later."""

    chapter: int
    rank: tuple[bool, bool]
    student_id: str
    number: int
    answer: Any
    question: Any


class Submission:
    """One chapter's answers in one file, from its `checks` by rank and its records as `stored`.

    `questions` are the fingerprints of a teacher's problems as they were asked, `numbers_set` is
    what the notebook says was set, and `claim` what it says of the closing project.
    """

    def __init__(
        self, file: str, checks: list[_Check], stored: list[Any], edited: set[Label], claim: str
    ) -> None:
        self.file, self.claim = file, claim
        self.chapter = checks[0].chapter
        self.student_id = next((c.student_id for c in reversed(checks) if c.student_id), "")
        self.stale = {number for chapter, number in edited if chapter == self.chapter}

        answered = [check for check in checks if check.answer is not None]
        self.answers = {check.number: check.answer for check in answered}
        self.questions = {check.number: check.question for check in answered if check.question}
        ids = {canonical_id(check.student_id) for check in answered}
        self.other_ids = sorted(ids - {canonical_id(self.student_id)})

        of_chapter = (record for record in reversed(stored) if record["chapter"] == self.chapter)
        last: Any = next((r for r in of_chapter if _as_id(r["student_id"]) == self.student_id), {})
        self.partner = _as_id(last.get("partner", ""))
        self.numbers_set = set(map(index, last.get("set", [])))


def submissions(path: Path, report: Report) -> Iterator[Submission]:
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_symlink() or not file.is_dir())
        for file in files:
            name = file.relative_to(path).as_posix()
            yield from _in_file(name, partial(_open_file, file), report, depth=0)
    elif zipfile.is_zipfile(path.resolve(strict=True)):
        try:
            yield from _in_zip("", path, report, depth=1)
        except zipfile.BadZipFile as error:
            raise ValueError(f"{path} is damaged ({error}). Download it again.") from None
    elif path.suffix.lower() == ".ipynb":
        yield from _in_file(path.name, partial(_open_file, path), report, depth=0)
    else:
        raise ValueError(f"{path} is not a folder, a notebook or a whole zip.")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def _in_file(
    name: str, opener: Callable[[], IO[bytes]], report: Report, depth: int
) -> Iterator[Submission]:
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME - 101]}…{name[-100:]}"
    name = printable(name.replace("\\", "/"))
    if _CLUTTER.search(name):
        return
    is_zip = name.lower().endswith(".zip")
    try:
        if not (is_zip or ".ipynb" in name.lower()):
            raise _Unmarkable("Not a notebook.")
        if is_zip and depth > 1:
            raise _Unmarkable("A zip within a student's zip is not opened. Unpack it yourself.")
        with opener() as file:
            if is_zip:
                archive = io.BytesIO(_content(file)) if depth else file
                yield from _in_zip(f"{name}/", archive, report, depth + 1)
            else:
                yield from _in_notebook(name, _content(file))
    except _Unmarkable as reason:
        report(name, str(reason))
    except Exception as error:  # neither zipfile nor json has one error for a damaged file
        cause = f": {error.strerror}" if isinstance(error, OSError) and error.strerror else ""
        report(name, f"Damaged, or cannot be read{cause}.")


def _in_zip(root: str, file: Path | IO[bytes], report: Report, depth: int) -> Iterator[Submission]:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                opener = partial(_open_member, archive, member)
                yield from _in_file(root + member.filename, opener, report, depth)


def _open_file(path: Path) -> IO[bytes]:
    if not path.is_file():
        raise _Unmarkable("Not an ordinary file.")
    return path.open("rb")


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # zipfile can stop at a given size only for these two methods.
    is_usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if member.flag_bits & 1 or not is_usual:
        raise _Unmarkable("Has a password or an unusual compression. Unpack the zip yourself.")
    return archive.open(member)


def _content(file: IO[bytes]) -> bytes:
    content = file.read(SIZE_LIMIT + 1)
    if len(content) > SIZE_LIMIT:
        raise _Unmarkable(f"Larger than the limit of {SIZE_LIMIT // 10**6} MB.")
    return content


def _in_notebook(name: str, content: bytes) -> Iterator[Submission]:
    cells = json.loads(content)["cells"]
    in_order_run = sorted(cells, key=lambda cell: int(cell.get("execution_count") or 0))
    stored = [record for cell in in_order_run for record in records(cell)]
    checks = sorted(_checks(stored), key=lambda check: (check.chapter, check.rank))
    if not checks:
        raise _Unmarkable(
            "No stored answers: its outputs were cleared, or an earlier release of sludgekit ran "
            "it. Its student should update, run all its cells and save it."
        )
    if len({check.chapter for check in checks}) > 50:
        raise _Unmarkable("Holds answers to more chapters than there are.")
    edited = set(stale(cells, {(check.chapter, check.number): check.answer for check in checks}))
    for chapter, own in groupby(checks, key=lambda check: check.chapter):
        claim = _claim(in_order_run) if chapter == checks[-1].chapter else ""
        yield Submission(name, list(own), stored, edited, claim)


def _checks(stored: list[Any]) -> Iterator[_Check]:
    for record in stored:
        if record["format"] > FORMAT:
            raise _Unmarkable("Its answers were stored by a newer release. Update sludgekit.")
        chapter, student_id = index(record["chapter"]), _as_id(record["student_id"])
        for each in record["answers"]:
            number, answer = index(each["exercise"]), storable(each.get("answer"))
            # The summary only fills gaps, such as a check that did not end its cell.
            rank = (answer is not None, record["source"] == "check")
            yield _Check(chapter, rank, student_id, number, answer, each.get("question"))


def _as_id(text: str) -> str:
    return printable(text.strip()[:200])


def _claim(cells: list[dict[str, Any]]) -> str:
    """The closing project's last stored scores, in words. A student could have written anything."""
    if not (stored := [record for cell in cells for record in records(cell, project.MEDIA_TYPE)]):
        return ""
    with suppress(LookupError, TypeError, ValueError, OverflowError):
        claim, met = stored[-1], {True: "met", False: "not met"}
        lines = [
            f"Permit {met[claim['permit_met']]}. Marks for results: {claim['results_marks']:g}."
        ]
        for score in claim["scores"][:20]:
            value = f"{score['value']:,.5g} {score['unit']:.20}".strip()
            target = f"target {score['target']:,.5g}, {met[score['met']]}"
            lines.append(f"{score['name']:.80}: {value} ({target})")
        if claim["format"] == 1:
            return printable("\n".join(lines))
    return "Scores that cannot be read."
