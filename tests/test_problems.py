"""Every problem of every chapter, over every variant that a student ID can draw."""

import importlib
import math
import re

import pytest

from sludgekit.course.exercises import Exercises, chapters
from sludgekit.course.problem import Calculation, Prediction

each_chapter = pytest.mark.parametrize("chapter", chapters(), ids="{:02d}".format)


def variants(recipe):
    """Walk every combination of a recipe's draws, as an odometer does."""
    picks = []
    while True:
        sizes = []

        def draw(*values, picks=picks, sizes=sizes):
            if len(sizes) == len(picks):
                picks.append(0)
            sizes.append(len(values))
            return values[picks[len(sizes) - 1]]

        yield recipe(draw)
        while picks and picks[-1] == sizes[len(picks) - 1] - 1:
            picks.pop()
        if not picks:
            return
        picks[-1] += 1


@each_chapter
def test_chapter_has_all_four_kinds(chapter):
    exercises = Exercises(chapter)
    kinds = {exercises.problem(number + 1).kind for number in range(len(exercises))}
    assert kinds == {"predict", "calculate", "design", "open question"}


@each_chapter
def test_every_variant_is_solvable_and_its_mistakes_are_named(chapter):
    for recipe in importlib.import_module(f"sludgekit.course.problems.ch{chapter:02d}").PROBLEMS:
        problems = list(variants(recipe))
        for problem in problems:
            assert not re.search(r"\b(nan|inf)\b", problem.statement + problem.solution)
            if isinstance(problem, Prediction):
                letters = "abcdefgh"[: len(problem.options)]
                assert [x for x in letters if problem.judge(x).correct] == [problem.key]
            if isinstance(problem, Calculation):
                assert 0 < abs(problem.answer) < math.inf, problem.question
                assert problem.judge(float(problem.key)).correct
                assert problem.judge(problem.answer * 24).correct is False
                for mistake, result in problem.mistakes.items():
                    assert mistake in problem.judge(result).text, (mistake, problem.question)
        if isinstance(problems[0], Calculation):
            assert len({problem.key for problem in problems}) >= 4, f"{recipe.__name__} must vary"
