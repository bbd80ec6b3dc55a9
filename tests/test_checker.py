"""How a problem judges an answer, on examples of its own."""

import numpy as np
import pytest

from sludgekit.course import Exercises
from sludgekit.course.problem import Calculation, Design, Draw

TEXTS = {"title": "", "question": "", "hint": "", "solution": ""}


@pytest.mark.parametrize(
    ("answer", "correct", "reply"),
    [
        (5.05, True, "Right"),
        (np.float32(5), True, "Right"),
        (120, False, "hours and days"),
        (5 / 24, False, "hours and days"),
        (5000, False, "1,000"),
        (3, False, "the recycle flow is left out"),
        (6, False, "too high"),
        (-5, False, "sign"),
        ("5", True, "Right"),
        ((5, 0), None, "commas"),
        (float("nan"), None, "plain number"),
    ],
)
def test_a_calculation_names_the_likely_mistake(answer, correct, reply):
    problem = Calculation(**TEXTS, answer=5, unit="d", mistakes={"the recycle flow is left out": 3})
    verdict = problem.judge(answer)
    assert verdict.correct is correct
    assert reply in verdict.text


def test_an_impossible_design_gets_the_reason_and_no_traceback():
    problem = Exercises(4).problem(4)
    assert isinstance(problem, Design)
    assert "area must be a positive number" in problem.judge(-1).text


def test_draws_are_the_same_on_every_machine():
    # printf 's\n1' | sha256sum ends in 35, and with a 2 in de.
    draw = Draw("s")
    assert [draw(*range(256)), draw(*range(256))] == [0x35, 0xDE]
