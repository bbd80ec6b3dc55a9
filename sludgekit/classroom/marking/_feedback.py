"""A page for each student, which holds nothing of any other student's."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from html import escape
from pathlib import Path

from sludgekit._files import write_whole
from sludgekit.classroom._markdown import prose
from sludgekit.classroom.marking._marks import Mark
from sludgekit.classroom.marking._outputs import FIRST_LINE, check_replaceable, html_page
from sludgekit.classroom.marking._submissions import Report
from sludgekit.course.exercises._answers import fingerprint
from sludgekit.course.exercises._identity import canonical_id

_ENDING = "_feedback.html"


def write_feedback(marks: list[Mark], folder: Path, report: Report) -> str:
    """Work that may be someone else's gets no page."""
    students, pages = defaultdict(list), set()
    for mark in marks:
        if not mark.in_doubt:
            students[canonical_id(mark.student_id)].append(mark)
    names = {student: max(mark.page_name for mark in own) for student, own in students.items()}
    uses = Counter(map(str.casefold, names.values()))
    folder.mkdir(parents=True, exist_ok=True)
    for student_id, own in students.items():
        name = names[student_id]
        stem = name if name and uses[name.casefold()] == 1 else f"id_{student_id}"
        path = folder / (_file_name(stem) + _ENDING)
        check_replaceable(path, FIRST_LINE, "a page of feedback")
        write_whole(path, html_page(f"Feedback for {own[0].who}", map(_chapter, own)))
        pages.add(path)
    for path in sorted(set(folder.glob(f"*{_ENDING}")) - pages):
        report(str(path), "Left by an earlier run. Look at it before you hand the folder back.")
    return f"{folder}: feedback for {len(pages)} of the students"


def _file_name(stem: str) -> str:
    """A name that any system takes, and that no other `stem` gives."""
    safe = re.sub(r"[^\w ,.@'()-]", "_", stem).encode()[:180].decode(errors="ignore")
    return safe if safe == stem else f"{safe}_{fingerprint(ascii(stem).replace(' ', '+'))}"


def _chapter(mark: Mark) -> str:
    so_far = " so far" * mark.awaits_words
    pair = "<p>You handed this in as a pair.</p>" * (len(mark.team) > 1)
    heading = f"<h2>Chapter {mark.chapter}: {mark.tally}{so_far}</h2>{pair}"
    return heading + "".join(part for number in mark.results for part in _exercise(mark, number))


def _exercise(mark: Mark, number: int) -> Iterator[str]:
    result = mark.results[number]
    tally = "not yet marked" if result.earned is None else f"{result.earned:g} of {result.worth:g}"
    yield f"<section><h3>{mark.chapter}.{number} {prose(result.problem.title)}"
    yield f"<small>{tally if result.worth else 'carries no marks'}</small></h3>"
    yield f"<p>{prose(result.problem.statement)}</p>"
    answer = f"<h4>Your answer</h4><p>{escape(result.answer) or 'None was stored.'}</p>"
    yield f'<article class="was-{result.state}">{answer}</article>'
    if number in mark.submission.stale:
        yield "<p>You edited this cell but did not run it again, so the change was not stored.</p>"
    if result.reply and result.state == "open":
        yield f"<p><b>Your teacher's comment.</b> {escape(result.reply)}</p>"
    elif result.reply:
        yield f"<p>{prose(result.reply)}</p>"
    yield "</section>\n"
