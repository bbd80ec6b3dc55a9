"""Every problem of every chapter, over every variant that a student ID can draw.

These are in one file so that one worker runs them all, and builds each variant once.
"""

import math
import random
import re
from dataclasses import replace
from itertools import product

import pytest

from sludgekit.course.exercises import Exercises, chapters
from sludgekit.course.exercises._numbers import read
from sludgekit.course.exercises.problem import Calculation, Design, Prediction, Slips
from tests.support.variants import printed_numbers, sample, variants
from tests.support.workings import WORKINGS

each_chapter = pytest.mark.parametrize("chapter", chapters(), ids="{:02d}".format)


def problems_of(chapter, kind):
    """The variants of each problem of a kind."""
    numbers = range(1, len(Exercises(chapter)) + 1)
    return [found for n in numbers if isinstance((found := variants(chapter, n))[0], kind)]


@each_chapter
def test_chapter_has_all_four_kinds(chapter):
    kinds = {problems[0].kind for problems in problems_of(chapter, object)}
    assert kinds == {"predict", "calculate", "design", "open question"}


@each_chapter
def test_every_variant_is_solvable(chapter):
    for problems in problems_of(chapter, object):
        for problem in problems:
            assert not re.search(r"\b(nan|inf)\b", problem.statement + problem.solution)
    for problems in problems_of(chapter, Calculation):
        assert len({problem.key for problem in problems}) >= 4, f"{problems[0].title} must vary"
        for problem in problems:
            assert 0 < abs(problem.answer) < math.inf, problem.question
            assert problem.judge(float(problem.key))
        assert problem.judge(f"{problem.key} {problem.unit}")
        assert problem.judge(problem.answer * 24).correct is False


@each_chapter
def test_each_wrong_option_has_a_reason_of_its_own(chapter):
    for problems in problems_of(chapter, Prediction):
        for problem in problems:
            verdicts = dict(zip(problem.options, map(problem.judge, "abcdefgh"), strict=False))
            assert verdicts.pop(problem.answer) and problem.judge(problem.key)
            for option, verdict in verdicts.items():
                assert verdict.correct is False
                assert problem.reasons.get(option), (problem.title, option)
                assert problem.reasons[option] in verdict.text
            assert len({verdict.text for verdict in verdicts.values()}) == len(verdicts)


@each_chapter
def test_listed_slips_are_named_in_words_that_all_students_share(chapter):
    for problems in problems_of(chapter, Calculation):
        tried = sample(problems)
        for problem in tried:
            for slip, result in problem.mistakes.items():
                assert slip in problem.judge(result).text, (slip, problem.question)
            if isinstance(problem.mistakes, Slips):
                by_hand = problem.mistakes.working()
                assert by_hand == pytest.approx(problem.answer, rel=problem.tolerance)
        most = max(len(problem.mistakes) for problem in tried)
        assert most >= 3 or isinstance(problem.answer, int), f"{problem.title}: too few slips"
        wordings = {slip for problem in tried for slip in problem.mistakes}
        assert len(wordings) <= most + 1, f"{problem.title}: a slip holds a drawn number"


@each_chapter
def test_a_slip_is_never_blamed_on_rounding_alone(chapter):
    for problems in problems_of(chapter, Calculation):
        for problem in sample(problems, 8):
            for (slip, result), digits in product(problem.mistakes.items(), (2, 3, 12)):
                reading = read(float(f"{result:.{digits}g}"), problem.unit, False)
                diagnosis, _ = Calculation._diagnose(problem, reading)
                if diagnosis.startswith("Close: keep more digits"):
                    assert slip in diagnosis, (problem.question, digits)


READ_FROM_A_MODEL = "1.4 5.3 7.3 7.4 8.3 10.4 11.3 12.3 13.4 14.3 14.4 18.4 19.4 20.4"


@each_chapter
def test_only_a_hand_working_is_searched_for_a_small_term(chapter):
    for number in range(1, len(Exercises(chapter)) + 1):
        problem = variants(chapter, number)[0]
        if isinstance(problem, Calculation) and problem.tolerance:
            near_miss = problem.answer * (1 + 1.5 * problem.tolerance)
            text = replace(problem, mistakes={}).judge(near_miss).text
            by_hand = f"{chapter}.{number}" not in READ_FROM_A_MODEL.split()
            assert ("small term" in text, "gave the model" in text) == (by_hand, not by_hand)


@each_chapter
def test_no_design_on_the_unsafe_side_is_right(chapter):
    for problems in problems_of(chapter, Design):
        if problems[0].safe == "either":
            asked = re.search(r"[^.]*\?", problems[0].question)[0]
            is_limit = re.search(r"\b(least|most|(small|larg|low|high|few|short|long)est)\b", asked)
            assert not is_limit or "cost" in asked, f"{problems[0].title} has a safe side"
            continue
        for problem in sample(problems):
            side = 1 if problem.safe == "above" else -1
            three_digits = 10 ** (math.floor(math.log10(problem.answer)) - 2)
            assert problem.judge(problem.answer - side * 0.6 * three_digits).correct is False
            assert problem.judge(problem.answer * (1 + side * problem.tolerance * 0.9))
            ample = problem.judge(problem.answer * (1 + side * (problem.tolerance + 0.001)))
            assert ample.correct is False and "100% of" not in ample.text
            printed = re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", problem.solution)
            near = [x for x in printed if math.isclose(_number(x), problem.answer, rel_tol=0.05)]
            assert any(map(problem.judge, near)), problem.solution


def _number(text):
    return float(text.replace(",", ""))


@each_chapter
def test_any_stored_answer_gets_a_verdict(chapter):
    junk = [None, True, "", "x" * 10**5, [], [[]], {"a": 1}, [1, "a"], 10**400, math.nan, math.inf]
    for problems in problems_of(chapter, Calculation | Prediction):
        for answer in [*junk, 0, -1, 1e-300, 1e300, -1e300]:
            assert not problems[0].judge(answer), (problems[0].title, answer)
    for problems in problems_of(chapter, Design):
        for factor in (0.002, 0.1, 7, 900):
            text = problems[0].judge(factor * problems[0].answer).text
            assert not re.search(r"\b(nan|inf)\b", text)


@each_chapter
def test_a_random_wrong_number_is_seldom_given_a_slip(chapter):
    """Within a factor of three of the answer, with every digit and with three."""
    rng = random.Random(chapter)
    named = []  # from the diagnosis alone, to spare the model runs of a design's outcome
    for problems in problems_of(chapter, Calculation):
        problem = problems[0]
        for _ in range(100):
            number = problem.answer * 3 ** rng.uniform(-1, 1)
            for typed in (number, float(f"{number:.3g}")):
                diagnosis, _ = Calculation._diagnose(problem, read(typed, problem.unit, False))
                named.append("you get if" in diagnosis)
    assert sum(named) / len(named) < 0.06


@pytest.mark.parametrize("percent", [112, 490, -5])
def test_an_impossible_step_feed_is_refused_in_the_unit_that_was_asked_for(percent):
    text = variants(13, 4)[0].judge(percent).text
    assert "from 0 to 100%" in text and "safe side" not in text


def test_every_numerical_problem_has_a_working():
    every = [(c, n + 1) for c in chapters() for n in range(len(Exercises(c)))]
    assert [each for each in every if isinstance(variants(*each)[0], Calculation)] == [*WORKINGS]


@pytest.mark.filterwarnings("ignore::sludgekit.sizing.CostRangeWarning")
@pytest.mark.parametrize(("chapter", "number"), WORKINGS)
def test_the_answer_to_the_printed_numbers_is_right_and_so_are_its_three_digits(chapter, number):
    for problem in variants(chapter, number):
        exact = float(WORKINGS[chapter, number](*printed_numbers(problem)))
        for answer in (exact, float(f"{exact:.3g}"), float(f"{problem.answer:.3g}")):
            verdict = problem.judge(answer)
            assert verdict, (problem.question, answer, verdict.text)
