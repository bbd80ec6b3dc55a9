"""Chapter 19: running the benchmark plant."""

import math
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from sludgekit import bsm1
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims

__all__ = ["PROBLEMS"]


@cache
def _at_rest(oxygen: float, waste: float = 385) -> bsm1.State:
    loop = replace(bsm1.OXYGEN_LOOP, set_point=oxygen)
    return bsm1.steady_state(bsm1.Plant(waste_flow=waste, loops=[loop]))


def move_the_set_point(draw: Draw) -> Prediction:
    oxygen = draw(1.0, 0.5, 3.0, 4.0)
    before, after = _at_rest(2.0), _at_rest(oxygen)
    old, new = before.effluent["TN"], after.effluent["TN"]
    outcomes = {
        (True, True): "uses more energy, and leaves more total nitrogen",
        (True, False): "uses more energy, but leaves less total nitrogen",
        (False, True): "uses less energy, but leaves more total nitrogen",
        (False, False): "uses less energy, and leaves less total nitrogen",
    }
    return Prediction(
        title="move the set point",
        question="The plant has a constant influent, and the oxygen loop alone. You move its set "
        f"point from 2 to {oxygen:g} mg/L. At the new steady state, the plant:",
        **claims(
            outcomes,
            (after.aeration_energy > before.aeration_energy, new > old),
            "Oxygen dissolves at $K_La\\,(8 - S_O)$, so the air must follow the set point.",
            "Total nitrogen counts nitrate too. Oxygen hinders its removal, and here that "
            "outweighs the change in ammonia.",
        ),
        hint="Most of the effluent's nitrogen is nitrate. What does oxygen do to its removal?",
        solution=f"Aeration goes from {before.aeration_energy:,.0f} to "
        f"{after.aeration_energy:,.0f} kWh/d, and total nitrogen from {old:.1f} to {new:.1f} mg/L. "
        f"But ammonia goes from {before.effluent['SNH']:.2f} to {after.effluent['SNH']:.2f} mg/L, "
        "and the quality index weighs it three times as heavily as nitrate.",
    )


def quality_index(draw: Draw) -> Calculation:
    flow, tkn, nitrate = draw(18_000, 15_000, 21_000), draw(5, 3, 4, 7), draw(11, 8, 9, 13)

    def index(
        for_tkn: float = 30, for_nitrate: float = 10, for_solids: float = 2, cod: float = 48
    ) -> float:
        return flow * (for_solids * (13 + 3) + cod + for_tkn * tkn + for_nitrate * nitrate) / 1000

    slips = {
        "the weights of TKN and nitrate are swapped": {"for_tkn": 10, "for_nitrate": 30},
        "you take the older weights of 20 and 20": {"for_tkn": 20, "for_nitrate": 20},
        "nitrate is left out": {"for_nitrate": 0},
        "the solids and the BOD are not doubled": {"for_solids": 1},
        "the COD is left out": {"cod": 0},
        "you do not multiply by the flow": index() * 1000 / flow,
    }
    return Calculation(
        title="the quality index",
        question=f"A steady effluent of {flow:,} m³/d holds 13 mg/L of TSS, 48 of COD, 3 of BOD₅, "
        f"{tkn} of TKN and {nitrate} of nitrate nitrogen. What is its effluent quality index, in "
        "kg/d?",
        answer=index(),
        unit="kg/d",
        mistakes=Slips(index, slips),
        hint="Weigh each concentration, add them, and turn the sum into a load.",
        solution=f"2 × 13 + 48 + 30 × {tkn} + 10 × {nitrate} + 2 × 3 = {index() * 1000 / flow:.0f} "
        f"g/m³. Times {flow:,} m³/d, that is {index():,.0f} kg/d.",
    )


def pi_command(draw: Draw) -> Calculation:
    gain, reading, minutes = draw(25, 20, 30, 40), draw(1.4, 1.2, 1.5), draw(6, 8, 10)

    def command(error: float = 2 - reading, now: int = 1, summed: float = minutes / 4) -> float:
        return 120 + gain * error * (now + summed)

    slips = {
        "the integral is left out": {"summed": 0},
        "the proportional term is left out": {"now": 0},
        "the error has the wrong sign": {"error": reading - 2},
        "you take the reading for the error": {"error": reading},
        "the integral is not divided by $T_i$": {"summed": minutes},
        "the gain is left off the integral": {"summed": minutes / 4 / gain},
        "you give the change in the command": command() - 120,
    }
    return Calculation(
        title="be the controller",
        question=f"An oxygen loop has a gain of {gain} per day for each mg/L, and an integral time "
        "of 4 minutes. It rests at its set point of 2 mg/L, with $K_La$ = 120 per day. Then the "
        f"probe fouls and sticks at {reading} mg/L. What $K_La$ does the loop ask for {minutes} "
        "minutes later, in 1/d?",
        answer=command(),
        unit="1/d",
        mistakes=Slips(command, slips),
        hint="The error is constant, so its integral is the error times the time.",
        solution=f"The error is {2 - reading:.1f} mg/L, so $u$ = 120 + {gain} × {2 - reading:.1f} "
        f"× (1 + {minutes}/4) = {command():.1f} per day. It will climb until the blower is at its "
        "limit: feedback is only as good as its sensor.",
    )


def least_oxygen(draw: Draw) -> Design:
    waste, limit = draw(385, 420), draw(1.2, 1.4, 1.6)

    def ammonia(oxygen: float) -> float:
        return _at_rest(oxygen, waste).effluent["SNH"]

    oxygen = brentq(lambda chosen: ammonia(chosen) - limit, 0.4, 2, xtol=1e-6)
    least = _at_rest(oxygen, waste)
    saving = _at_rest(2.0, waste).aeration_energy - least.aeration_energy
    return Design(
        title="the cheapest set point",
        question=f"The plant wastes {waste} m³/d, and has a constant influent and the oxygen loop "
        "alone. What is the lowest oxygen set point, in mg/L, that keeps the effluent ammonia "
        f"within {limit} mg N/L?",
        answer=oxygen,
        from_model=True,
        unit="mg/L",
        safe="above",
        mistakes={
            "you keep the benchmark's set point": 2,
            "you give the $K_La$ that holds it": float(least.settings["kla5"]),
            "you give the oxygen in tank 4": least.tanks["SO"][3],
        },
        outcome=lambda chosen: f"That leaves {apart(ammonia(chosen), limit, 2)} mg N/L of ammonia.",
        hint="Make `loop = replace(bsm1.OXYGEN_LOOP, set_point=1)`, and look at "
        f'`bsm1.steady_state(bsm1.Plant(waste_flow={waste}, loops=[loop])).effluent["SNH"]`.',
        solution=f"A set point of {math.ceil(oxygen * 1000) / 1000} mg/L just does it, and takes "
        f"{saving:.0f} kWh/d less than one of 2 mg/L. Under a daily cycle it would be too little "
        "at the peak and too much at night, which is the case for letting ammonia move it.",
    )


def off_the_screen(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="off the screen",
        question="Your controller beats the benchmark in simulation, with a low oxygen set point "
        "and a thick mixed liquor. Give three reasons why it might do worse in a real plant, and "
        "say how you would guard against each.",
        hint="Think of the sensors, of what ASM1 leaves out, and of what the indices do not price.",
        solution="Real sensors lag, drift and foul: check them against the laboratory, limit the "
        "commands, and fall back to fixed settings when a reading sticks. Low oxygen can favour "
        "filaments and the release of nitrous oxide, and ASM1 knows neither: keep a floor under "
        "the set point, and watch the sludge volume index. The simulated sludge always settles "
        "well, so try a poorer sludge in a storm before carrying more solids. The water is always "
        "at 15 °C, so try slower nitrifiers. And the indices put no price on worn blowers.",
    )


PROBLEMS = (move_the_set_point, quality_index, pi_command, least_oxygen, off_the_screen)
