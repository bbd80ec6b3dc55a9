"""From a learning platform's folder or zip to the answers that its notebooks store.

Nothing is run, and nothing is unpacked to disk: one notebook at a time is read as JSON.
"""

import io
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from sludgekit.course._answers import FORMAT, MEDIA_TYPE, storable
from sludgekit.course.exercises import canonical_id, chapters

SIZE_LIMIT = 25_000_000  # bytes, of a notebook or of a zip within a zip, when unpacked

# The part of a file's name that stands for who sent it.
_SENDERS = (
    r"([^/]+_\d+)_assignsubmission_",  # Moodle
    r"([^/]+)_attempt_\d",  # Blackboard
    r"(\d+-\d+ - [^/]+?) ?- ",  # Brightspace
    r"(?i)([^/]+?_)(?:late_)?(\d+)_(?!0\d_)\d+_",  # Canvas
)
# Hidden files, such as Jupyter's checkpoints, and the platforms' own receipts.
_CLUTTER = re.compile(r"(^|/)(\.[^./]|__MACOSX|index\.html$)|_attempt_[-\d]+\.txt$")
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

Report = Callable[[str, str], None]  # takes a file's name, and what is amiss with it


class _Unmarkable(Exception):
    """Says why, to the teacher."""


class Submission(NamedTuple):
    """One chapter's answers in one file. `sender` is empty if the file's name does not tell."""

    file: str
    sender: str
    student_id: str
    chapter: int
    answers: dict[int, Any]
    other_ids: list[str]


class _Check(NamedTuple):
    """Of two checks of one exercise, the one of higher `rank` counts."""

    rank: tuple[bool, bool, int]
    student_id: str
    number: int
    answer: Any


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
    name = printable(name.replace("\\", "/"))
    if _CLUTTER.search(name):
        return
    is_zip = name.lower().endswith(".zip") and depth < 2
    if not (is_zip or ".ipynb" in name.lower()):
        report(name, "Not a notebook.")
        return
    try:
        with opener() as file:
            if is_zip:
                archive = io.BytesIO(_content(file)) if depth else file
                yield from _in_zip(f"{name}/", archive, report, depth + 1)
            else:
                yield from _in_notebook(name, _content(file))
    except _Unmarkable as reason:
        report(name, str(reason))
    except Exception as error:  # neither zipfile nor json has one error for a damaged file
        report(name, f"Damaged, or cannot be read ({printable(str(error))[:80]}).")


def _in_zip(
    prefix: str, file: Path | IO[bytes], report: Report, depth: int
) -> Iterator[Submission]:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                opener = partial(_open_member, archive, member)
                yield from _in_file(prefix + member.filename, opener, report, depth)


def _open_file(path: Path) -> IO[bytes]:
    if not path.is_file():
        raise _Unmarkable("Not an ordinary file.")
    return path.open("rb")


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # zipfile can stop at a given size only for these two methods.
    if member.flag_bits & 1 or member.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):
        raise _Unmarkable("Has a password or an unusual compression. Unpack the zip yourself.")
    return archive.open(member)


def _content(file: IO[bytes]) -> bytes:
    content = file.read(SIZE_LIMIT + 1)
    if len(content) > SIZE_LIMIT:
        raise _Unmarkable(f"Larger than the limit of {SIZE_LIMIT // 10**6} MB.")
    return content


def _in_notebook(name: str, content: bytes) -> list[Submission]:
    by_chapter: dict[int, list[_Check]] = defaultdict(list)
    for cell in json.loads(content)["cells"]:
        for output in cell.get("outputs", []):
            if record := output.get("data", {}).get(MEDIA_TYPE):
                checks = _checks(record, int(cell.get("execution_count") or 0))
                by_chapter[int(record["chapter"])] += checks
    if not any(by_chapter.values()):
        raise _Unmarkable(
            "No stored answers: its outputs were cleared, or an earlier release of sludgekit ran "
            "it. Its student should update, run all its cells and save it."
        )
    senders = ("".join(found.groups()) for form in _SENDERS if (found := re.search(form, name)))
    sender, handed_in = next(senders, ""), []
    for chapter, checks in by_chapter.items():
        checks.sort(key=lambda check: check.rank)
        if checks:
            student_id = next((c.student_id for c in reversed(checks) if c.student_id), "")
            answered = [check for check in checks if check.answer is not None]
            answers = {check.number: check.answer for check in answered}
            others = {canonical_id(c.student_id) for c in answered} - {canonical_id(student_id)}
            handed_in.append(Submission(name, sender, student_id, chapter, answers, sorted(others)))
    return handed_in


def _checks(record: dict[str, Any], run: int) -> list[_Check]:
    if record["format"] != FORMAT or record["chapter"] not in chapters():
        raise _Unmarkable("Its answers were stored by a newer release. Update sludgekit.")
    student_id = printable(record["student_id"].strip()[:200])
    answers = {int(each["exercise"]): storable(each.get("answer")) for each in record["answers"]}
    # The summary only fills gaps, such as a check that was not the last line of its cell.
    return [
        _Check((answer is not None, record["source"] == "check", run), student_id, number, answer)
        for number, answer in answers.items()
    ]
