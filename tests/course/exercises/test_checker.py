"""How a problem judges an answer, on examples of its own."""

import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from sludgekit.course import Exercises
from sludgekit.course.exercises.problem import Calculation, Design, Draw, Prediction, Slips

TEXTS = {"title": "", "question": "", "hint": "", "solution": ""}


def calculation(answer, unit, **more):
    return Calculation(**TEXTS, answer=answer, unit=unit, **more)


@pytest.mark.parametrize(
    "answer",
    [
        8.69,
        "8.69",
        " 8.69 d ",
        "8.7 days.",
        "≈ 8.7",
        "about 8.7 d",
        "SRT = 8.69 d",
        "8.69 [d]",
        (8.69, "d"),
        "8,69",
        (8, 69),
        [8.69],
        [[8.69]],
        ["8.69 d"],
        "208.6 h",
        "8.69e0",
        np.float32(8.69),
        np.array(8.69),
        np.array([8.69]),
        pd.Series([8.69]),
        Decimal("8.69"),
        Fraction(869, 100),
        {8.69},
    ],
    ids=repr,
)
def test_a_number_is_taken_however_it_is_written(answer):
    assert calculation(8.69, "d").judge(answer).correct


@pytest.mark.parametrize(
    ("right", "unit", "answer"),
    [
        (35_000, "m³/d", "35,000"),
        (35_000, "m³/d", (35, 000)),
        (35_000, "m³/d", "35 000 m3/day"),
        (35_000, "m³/d", "3.5 × 10⁴"),
        (35_000, "m³/d", "35 ML/d"),
        (35_000, "m³/d", "9.246 MGD"),
        (35_000, "m³/d", "405 L/s"),
        (35_000, "m³/d", "35000 cubic metres per day"),
        (1_234_567, "g", (1, 234, 567)),
        (0.586, "", "0,586"),
        (0.39, "", "39%"),
        (53, "%", "53 %"),
        (7571, "m³", "2 MG"),
        (7314, "mg/L", "7.314 kg/m^3"),
        (23_430, "kg TSS", "23.43 t"),
        (5.486, "kg/m²/h", "131.7 kg/(m2·d)"),
        (5.486, "kg/m²/h", "5.486 kg m⁻² h⁻¹"),
        (2.4, "1/d", "0.1 /h"),
        (4.2, "mg N/L", "4.2 mg/l"),
        (4.2, "mg N/L", "4.2 mg-n/litre"),
        (16.6, "ML/d", "16.6 ml/day"),
        (16.6, "ML/d", "16.6 MLD"),
        (23_430, "kg TSS", "23.43 t tss"),
        (0.44, "m³/kg", "440 ml/g"),
        (0.5, "L", "500 ml"),
        (-3, "kWh/d", "−3 kWh/d"),
    ],
)
def test_separators_and_other_units_are_understood(right, unit, answer):
    problem = calculation(right, unit, tolerance=0.001)
    assert problem.judge(answer).correct
    assert problem.judge(json.loads(json.dumps(answer))) == problem.judge(answer)


@pytest.mark.parametrize(
    "answer", ["5 kg", "5 or 6", "10/2", "five", (5, 0), [5.0, 6.0], True, float("nan"), 5j, {}]
)
def test_what_is_not_one_number_of_the_right_kind_is_asked_for_again(answer):
    verdict = calculation(5, "d").judge(answer)
    assert verdict.correct is None and "in d" in verdict.text


def test_a_unit_or_a_comma_cannot_make_a_wrong_answer_right():
    assert not calculation(8.69, "d").judge("8.69 h")
    assert not calculation(8.69, "").judge("8.69 a")
    assert not calculation(8.69, "kg TSS").judge("8.69 kg VSS")
    assert "Taken as 8690 ML/d" in calculation(8.69, "ML/d").judge("8,690").text


@pytest.mark.parametrize(
    ("unit", "factor", "words"),
    [
        ("ML/d", 1000, "in m³/d, not ML/d"),
        ("ML/d", 1 / 3.7854, "MGD"),
        ("m³", 1000, "litres"),
        ("m³", 264.17, "US gallons"),
        ("m²", 10.764, "ft²"),
        ("kg TSS", 1e-3, "tonnes"),
        ("kg/d", 2.2046, "lb/d"),
        ("m/h", 100, "cm/h"),
        ("mg/L", 1e-3, "kg/m³"),
        ("%", 0.01, "fraction"),
        ("d", 24, "hours and days"),
        ("d", 1 / 24, "hours and days"),
        ("d", 1000, "factor of 1,000"),
        ("d", 100, "power of ten"),
        ("d", -1, "sign"),
    ],
)
def test_a_slip_of_units_is_named_in_the_problems_own_unit(unit, factor, words):
    verdict = calculation(8.69, unit).judge(8.69 * factor)
    assert verdict.correct is False and words in verdict.slip
    assert "mg/L" not in verdict.text or unit == "mg/L"


def loading(flow=110.3, area=7.1, solids=1.0):
    return flow * solids / area


def test_two_slips_are_found_together():
    slips = {"no return": {"flow": 70.1}, "one tank": {"area": 3.3}, "no area": {"area": 0}}
    problem = calculation(loading(), "kg/d", mistakes=Slips(loading, slips))
    assert list(problem.mistakes) == ["no return", "one tank"]
    assert problem.judge(70.1 / 3.3).slip == "no return and one tank"
    assert "if no return, and also one tank." in problem.judge(70.1 / 3.3).text
    assert problem.judge(70.1 / 7.1 / 1000).slip.startswith("no return and the answer is in tonnes")
    assert (problem.judge(12).slip, problem.judge(9.87).slip) == ("", "no return")


def test_two_slips_that_give_one_number_are_both_said():
    problem = calculation(5, "d", mistakes={"this": 3.001, "that": 3.004, "another": 3.2})
    assert problem.judge(3).slip == "this, or that"


def test_a_right_answer_works_out_no_slips():
    assert calculation(5.4321, "d", mistakes=Slips(pytest.fail, {"slip": {}})).judge(5.43)


def test_a_slip_within_the_tolerance_is_right_but_mentioned():
    verdict = calculation(5, "d", mistakes={"decay is left out": 5.0612}).judge(5.0612)
    assert verdict and "decay is left out" in verdict.text


def test_a_rounded_answer_is_close():
    problem = calculation(5.486, "d")
    assert "Close: keep more digits" in problem.judge(5).text
    assert "keep more digits" in problem.judge(5.63).text
    assert problem.judge(7).text.endswith("too high.")


@pytest.mark.parametrize(
    ("safe", "verdicts"),
    [
        ("above", [False, False, True, True, True, False]),
        ("below", [True, True, True, True, False, False]),
        ("either", [True, True, True, True, True, False]),
    ],
)
def test_a_design_is_right_on_its_safe_side_alone(safe, verdicts):
    problem = Design(**TEXTS, answer=808.53, unit="m²", safe=safe)
    assert [problem.judge(x).correct for x in (800, 808, 808.5, 809, 820, 830)] == verdicts


def test_a_key_that_rounds_down_is_right_with_a_warning():
    problem = Design(**TEXTS, answer=808.53, unit="m²", safe="above")
    assert "round up" in problem.judge(problem.key).text
    assert "unsafe" in problem.judge(808).text
    assert "safe side, but" in problem.judge(900).text


@pytest.mark.parametrize(
    ("safe", "answer", "rounded", "beyond", "advice"),
    [("above", 3213, 3210, 3209, "round up"), ("below", 478.6, 479, 479.1, "round down")],
)
def test_three_digits_on_the_unsafe_side_pass_with_advice(safe, answer, rounded, beyond, advice):
    problem = Design(**TEXTS, answer=answer, unit="m³", safe=safe)
    assert problem.judge(rounded) and advice in problem.judge(rounded).text
    assert problem.judge(beyond).correct is False


def test_rounding_is_never_the_only_cause_offered():
    problem = calculation(2424, "mg/L", mistakes={"growth is left out": 2339})
    assert "growth is left out" in problem.judge(2300).slip
    assert "slip" in calculation(5.486, "d").judge(5).slip
    computed = problem.judge(2424 * 1.0312345).text
    assert "small term" in computed and "digits" not in computed


def test_a_near_miss_from_a_model_is_sent_back_to_the_model():
    problem = calculation(63, "%", tolerance=0.04, from_model=True)
    for answer in (60, 67):
        text = problem.judge(answer).text
        assert "Close" in text and "smaller steps" in text
        assert "small term" not in text and "small slip" not in text


def test_a_clarifier_near_its_limit_is_told_which_side_it_is_on():
    problem = Exercises(4).problem(4)
    loads = [problem.judge(problem.answer * factor).text for factor in (0.995, 1.021)]
    over, under = (float(text.split("carry ")[1].split("%")[0]) for text in loads)
    assert under < 100 < over


def test_a_wrong_prediction_gets_its_own_reason_and_is_false():
    reasons = {"it falls": "It cannot fall.", "it stays": "It must move."}
    problem = Prediction(
        **TEXTS, options=["it rises", *reasons], answer="it rises", reasons=reasons
    )
    assert all(map(problem.judge, ["a", "A)", ["a"], "**a**: it rises", "Option a", "It rises."]))
    assert problem.judge("c").text.endswith("It must move.")
    assert problem.judge("c").slip == "chose: it stays"
    assert not any(map(problem.judge, ["b", "z", "a or b", None, 1]))


def test_an_impossible_design_gets_the_reason_and_no_traceback():
    problem = Exercises(4).problem(4)
    assert isinstance(problem, Design)
    assert "area must be a positive number" in problem.judge(-1).text


def test_draws_are_the_same_on_every_machine():
    # printf 's\n1' | sha256sum ends in 35, and with a 2 in de.
    draw = Draw("s")
    assert [draw(*range(256)), draw(*range(256))] == [0x35, 0xDE]
