"""The four kinds of problem, and how each judges an answer.

A problem is a function from a `Draw` to one of these. Its texts are Markdown.
"""

import hashlib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from string import ascii_lowercase
from typing import Any, ClassVar, Literal, TypeVar

from sludgekit._core.quantities import significant
from sludgekit.course.exercises._numbers import Reading, read
from sludgekit.course.exercises._replies import apart
from sludgekit.course.exercises._slips import Results, Slips, candidates, explanations, unit_slips
from sludgekit.course.showing import Message

__all__ = [
    "Calculation",
    "Design",
    "Draw",
    "OpenQuestion",
    "Prediction",
    "Problem",
    "Slips",
    "Verdict",
    "apart",
]

Value = TypeVar("Value")

_ROUNDED, _SMALL = "too few digits are kept", "a small slip is made"
_UNSAFE = "it is just on the unsafe side"
_RUN_AGAIN = "Check each value that you gave the model. If you search by trial, take smaller steps."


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
    """The reply to an answer, which is true only if the answer is right.

    `correct` is None where there is nothing to judge. `slip` is the slip that was named, if any,
    in words that are the same for every student.
    """

    correct: bool | None = None
    slip: str = ""

    def __bool__(self) -> bool:
        return bool(self.correct)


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
    """Choose among `options` before computing. `answer` is the one that the model gives.

    `reasons` maps an option to why it is wrong, whenever it is.
    """

    options: Sequence[str]
    answer: str
    reasons: Mapping[str, str] = field(default_factory=dict)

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
        if isinstance(answer, list | tuple) and len(answer) == 1:
            (answer,) = answer
        said = _words(answer) if isinstance(answer, str) else []
        for letter, option in self._lettered.items():
            if said in map(_words, (letter, option, f"{letter} {option}", f"option {letter}")):
                if option == self.answer:
                    return Verdict("**Right.**", correct=True)
                reason = self.reasons.get(option, "Try it in the chapter.")
                return Verdict(f"**Not what the model does.** {reason}", False, f"chose: {option}")
        return Verdict(f'Answer with a letter in quotes, from "a" to "{letter}".')


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s().,:*$'\"]+", text.casefold())


@dataclass(frozen=True, kw_only=True)
class Calculation(Problem):
    """A number in `unit`, right within the relative `tolerance`.

    `mistakes` maps a usual slip ("the return flow is left out") to the number that it gives. Given
    as `Slips`, they are also tried two together. Slips of units, of sign and of rounding are
    recognised without being listed. An answer `from_model` is read from a simulation, a search or
    a fit, so a near miss is not sent to look for a slip in a hand working.
    """

    answer: float
    unit: str
    tolerance: float = 0.02
    mistakes: Mapping[str, float] = field(default_factory=dict)
    from_model: bool = False

    kind: ClassVar = "calculate"

    @property
    def key(self) -> str:
        return significant(self.answer).replace(",", "")

    def judge(self, answer: Any) -> Verdict:
        try:
            reading = read(answer, self.unit, large=abs(self.answer) >= 100)
        except ValueError as error:
            return Verdict(str(error))
        if self._accepts(reading.number):
            sentences = [self._confirm(reading.number), reading.remark, self._small_slip(reading)]
            return Verdict(" ".join(filter(None, sentences)), True)
        diagnosis, slip = self._diagnose(reading)
        sentences = ["**Not yet.**", reading.remark, diagnosis]
        return Verdict(" ".join(filter(None, sentences)), False, slip)

    @cached_property
    def _candidates(self) -> tuple[Results, Results]:
        return candidates(self.answer, self.unit, self.mistakes)

    def _miss(self, number: float) -> float:
        return abs(number - self.answer) / (abs(self.answer) or 1)

    def _accepts(self, number: float) -> bool:
        return self._miss(number) <= self.tolerance

    def _confirm(self, number: float, digits: int = 3) -> str:
        value = self.answer if isinstance(self.answer, int) else significant(self.answer, digits)
        return f"**Right:** {value} {self.unit}".rstrip() + "."

    def _small_slip(self, reading: Reading) -> str:
        """A slip that the tolerance forgives is still worth knowing of, if the digits prove it."""
        if self._miss(reading.number) > max(1e-5, reading.rounding):
            for slip, result in self.mistakes.items():
                if math.isclose(reading.number, result, rel_tol=1e-6):
                    return f"Yours is near enough, but it is just what you get if {slip}."
        return ""

    def _diagnose(self, reading: Reading) -> tuple[str, str]:
        """What to say of a wrong number, and the slip that this names."""
        number, miss = reading.number, self._miss(reading.number)
        fits = explanations(reading, *self._candidates, self.tolerance)
        blur = reading.rounding * abs(number)
        if may_be_rounded := miss < 0.1 and abs(number - self.answer) <= blur:
            # So few digits cannot tell the right working from any slip that rounds to the same.
            alike = [(slip,) for slip, x in self.mistakes.items() if abs(number - x) <= blur]
            fits = list(dict.fromkeys([*alike, *fits]))
        slips = [" and ".join(fit) for fit in fits]
        named = f"the number you get if {', or if '.join(map(', and also '.join, fits))}."
        if may_be_rounded:
            doubt = _RUN_AGAIN if self.from_model else "A small slip may hide in so few."
            other = f"It is also near {named}" if slips else doubt
            causes = [_ROUNDED, *(slips or [_SMALL])]
            return f"Close: keep more digits. {other}", ", or ".join(causes)
        if slips:
            two = "Two slips may be at work. " if all(len(fit) == 2 for fit in fits) else ""
            return f"{two}This is {named}", ", or ".join(slips)
        direction = f"too {'high' if number > self.answer else 'low'}"
        if miss <= 2 * self.tolerance:
            if self.from_model:
                return f"Close, but {direction}. {_RUN_AGAIN}", ""
            check = "Look for a small term that is missing or wrong"
            if reading.digits <= 4:  # more were computed in the cell, and not rounded by hand
                check += ", and keep more digits on the way"
            return f"Close, but {direction}. {check}.", ""
        decades = math.log10(ratio) if (ratio := number / (self.answer or math.inf)) > 0 else 0.5
        if 0.9 < abs(decades) < 9.1 and abs(decades - round(decades)) < 0.002:
            factor = 10 ** abs(round(decades))
            check = f"Your number is {direction} by a factor of {factor:,}: check each unit."
            return check, "a power of ten is lost"
        return f"Your number is {direction}.", ""


@dataclass(frozen=True, kw_only=True)
class Design(Calculation):
    """A size or a setting. `outcome` says, from the model, what a wrong choice would do.

    Where the answer is the least that works, `safe` is "above", and where it is the most, "below".
    The tolerance then lies on that side alone, but for rounding to three digits or more.
    """

    outcome: Callable[[float], str] | None = None
    safe: Literal["above", "below", "either"] = "either"

    kind: ClassVar = "design"

    @property
    def _safe_sign(self) -> int:
        return {"above": 1, "below": -1, "either": 0}[self.safe]

    def _fails(self, number: float) -> bool:
        # The slack is for a solver's last digits, which differ between machines.
        edge = self.answer - self._safe_sign * 1e-5 * abs(self.answer)
        limits = (edge, float(self.key), float(f"{edge:.3g}"))
        return all(self._safe_sign * (number - limit) < 0 for limit in limits)

    def _accepts(self, number: float) -> bool:
        return super()._accepts(number) and not self._fails(number)

    def _confirm(self, number: float, digits: int = 4) -> str:
        right = super()._confirm(number, digits)
        if self._safe_sign * (number - self.answer) < -1e-5 * abs(self.answer):
            return f"{right} Yours is the very limit, rounded: to build it, {self._round}."
        return right

    @property
    def _round(self) -> str:
        return "round up" if self.safe == "above" else "round down"

    def _diagnose(self, reading: Reading) -> tuple[str, str]:
        diagnosis, slip = super()._diagnose(reading)
        if diagnosis.startswith("Close") and self._fails(reading.number):
            diagnosis += f" It is on the unsafe side, and a design must not be: {self._round}."
            slip = slip or _UNSAFE
        return f"{diagnosis} {self._consequence(reading.number, slip)}".rstrip(), slip

    def _consequence(self, number: float, slip: str) -> str:
        """Nothing is said of a number that was never meant in this unit, or is far out of range."""
        in_range = abs(self.answer) / 1000 < abs(number) < 1000 * abs(self.answer) or not number
        if not in_range or any(other in slip for other in unit_slips(self.unit)):
            return ""
        # Far from the limit, too much of a cure can be a fault of its own.
        is_near = 1 / 3 < number / (self.answer or math.inf) < 3
        works = is_near and self._safe_sign * (number - self.answer) > 0
        margin = "It is on the safe side, but by more than is needed." if works else ""
        try:
            return f"{margin} {self.outcome(number) if self.outcome else ''}".strip()
        except ValueError as error:
            return f"The model refuses it: {error}"
        except ArithmeticError:
            return margin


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
