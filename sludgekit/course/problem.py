"""The four kinds of problem, and how each judges an answer.

A problem is a function from a `Draw` to one of these. Its texts are Markdown.
"""

import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from string import ascii_lowercase
from typing import Any, ClassVar, TypeVar

from sludgekit._records import significant
from sludgekit.course.showing import Message

__all__ = ["Calculation", "Design", "Draw", "OpenQuestion", "Prediction", "Problem", "Verdict"]

Value = TypeVar("Value")

_UNIT_SLIPS = {
    24: "hours and days are mixed up",
    1000: "mg/L (g/m³) and kg/m³ (g/L), or grams and kilograms, are mixed up",
    60: "minutes and hours are mixed up",
    100: "a percentage and a fraction are mixed up",
}


class Draw:
    """Picks a problem's numbers: the same for the same seed on every machine and Python."""

    def __init__(self, seed: str | None) -> None:
        self._seed = seed
        self._count = 0

    def __call__(self, standard: Value, *others: Value) -> Value:
        """One of the values. With no student ID, the first."""
        values = (standard, *others)
        self._count += 1
        if self._seed is None:
            return standard
        digest = hashlib.sha256(f"{self._seed}\n{self._count}".encode()).digest()
        return values[int.from_bytes(digest) % len(values)]


@dataclass(frozen=True, repr=False)
class Verdict(Message):
    """The reply to an answer. `correct` is None where there is nothing to judge."""

    correct: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Problem:
    title: str
    question: str
    hint: str
    solution: str

    kind: ClassVar[str]

    @property
    def statement(self) -> str:
        return self.question

    @property
    def key(self) -> str:
        """The expected answer, as a teacher's key lists it."""
        raise NotImplementedError

    def judge(self, answer: Any) -> Verdict:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Prediction(Problem):
    """Choose among `options` before computing. `answer` is the one that the model gives."""

    options: Sequence[str]
    answer: str

    kind: ClassVar = "predict"

    @property
    def statement(self) -> str:
        lines = [f"- **{letter}**: {option}" for letter, option in self._lettered.items()]
        return "\n".join([self.question, "", *lines])

    @property
    def key(self) -> str:
        return ascii_lowercase[list(self.options).index(self.answer)]

    @property
    def _lettered(self) -> dict[str, str]:
        return dict(zip(ascii_lowercase, self.options, strict=False))

    def judge(self, answer: Any) -> Verdict:
        said = str(answer).strip(" ().").casefold()
        for letter, option in self._lettered.items():
            if said in (letter, option.strip(" ().").casefold()):
                if option == self.answer:
                    return Verdict("**Right.**", correct=True)
                return Verdict("**Not what the model does.** Try it in the chapter.", correct=False)
        return Verdict(f'Answer with a letter in quotes, from "a" to "{letter}".')


@dataclass(frozen=True, kw_only=True)
class Calculation(Problem):
    """A number in `unit`, right within the relative `tolerance`.

    `mistakes` maps a usual slip ("the return flow is left out") to the number that it gives.
    Slips of units are recognised without being listed.
    """

    answer: float
    unit: str
    tolerance: float = 0.02
    mistakes: Mapping[str, float] = field(default_factory=dict)

    kind: ClassVar = "calculate"

    @property
    def key(self) -> str:
        return significant(self.answer).replace(",", "")

    def judge(self, answer: Any) -> Verdict:
        if isinstance(answer, bool) or not isinstance(answer, Real) or not math.isfinite(answer):
            unit = f" in {self.unit}" if self.unit else ""
            return Verdict(f"Answer with one plain number{unit}: no quotes, commas or unit.")
        number = float(answer)
        if self._near(number, self.answer):
            value = self.answer if isinstance(self.answer, int) else significant(self.answer, 3)
            return Verdict(f"**Right:** {value} {self.unit}".rstrip() + ".", correct=True)
        return Verdict(f"**Not yet.** {self._diagnose(number)}", correct=False)

    def _near(self, number: float, target: float) -> bool:
        return abs(number - target) <= self.tolerance * abs(target)

    def _diagnose(self, number: float) -> str:
        likely = [slip for slip, result in self.mistakes.items() if self._near(number, result)]
        if likely:
            return f"This is the number you get if {', or if '.join(likely)}."
        for factor, slip in _UNIT_SLIPS.items():
            if self._near(number, self.answer * factor) or self._near(number, self.answer / factor):
                return f"You are out by a factor of {factor:,}: it is likely that {slip}."
        return f"Your number is too {'high' if number > self.answer else 'low'}."


@dataclass(frozen=True, kw_only=True)
class Design(Calculation):
    """A size or a setting. `outcome` says, from the model, what a wrong choice would do."""

    outcome: Callable[[float], str] | None = None

    kind: ClassVar = "design"

    def _diagnose(self, number: float) -> str:
        diagnosis = super()._diagnose(number)
        try:
            return f"{diagnosis} {self.outcome(number)}" if self.outcome else diagnosis
        except ValueError as error:
            return f"{diagnosis} The model refuses it: {error}"


@dataclass(frozen=True, kw_only=True)
class OpenQuestion(Problem):
    """Answered in words. Its `solution` is a model answer to compare with."""

    kind: ClassVar = "open question"

    @property
    def key(self) -> str:
        return self.solution

    def judge(self, answer: Any) -> Verdict:
        return Verdict(
            f"There is no single right answer. Compare yours with this.\n\n{self.solution}"
        )
