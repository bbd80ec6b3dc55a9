"""Chapter 18: ASM1 and the benchmark plant."""

import math
from functools import cache

from scipy.optimize import brentq

from sludgekit import asm1, bsm1
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims

__all__ = ["PROBLEMS"]


@cache
def _effluent(air: float, waste: float = 385) -> asm1.Concentrations:
    return bsm1.steady_state(bsm1.Plant(waste_flow=waste, kla=(0, 0, 240, 240, air))).effluent


def air_in_the_last_tank(draw: Draw) -> Prediction:
    air = draw(200, 20, 40, 150, 300)
    before, after = _effluent(84), _effluent(air)
    outcomes = {
        (True, True): "more ammonia, and more nitrate",
        (True, False): "more ammonia, but less nitrate",
        (False, True): "less ammonia, but more nitrate",
        (False, False): "less ammonia, and less nitrate",
    }
    return Prediction(
        title="air in the last tank",
        question=f"You change $K_La$ in tank 5 of the benchmark plant from 84 to {air} per day. "
        "At the new steady state, the effluent holds:",
        **claims(
            outcomes,
            (after["SNH"] > before["SNH"], after["SNO"] > before["SNO"]),
            "The nitrifiers' oxygen switch is half on in tank 5, so their rate follows the air.",
            "Oxygen helps to make nitrate and hinders its removal, both in tank 5 and, through the "
            "recycle, in tank 1.",
        ),
        hint="Which rates have oxygen in their switches? And where does tank 5's water go next?",
        solution=f"Ammonia goes from {before['SNH']:.1f} to {after['SNH']:.1f} mg/L, and nitrate "
        f"from {before['SNO']:.1f} to {after['SNO']:.1f}. Oxygen turns nitrification on and "
        "denitrification off, so the air trades one form of nitrogen for the other.",
    )


def missing_coefficient(draw: Draw) -> Calculation:
    growth_yield = draw(0.54, 0.45, 0.48, 0.57, 0.6, 0.63)

    def nitrate(
        burnt: float = 1 - growth_yield, per: float = growth_yield, oxygen: float = 2.86
    ) -> float:
        return burnt / (oxygen * per)

    slips = {
        "all the substrate is oxidised, and none becomes cells": {"burnt": 1},
        "you work per gram of substrate, not of cells": {"per": 1},
        "you take nitrate all the way back to ammonia, with 4.57": {"oxygen": 4.57},
        "you count the gas's 1.71 in place of the difference": {"oxygen": 1.71},
        "you stop at the oxygen that the nitrate replaces": {"oxygen": 1},
        "you multiply by 2.86": {"oxygen": 1 / 2.86},
    }
    answer = -asm1.matrix(asm1.Parameters(Y_H=growth_yield))["anoxic growth"]["SNO"]
    return Calculation(
        title="a missing coefficient",
        question=f"Suppose that heterotrophs have a yield of only {growth_yield} g COD/g COD when "
        "they grow on nitrate. Use the continuity of COD to find the nitrate that they reduce to "
        "gas, in g N for each g COD of new cells.",
        answer=answer,
        unit="g N/g COD",
        mistakes=Slips(nitrate, slips),
        hint="The COD that is eaten but not built into cells must be oxidised. A gram of nitrate "
        "nitrogen does the work of 2.86 g of oxygen.",
        solution=f"A gram of cells takes $1/Y_H$ = {1 / growth_yield:.3f} g of substrate, of which "
        f"{1 / growth_yield - 1:.3f} g is oxidised. Divide by 2.86: {answer:.3f} g N.",
    )


def nitrification_rate(draw: Draw) -> Calculation:
    autotrophs = draw(150, 110, 130, 180)
    ammonia, oxygen = draw(3.0, 1.5, 2.0, 4.0), draw(1.0, 0.6, 0.8, 1.4)
    fed, aired = ammonia / (1 + ammonia), oxygen / (0.4 + oxygen)

    def rate(fed: float = fed, aired: float = aired, made: float = 1 / 0.24) -> float:
        return made * 0.5 * fed * aired * autotrophs

    slips = {
        "the ammonia switch is left out": {"fed": 1},
        "the oxygen switch is left out": {"aired": 1},
        "you take the heterotrophs' half saturation for oxygen": {"aired": oxygen / (0.2 + oxygen)},
        "you stop at the rate of the process, without its coefficient": {"made": 1},
        "you multiply by the yield": {"made": 0.24},
        "you take the heterotrophs' yield": {"made": 1 / 0.67},
    }
    growth = asm1.rates({"XBA": autotrophs, "SNH": ammonia, "SO": oxygen})["nitrification"]
    answer = growth * asm1.matrix()["nitrification"]["SNO"]
    return Calculation(
        title="read the matrix",
        question=f"A tank holds {autotrophs} mg/L of autotrophs (as COD), {ammonia} mg N/L of "
        f"ammonia and {oxygen} mg/L of oxygen. With the chapter's constants, how fast does "
        "nitrification make nitrate, in mg N/L/d?",
        answer=answer,
        unit="mg N/L/d",
        mistakes=Slips(rate, slips),
        hint="Find the rate of the process, with both its switches. Then multiply by the "
        "coefficient in its row, under SNO.",
        solution=f"The process runs at 0.5 × {fed:.3f} × {aired:.3f} × {autotrophs} = {growth:.1f} "
        f"mg COD/L/d. Its coefficient for nitrate is $1/Y_A$ = 4.17, which gives {answer:.0f}.",
    )


def most_wasting(draw: Draw) -> Design:
    air, limit = draw(84, 150), draw(4.0, 3.0, 6.0)
    waste = brentq(lambda flow: _effluent(air, flow)["SNH"] - limit, 350, 700, xtol=1e-4)

    def outcome(chosen: float) -> str:
        return f"That leaves {apart(_effluent(air, chosen)['SNH'], limit, 1)} mg N/L of ammonia."

    return Design(
        title="how much can you waste?",
        question=f"The benchmark plant runs with $K_La$ = {air} per day in tank 5. You want a "
        "thinner mixed liquor, to rest the clarifier. What is the largest waste flow, in m³/d, "
        f"that keeps the steady effluent ammonia within {limit:g} mg N/L?",
        answer=waste,
        from_model=True,
        unit="m³/d",
        safe="below",
        mistakes={
            "you keep the benchmark's waste flow": 385,
            "you give the rise in the waste flow": waste - 385,
            "you give the flow of the whole underflow": waste + 18_446,
        },
        outcome=outcome,
        hint=f"Try `bsm1.steady_state(bsm1.Plant(waste_flow=450, kla=(0, 0, 240, 240, {air})))`, "
        'and look at its `.effluent["SNH"]`. Then close in on the limit.',
        solution=f"The ammonia reaches the limit just above {math.floor(waste)} m³/d. More wasting "
        "shortens the sludge age, so the nitrifiers must grow faster, and they can do that only "
        "with more ammonia around them. This is for a constant load: chapter 19 shows how much "
        "margin the daily peak takes.",
    )


def which_model(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="which model would you sign?",
        question="For a new plant, the hand method says that the effluent will break its nitrate "
        "limit, and ASM1 with the benchmark's constants says that it will not. A colleague says "
        "that the more detailed model must be right. What do you say, and what would you test?",
        hint="Where did the gap in this chapter come from: the structure, or the constants?",
        solution="Detail is not accuracy. Both models conserve nitrogen, and much of their gap is "
        "how fast slowly biodegradable COD denitrifies, which each takes from assumed constants. "
        "The benchmark's were chosen for comparing controllers, and were not fitted to this "
        "sewage. Measure the readily biodegradable COD, and the rate at which nitrate falls in an "
        "unaerated batch of a similar sludge; then calibrate. Until then design on the cautious "
        "result, or leave room for a larger anoxic zone or for dosing carbon.",
    )


PROBLEMS = (
    air_in_the_last_tank,
    missing_coefficient,
    nitrification_rate,
    most_wasting,
    which_model,
)
