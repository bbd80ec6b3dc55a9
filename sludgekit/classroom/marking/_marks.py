"""Judge each stored answer afresh, against the numbers of the stored ID."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sludgekit.classroom.marking._senders import Sender
from sludgekit.classroom.marking._submissions import Submission, printable
from sludgekit.classroom.marking._variants import problems
from sludgekit.course.exercises._answers import fingerprint
from sludgekit.course.exercises._assignment import Assignment
from sludgekit.course.exercises.problem import OpenQuestion, Problem

_LONGEST_ANSWER = 10_000  # characters that reach a page


@dataclass
class Result:
    """`state` is right, wrong, untried or open. `earned` is None until open words have a mark.

    `reply` is the check's verdict, or the teacher's comment on the words. `same_as` is who else
    gave those words.
    """

    problem: Problem
    state: str
    worth: float
    answer: str
    earned: float | None = 0
    slip: str = ""
    reply: str = ""
    same_as: str = ""


@dataclass
class Mark:
    """One student's chapter. Partners share one `submission`, and its `results`.

    `team` holds the canonical IDs that the notebook declares. `page_name` is how the platform began
    the name of this student's own file. It is `in_doubt` if the notebook may be someone else's.
    """

    student_id: str
    chapter: int
    file: str
    submission: Submission
    results: dict[int, Result]
    sender: Sender
    name: str = ""
    cautions: list[str] = field(default_factory=list)
    team: frozenset[str] = frozenset()
    page_name: str = ""
    is_from_partner: bool = False
    in_doubt: bool = False

    def numbers(self, state: str) -> list[int]:
        return [number for number, result in self.results.items() if result.state == state]

    @property
    def in_words(self) -> list[int]:
        return [number for number in self.numbers("open") if self.results[number].answer]

    @property
    def who(self) -> str:
        return f"{self.student_id} {self.name}".strip()

    @property
    def score(self) -> float:
        return sum(result.earned or 0 for result in self.results.values())

    @property
    def out_of(self) -> float:
        return sum(result.worth for result in self.results.values())

    @property
    def tally(self) -> str:
        return f"{self.score:g} of {self.out_of:g}"

    @property
    def tried(self) -> int:
        return sum(bool(result.answer) for result in self.results.values())

    @property
    def awaits_words(self) -> bool:
        return any(result.worth and result.earned is None for result in self.results.values())


def judged(submission: Submission, sender: Sender, assignment: Assignment) -> Mark:
    chapter, student_id = submission.chapter, submission.student_id
    results = {
        n: _result(problem, submission.answers.get(n), assignment.weights.get((chapter, n)))
        for n, problem in problems(assignment, chapter, student_id).items()
    }
    mark = Mark(student_id, chapter, submission.file, submission, results, sender)

    def note(numbers: Iterable[int], text: str) -> None:
        if labels := [f"{chapter}.{number}" for number in sorted(numbers)[:20]]:
            mark.cautions.append(text.format(", ".join(labels)))

    if not mark.tried:
        mark.cautions.append("No stored answers: every exercise is untried.")
    if submission.other_ids:
        others = ", ".join(other or "no ID" for other in submission.other_ids[:5])
        mark.cautions.append(f"All are judged as {student_id}, but some answers were for {others}.")
    if sender.is_late:
        mark.cautions.append("Handed in late. Nothing is taken off.")
    note(
        submission.stale & results.keys(),
        "Edited, but not run again: {}. The mark is for what was last run.",
    )
    note(
        submission.answers.keys() - assignment.recipes(chapter).keys(),
        "There is no exercise {}. Give --problems if it is your own, or else update sludgekit.",
    )
    asked = {n: fingerprint(result.problem.statement) for n, result in results.items()}
    note(
        [n for n in asked if submission.questions.get(n, asked[n]) != asked[n]],
        "The student was asked another wording of {}, or other numbers. Has your file changed?",
    )
    if submission.numbers_set != set(results):
        note(submission.numbers_set, "The notebook sets other exercises than are marked: {}.")
    return mark


def full_marks(assignment: Assignment, chapter: int) -> float:
    standard = problems(assignment, chapter, "").items()
    return sum(_result(p, None, assignment.weights.get((chapter, n))).worth for n, p in standard)


def _result(problem: Problem, answer: object, weight: float | None) -> Result:
    """With no weight, an exercise counts one; but an open question nothing, until it is marked."""
    worth = float(not isinstance(problem, OpenQuestion)) if weight is None else weight
    text = "" if answer is None else printable(str(answer)).strip()
    text = text[:_LONGEST_ANSWER] + " […]" * (len(text) > _LONGEST_ANSWER)
    if isinstance(problem, OpenQuestion):
        return Result(problem, "open", worth, text, None if text else 0)
    if answer is None:
        return Result(problem, "untried", worth, text)
    verdict = problem.judge(answer)
    slip = "the answer cannot be read" if verdict.correct is None else verdict.slip
    state, earned = ("right", worth) if verdict else ("wrong", 0)
    return Result(problem, state, worth, text, earned, slip, verdict.text)
