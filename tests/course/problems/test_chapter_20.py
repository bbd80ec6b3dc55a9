"""Chapter 20: natural slips in its problems, and its conclusions against their rivals."""

from dataclasses import replace

import pytest

from sludgekit import bsm1
from tests.support.chapter_20 import built, least_carbon, on_weak_sewage
from tests.support.variants import printed_numbers, sample, variants


def waste_slips(volume, mlss, flow, underflow, escaping, srt):
    leaving = volume * mlss / srt
    return {
        "solids are left out": leaving / underflow,
        "solids are added": (leaving + flow * escaping) / underflow,
        "mixed liquor": (leaving - flow * escaping) / mlss,
        "solids are left out & mixed liquor": volume / srt,
    }


def rise_slips(volume, load, safety, hours, peak):
    per_peak = load * 1000 * hours / 24 / volume
    return {
        "do not speed up": (peak - 1) * per_peak,
        "nothing is nitrified": peak * per_peak,
        "taken as days": (peak - safety) * per_peak * 24,
        "do not speed up & one hour": (peak - 1) * per_peak / hours,
    }


def carbon_slips(percent, limit):
    excess = on_weak_sewage(percent, 0).effluent["TN"] + 1.8 - limit
    return {"inert soluble": least_carbon(percent, limit + 1.8), "2.86": 2.86 * excess * 15}


@pytest.mark.parametrize(
    ("number", "slips"), [(2, waste_slips), (3, rise_slips), (4, carbon_slips)]
)
def test_natural_slips_are_named(number, slips):
    for problem in sample(variants(20, number), 3):
        for words, result in slips(*printed_numbers(problem)).items():
            verdict = problem.judge(float(f"{result:.3g}"))
            assert not verdict and all(part in verdict.slip for part in words.split(" & "))


def test_a_dose_that_washes_the_nitrifiers_out_is_not_called_safe():
    problem = variants(20, 4)[0]
    assert "safe side" in problem.judge(2 * problem.answer).text
    text = problem.judge(15_000).text
    assert "leaves 27." in text and "safe side" not in text


def test_the_predictions_follow_from_the_nitrifiers_balance():
    assert [problem.key for problem in variants(20, 1)] == ["b", "b", "a", "c"]


def mean_ammonia(trial, weather=None, **changes):
    """On the third day from the steady state, which is a little under that of a long run."""
    plant = replace(trial.plant, **changes)
    run = bsm1.simulate(plant, trial.weather(2), start=bsm1.steady_state(plant, trial.influent))
    return bsm1.simulate(plant, weather or trial.weather(), start=run).mean_effluent["SNH"]


def test_the_design_fails_with_ample_air_and_a_finer_clarifier_but_not_with_asm1s_constants():
    trial = built(air_margin=5)
    finer = replace(trial.plant.clarifier, layers=30)
    assert trial.steady.effluent["SNH"] < 1.5 < mean_ammonia(trial, clarifier=finer)
    assert mean_ammonia(built(mu_max=None)) < trial.steady.effluent["SNH"]


def test_without_the_bend_in_monods_curve_the_swing_adds_far_less():
    trial = built()
    usual, steady = trial.plant.parameters, trial.steady.effluent["SNH"]
    straight = replace(usual, K_NH=100, mu_A=usual.mu_A * (100 + steady) / (usual.K_NH + steady))
    assert mean_ammonia(trial, parameters=straight) - steady < (mean_ammonia(trial) - steady) / 3


@pytest.mark.parametrize("layers", [10, 30])
def test_step_feed_costs_ammonia_on_either_grid(layers):
    trial = built(aerated_tanks=2)
    rain, clarifier = trial.weather(peak_factor=2.25), replace(trial.plant.clarifier, layers=layers)
    plant = replace(trial.plant, clarifier=clarifier)
    dry = bsm1.simulate(plant, trial.weather(), start=bsm1.steady_state(plant, trial.influent))
    shut, opened = (
        bsm1.simulate(replace(plant, feed_split=split), rain, start=dry).mean_effluent["SNH"]
        for split in (None, (0.5, 0, 0.5))
    )
    assert dry.mean_effluent["SNH"] < shut < 1.5 and opened - shut == pytest.approx(0.4, abs=0.05)


def test_carbon_helps_where_the_anoxic_tank_has_nitrate_left():
    def nitrate_and_gain(percent):
        before, after = on_weak_sewage(percent, 0), on_weak_sewage(percent, 600)
        return before.tank(1)["SNO"], before.effluent["TN"] - after.effluent["TN"]

    assert min(nitrate_and_gain(50)) > 5 and max(nitrate_and_gain(100)) < 0.5
