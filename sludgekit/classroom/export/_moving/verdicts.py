"""What the checker says to each answer, as a table that a page can look it up in."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise
from string import ascii_lowercase
from typing import Any

from sludgekit.classroom._markdown import prose
from sludgekit.course.exercises.problem import Calculation, Design, Prediction, Problem, Verdict

# A verdict depends on a number and on how many digits it has. The last stands for six or more.
_DIGITS = (1, 2, 3, 4, 5, 7)
_DECADES = 20  # on each side of 1


def table(problem: Problem) -> dict[str, Any] | None:
    """A prediction has a verdict for each option, and a calculation has `runs` as well.

    For each count of digits, a run is its first number and the place of its verdict.
    """
    if isinstance(problem, Prediction):
        letters = ascii_lowercase[: len(problem.options)]
        return {"verdicts": [_entry(problem.judge(letter)) for letter in letters]}
    if not isinstance(problem, Calculation):
        return None
    if isinstance(problem, Design):  # what a wrong design would do takes the model
        problem = replace(problem, outcome=None)
    places: dict[Verdict, int] = {}
    runs = [
        [(number, places.setdefault(verdict, len(places))) for number, verdict in _runs(problem, d)]
        for d in _DIGITS
    ]
    return {"unit": problem.unit, "runs": runs, "verdicts": [*map(_entry, places)]}


def _runs(problem: Calculation, digits: int) -> list[tuple[float, Verdict]]:
    """Rank all numbers of so many digits, and bisect between those that a slip would give."""
    least = 10 ** (digits - 1)

    def rank_of(number: float) -> int:
        figures, _, power = f"{abs(number):.{digits - 1}e}".replace(".", "").partition("e")
        rank = (int(power) + _DECADES) * 9 * least + int(figures) - least
        return int(math.copysign(max(rank, 1), number))

    def typed(rank: int) -> str:
        decade, figures = divmod(abs(rank), 9 * least)
        text = f"{'-' * (rank < 0)}{least + figures}e{decade - _DECADES - digits + 1}"
        return text if rank else "0"

    @cache
    def verdict(rank: int) -> Verdict:
        # The zeros that end 1400 are not digits, so it is never looked up among the longer numbers.
        is_padded = digits > 1 and rank and rank % 10 == 0 and float(typed(rank)).is_integer()
        return problem.judge(typed(rank + 1 if is_padded else rank))

    def changes(low: int, high: int) -> list[int]:
        if verdict(low) == verdict(high):
            return []
        middle = (low + high) // 2
        return [high] if middle == low else changes(low, middle) + changes(middle, high)

    singles, pairs = problem._candidates
    seeds = [*singles.values(), *pairs.values(), -(10**_DECADES), 10**_DECADES]
    seeds += [problem.answer * 10**power for power in range(-9, 10)]
    near = {rank_of(x) + side for x in seeds if x and math.isfinite(x) for side in (-1, 0, 1)}
    ranks = sorted(near | {0})
    firsts = [ranks[0], *(rank for gap in pairwise(ranks) for rank in changes(*gap))]
    return [(float(typed(rank)), verdict(rank)) for rank in firsts]


def _entry(verdict: Verdict) -> tuple[bool, str]:
    """Whether it is right, and its Markdown as HTML."""
    return bool(verdict), prose(verdict.text)
