"""An operator's daily figures, from whatever was measured."""

from itertools import combinations

import pytest

from sludgekit.course.own_plant import daily

PLANT = {"flow": "2 MGD", "volume": "0.5 MG", "feed": 200, "mlss": 2500}
PLANT |= {"waste_flow": "20,000 gpd", "underflow_concentration": 6250}


def shown(*without, **more):
    typed = {name: value for name, value in (PLANT | more).items() if name not in without}
    return daily.figures(units="US", **typed)["today"].to_dict()


def test_us_figures_agree_with_the_pounds_formula():
    today = shown(target_srt=10)
    assert today["solids in the tank"] == f"{round(0.5 * 2500 * 8.34, -2):,.0f} lb"
    assert (today["F/M, on MLSS"], today["sludge age"]) == ("0.320 1/d", "10.0 d")
    assert today["waste flow for the target"] == "0.0200 MGD"


def test_f_to_m_needs_no_waste_and_a_sludge_age_no_bod():
    loaded = shown("waste_flow", "underflow_concentration")
    assert loaded["F/M, on MLSS"] == "0.320 1/d" and "sludge age" not in loaded
    assert shown("feed", "flow") == {"solids in the tank": "10,400 lb", "sludge age": "10.0 d"}
    assert shown("mlss", mlvss=2000)["F/M, on MLVSS"] == "0.400 1/d"


def test_no_figure_changes_when_inputs_are_left_out():
    more = {"effluent_solids": 15, "target_srt": 8}
    whole = shown(**more)
    for without in combinations(
        ["flow", "feed", "mlss", "waste_flow", "underflow_concentration"], 2
    ):
        if {"flow", "mlss"} != set(without):
            for label, text in shown(*without, **more).items():
                assert text == whole[label] or text.startswith("needs")


def test_an_input_that_gives_nothing_says_what_it_lacks():
    assert shown("underflow_concentration")["sludge age"] == "needs underflow_concentration"
    assert shown("flow", "feed", effluent_solids=15)["sludge age"] == "needs flow"
    no_waste = shown("waste_flow", "underflow_concentration", effluent_solids=15)
    assert no_waste["sludge age"] == "needs underflow_concentration, waste_flow"
    assert shown("mlss", clarifier_solids="900 kg")["solids, with the clarifier's"] == "needs mlss"
    with pytest.raises(ValueError, match="needs the volume"):
        shown("volume")


def test_the_clarifiers_solids_count_in_the_sludge_age_but_not_in_f_to_m():
    today = shown(clarifier_solids="2,086 lb", target_srt=12)  # a fifth of the tank's
    assert (today["sludge age"], today["waste flow for the target"]) == ("12.0 d", "0.0200 MGD")
    assert (today["F/M, on MLSS"], today["solids in the tank"]) == ("0.320 1/d", "10,400 lb")


@pytest.mark.parametrize(
    "wrong",
    [{"clarifier_solids": "-5 kg"}, {"clarifier_solids": "5 mg/L"}, {"mlvss": 3000}, {"feed": -1}],
)
def test_an_impossible_input_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        shown("waste_flow", **wrong)
