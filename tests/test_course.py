"""The explorer, the exercise checks and the tables, on examples of their own."""

import numpy as np
import pytest

from sludgekit import InfeasibleError
from sludgekit.course import Choice, Exercises, Explorer, Slider, table
from sludgekit.course.problem import Calculation, Design, Draw

TEXTS = {"title": "", "question": "", "hint": "", "solution": ""}


def line(ax, slope, scale):
    if slope > 4:
        raise InfeasibleError("Too steep: $5 <b>")
    ax.plot([1, 2], [slope, 2 * slope])
    if scale == "log":
        ax.set(yscale="log", title="log")
    return f"slope {slope}"


def explorer():
    return Explorer(line, slope=Slider("a", 1, 5, 2, 1), scale=Choice("b", ["linear", "log"]))


def test_a_widget_redraws_its_own_explorer_and_no_other():
    moved, still = explorer(), explorer()
    slider, _, reset = moved.widget.children[0].children
    slider.value = 3
    assert (moved.caption, still.caption) == ("slope 3", "slope 2")
    assert moved.picture != still.picture
    moved.move(scale="log")
    reset.click()
    assert moved.picture == still.picture


def test_an_infeasible_setting_shows_a_sentence_as_text():
    steep = explorer()
    steep.move(slope=5)
    assert steep.caption == "Too steep: $5 <b>"
    assert "&lt;b&gt;" in steep.widget.children[-1].value


def test_an_explorer_is_a_widget_a_picture_and_its_numbers():
    bundle = explorer()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert bundle["image/png"].startswith("iVBOR")
    assert bundle["text/plain"] == "Explorer. slope 2"


@pytest.mark.parametrize(
    ("answer", "correct", "reply"),
    [
        (5.05, True, "Right"),
        (np.float32(5), True, "Right"),
        (120, False, "hours and days"),
        (5 / 24, False, "hours and days"),
        (5000, False, "kg/m³"),
        (3, False, "the recycle flow is left out"),
        (6, False, "too high"),
        (-5, False, "too low"),
        ("5", None, "plain number"),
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


def test_a_student_id_gives_its_own_numbers_however_it_is_typed():
    def questions(student_id):
        return tuple(Exercises(4, student_id).show(number).text for number in (2, 3, 4))

    assert questions(" AB0123 ") == questions("ab0123")
    assert questions(123) == questions("123") != questions("0123")
    assert questions("") == questions(None)
    assert len({questions(f"s{number}") for number in range(20)}) == 20


def test_exercises_name_a_wrong_chapter_or_number():
    with pytest.raises(ValueError, match="chapter must"):
        Exercises(99)
    with pytest.raises(ValueError, match="number must"):
        Exercises(4).hint(0)


def test_table_rounds_as_an_engineer_would():
    data = {"case": ["a", "b"], "V": [23_922.4, None], "r": [-0.001, 0.456], "N": [1, 1200]}
    shown = table(data, decimals={"r": 2})
    assert shown.loc["a"].tolist() == ["23,900", "0.00", "1"]
    assert shown.loc["b"].tolist() == ["–", "0.46", "1,200"]


def named_bars(ax, level):
    ax.bar([f"case {level}", "other"], [level, 1])
    return "bars"


def image_with_a_scale(ax, level):
    ax.figure.colorbar(ax.imshow([[0, level]]), cax=ax.inset_axes((1.02, 0, 0.03, 1)))
    return "image"


@pytest.mark.parametrize("draw", [named_bars, image_with_a_scale])
def test_a_redrawn_picture_is_the_same_as_a_fresh_one(draw):
    moved = Explorer(draw, level=Slider("a", 1, 5, 2, 1))
    moved.move(level=4)
    assert moved.picture == Explorer(draw, level=Slider("a", 1, 5, 4, 1)).picture
