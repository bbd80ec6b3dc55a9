"""A chapter's exercises, with the numbers of one student, and what a problem is written with."""

from sludgekit.course.exercises._assignment import chapters
from sludgekit.course.exercises._chapter import Exercises
from sludgekit.course.exercises._slips import Slips
from sludgekit.course.exercises.problem import Calculation, Design, Draw, OpenQuestion, Prediction

__all__ = [
    "Calculation",
    "Design",
    "Draw",
    "Exercises",
    "OpenQuestion",
    "Prediction",
    "Slips",
    "chapters",
]
