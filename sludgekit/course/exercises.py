"""A chapter's exercises, with the numbers of one student."""

import importlib
import pkgutil
import unicodedata
from typing import Any

from sludgekit.course import problems
from sludgekit.course.problem import Draw, Problem, Verdict
from sludgekit.course.showing import Message

__all__ = ["Exercises", "chapters"]


def chapters() -> list[int]:
    """The chapters that have exercises."""
    names = (module.name for module in pkgutil.iter_modules(problems.__path__))
    return sorted(int(name.removeprefix("ch")) for name in names if name.startswith("ch"))


class Exercises:
    """Show, check, hint at and solve the exercises of a chapter, numbered from 1.

    A `student_id` varies the numbers. Its letter case and outer spaces do not matter, but its
    leading zeros do.

    >>> Exercises(4).check(1, None).correct is None
    True
    """

    def __init__(self, chapter: int, student_id: str | int | None = None) -> None:
        if chapter not in chapters():
            raise ValueError(f"chapter must be one of {chapters()}, not {chapter!r}")
        if not isinstance(student_id, str | int | None):
            raise ValueError(f"student_id must be text in quotes, not {student_id!r}")
        self.chapter = chapter
        self.student_id = "" if student_id is None else canonical_id(str(student_id))
        self._recipes = importlib.import_module(f"{problems.__name__}.ch{chapter:02d}").PROBLEMS
        self._built: dict[int, Problem] = {}

    def __len__(self) -> int:
        return len(self._recipes)

    def problem(self, number: int) -> Problem:
        """The problem itself, answer and all."""
        if number not in range(1, len(self) + 1):
            raise ValueError(f"number must be from 1 to {len(self)}, not {number!r}")
        if number not in self._built:
            seed = f"{self.student_id}\n{self.chapter}.{number}" if self.student_id else None
            self._built[number] = self._recipes[number - 1](Draw(seed))
        return self._built[number]

    def show(self, number: int) -> Message:
        problem = self.problem(number)
        heading = f"**Exercise {self.chapter}.{number} ({problem.kind}): {problem.title}**"
        return Message(f"{heading}\n\n{problem.statement}")

    def check(self, number: int, answer: Any) -> Verdict:
        problem = self.problem(number)
        if answer is None or answer is ... or (isinstance(answer, str) and not answer.strip()):
            return Verdict(
                f"No answer yet. For help, run `exercises.hint({number})` or "
                f"`exercises.solution({number})`."
            )
        return problem.judge(answer)

    def hint(self, number: int) -> Message:
        return Message(f"**Hint.** {self.problem(number).hint}")

    def solution(self, number: int) -> Message:
        return Message(f"**Solution.** {self.problem(number).solution}")


def canonical_id(student_id: str) -> str:
    """The form in which two spellings of one ID are equal."""
    return unicodedata.normalize("NFKC", student_id).strip().casefold()
