"""A whole class's problems. Students who draw the same numbers share one solved problem."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

from sludgekit.course.exercises._assignment import Assignment, Recipe
from sludgekit.course.exercises._identity import seed
from sludgekit.course.exercises.problem import Calculation, Design, Draw, Prediction, Problem

Picks = list[tuple[range, int]]  # for each draw, the places on offer and the one that was picked

_solved: defaultdict[Recipe, list[tuple[Picks, Problem]]] = defaultdict(list)


def problems(assignment: Assignment, chapter: int, student_id: str) -> dict[int, Problem]:
    """The problems that are set for one student, by number."""
    recipes, found = assignment.recipes(chapter), {}
    for number in assignment.numbers(chapter):
        try:
            found[number] = _problem(recipes[number], seed(student_id, chapter, number))
            if (chapter, number) in assignment.own:  # work out its slips, to meet any error here
                dict(getattr(found[number], "mistakes", {}))
        except (Exception, SystemExit) as error:  # a teacher's problem may raise anything
            raise ValueError(
                f'Exercise {chapter}.{number} cannot be built for the ID "{student_id}": '
                f"{error!r}. To check a file of your own, run `sludgekit problems` on it."
            ) from error
    return found


def _problem(recipe: Recipe, seed: str | None) -> Problem:
    for picks, problem in _solved[recipe]:
        draw = Draw(seed)
        if all(draw(*places) == picked for places, picked in picks):
            return problem

    draw, picks = Draw(seed), []

    def noting(*values: Any) -> Any:
        places = range(len(values))
        picks.append((places, picked := draw(*places)))
        return values[picked]

    problem = built(recipe, noting)
    if isinstance(problem, Design):  # a wrong one's outcome runs the model, and changes no mark
        problem = replace(problem, outcome=None)
    _solved[recipe].append((picks, problem))
    return problem


def built(recipe: Recipe, draw: Any) -> Problem:
    if not isinstance(problem := recipe(draw), Problem):
        raise TypeError("It must return a Prediction, a Calculation, a Design or an OpenQuestion.")
    for name in ("title", "question", "hint", "solution", "unit"):
        if not isinstance(getattr(problem, name, ""), str):
            raise TypeError(f"Its {name} must be text, in quotes.")
    if isinstance(problem, Prediction) and list(problem.options).count(problem.answer) != 1:
        raise ValueError("The answer must be one of the options, word for word, and only one.")
    if isinstance(problem, Calculation) and not math.isfinite(problem.answer):
        raise ValueError("The answer is not a finite number.")
    return problem
