"""One page on how the class did. All text is escaped, and the page may load and run nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from html import escape
from itertools import groupby

from sludgekit.classroom._markdown import prose
from sludgekit.classroom.marking._marks import Mark, Result
from sludgekit.classroom.marking._outputs import html_page

STATES = ("right", "wrong", "untried")
_MOST_SLIPS, _MOST_FINDINGS, _MOST_FILES = 4, 100, 10


def page(marks: list[Mark], findings: list[tuple[str, str]]) -> bytes:
    """`marks` are in the order of their chapters."""
    parts = list(_findings(findings))
    for chapter, group in groupby(marks, key=lambda mark: mark.chapter):
        parts += _chapter(chapter, list(group))
    return html_page("How the class did", [*parts, *_claims(marks)])


def _findings(findings: list[tuple[str, str]]) -> Iterator[str]:
    """Files that share a finding share a row, so that one student's clutter hides nothing."""
    files = defaultdict(list)
    for file, text in findings:
        files[text].append(escape(file))
    yield f"<h2>To look into: {len(findings) or 'nothing'}</h2><table>"
    unlisted = len(findings)
    for text, names in list(files.items())[:_MOST_FINDINGS]:
        unlisted -= len(listed := names[:_MOST_FILES])
        more = [f"and {len(names) - len(listed):,} more"] * (len(names) > len(listed))
        yield f"<tr><td>{'<br>'.join(listed + more)}</td><td>{escape(text)}</td></tr>"
    yield "</table>" + f"<p>The other {unlisted:,} are listed on the screen.</p>" * bool(unlisted)


def _chapter(chapter: int, marks: list[Mark]) -> Iterator[str]:
    mean, first = sum(mark.score for mark in marks) / len(marks), marks[0]
    yield f"<h2>Chapter {chapter}</h2>"
    yield f"<p>Students marked: {len(marks)}. Mean score: {mean:.1f} of {first.out_of:g}.</p>"
    counted = "".join(f'<th class="count"><i class="{state}"></i> {state}</th>' for state in STATES)
    yield f"<table><tr><th>exercise</th><th></th>{counted}<th>commonest slips</th></tr>"
    for number, result in first.results.items():
        if result.state != "open":
            title = prose(result.problem.title)
            yield f"<tr><td>{chapter}.{number} {title}</td>{_tally(marks, number)}</tr>"
    yield "</table>"
    for number in first.numbers("open"):
        yield f"<h3>{chapter}.{number} {prose(first.results[number].problem.title)}</h3>"
        yield from _open_answers(marks, number)


def _tally(marks: list[Mark], number: int) -> str:
    results = [mark.results[number] for mark in marks]
    states = Counter(result.state for result in results)
    slips = Counter(result.slip for result in results if result.state == "wrong" and result.slip)
    named = slips.most_common(_MOST_SLIPS)
    lines = [f"<b>{times}</b> {prose(slip)}" for slip, times in named]
    if rest := states["wrong"] - sum(times for _, times in named):
        lines.append(f"<b>{rest}</b> other")
    bar = "".join(f'<i class="{state}" style="flex: {states[state]}"></i>' for state in STATES)
    counts = "".join(f'<td class="count">{states[state]}</td>' for state in STATES)
    return f'<td><div class="bar">{bar}</div></td>{counts}<td>{"<br>".join(lines)}</td>'


def _open_answers(marks: list[Mark], number: int) -> Iterator[str]:
    cards, silent = defaultdict(list), []
    for mark in marks:
        result = mark.results[number]
        if result.answer:
            cards[result.problem.statement, result.problem.solution].append(_card(mark.who, result))
        else:
            silent.append(escape(mark.who))
    for (question, model), answers in cards.items():
        yield f"<p>{prose(question)}</p>"
        yield f"<details><summary>Model answer</summary>{prose(model)}</details>"
        yield from ('<div class="answers">', *answers, "</div>")
    if silent:
        yield f"<p>No answer from: {'; '.join(silent)}.</p>"


def _card(who: str, result: Result) -> str:
    tally = "" if result.earned is None else f"<b>{result.earned:g} of {result.worth:g}.</b> "
    copies = f"<small><mark>The same words as {escape(result.same_as)}</mark></small>"
    return (
        f"<article><h4>{escape(who)}</h4><p>{escape(result.answer)}</p>"
        f"{copies * bool(result.same_as)}<small>{tally}{escape(result.reply)}</small></article>"
    )


def _claims(marks: list[Mark]) -> Iterator[str]:
    if claimants := [mark for mark in marks if mark.submission.claim]:
        yield "<h2>The closing project: each student's own claim</h2>"
        yield "<p>These are as the notebooks store them. They are unchecked, and in no mark.</p>"
        yield '<div class="answers">'
        for mark in claimants:
            claim = escape(mark.submission.claim)
            yield f"<article><h4>{escape(mark.who)} claims</h4><p>{claim}</p></article>"
        yield "</div>"
