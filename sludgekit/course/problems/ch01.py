"""Chapter 1: microbial growth."""

import math

import numpy as np
from scipy.optimize import brentq

from sludgekit import batch
from sludgekit.course.problem import Calculation, Design, Draw, OpenQuestion, Prediction
from sludgekit.kinetics import Monod
from sludgekit.units import HOUR


def double_the_food(draw: Draw) -> Prediction:
    growth = Monod(mu_max=4, half_saturation=draw(20, 10, 15, 25))
    substrate = draw(300, 1, 400, 0.5)
    gain = float(growth.rate(2 * substrate) / growth.rate(substrate))
    outcomes = {
        1: "hardly changes",
        1.5: "rises by about a half",
        2: "nearly doubles",
        4: "is four times as high",
    }
    return Prediction(
        title="double the food",
        question=f"A Monod culture with $K_s$ = {growth.half_saturation} mg/L has {substrate} mg/L "
        "of substrate around it. You double that. At once, its specific growth rate:",
        options=list(outcomes.values()),
        answer=outcomes[min(outcomes, key=lambda factor: abs(factor - gain))],
        hint="Compare $S$ with $K_s$. Which part of the curve is the culture on?",
        solution=f"$S/K_s$ is {substrate / growth.half_saturation:.2g}, and the rate is multiplied "
        f"by {gain:.2f}. Far below $K_s$ the rate is in proportion to $S$; far above, it is "
        "already near its ceiling.",
    )


def doubling_time(draw: Draw) -> Calculation:
    growth = Monod(draw(3.0, 2.5, 3.5, 4.0), draw(40, 30, 50, 60), decay=draw(0.15, 0.2, 0.25))
    substrate = draw(20, 15, 25, 35)
    rate = float(growth.rate(substrate))
    net = rate - growth.decay
    hours = math.log(2) / net / HOUR
    return Calculation(
        title="the doubling time",
        question=f"A culture has $\\mu_{{max}}$ = {growth.mu_max} /d, $K_s$ = "
        f"{growth.half_saturation} mg/L and $k_d$ = {growth.decay} /d. The substrate is held at "
        f"{substrate} mg/L. How many hours does the biomass take to double?",
        answer=hours,
        unit="h",
        mistakes={
            "decay is left out": hours * net / rate,
            "the cells grow at $\\mu_{max}$": hours * net / (growth.mu_max - growth.decay),
            "the factor ln 2 is left out": hours / math.log(2),
        },
        hint="With $S$ held steady, growth is exponential at the net rate $\\mu - k_d$.",
        solution=f"Monod's law gives $\\mu$ = {rate:.3f} /d, so the net rate is {net:.3f} /d. The "
        f"doubling time is ln 2 / {net:.3f} = {hours * HOUR:.3f} d, or {hours:.1f} h.",
    )


def sludge_made(draw: Draw) -> Calculation:
    growth = Monod(4, 25, growth_yield=draw(0.45, 0.4, 0.55, 0.6))
    start, end, seed = draw(400, 300, 350, 450), draw(60, 40, 80), draw(30, 40, 50)
    made = growth.growth_yield * (start - end)
    return Calculation(
        title="the sludge that is made",
        question=f"A flask starts with {start} mg/L of substrate and {seed} mg/L of biomass. The "
        f"yield is {growth.growth_yield} g/g and decay is too slow to matter. How much biomass, in "
        f"mg/L, does it hold when the substrate is down to {end} mg/L?",
        answer=seed + made,
        unit="mg/L",
        mistakes={
            "the starting biomass is left out": made,
            "all the substrate counts as used": seed + growth.growth_yield * start,
            "you divide by the yield": seed + (start - end) / growth.growth_yield,
        },
        hint="You need no rates. The yield links the two changes, however long they take.",
        solution=f"$X = X_0 + Y(S_0 - S)$ = {seed} + {growth.growth_yield} × {start - end} = "
        f"{seed + made:.0f} mg/L.",
    )


def seed_for_a_shift(draw: Draw) -> Design:
    growth = Monod(4, 25, decay=0.2, growth_yield=0.45)
    start, hours, target = draw(500, 400, 600, 700), draw(6, 5, 7, 8), 10

    def left(seed: float) -> float:
        return float(batch.grow(growth, start, seed, [hours * HOUR]).substrate[0])

    seed = brentq(lambda seed: left(seed) - target, 1, 2000, xtol=0.01)
    made = growth.growth_yield * (start - target)
    return Design(
        title="seed a batch tank",
        question=f"A dairy treats its wastewater in batches. Each holds {start} mg/L of substrate, "
        f"which must be down to {target} mg/L after {hours} h. Take $\\mu_{{max}}$ = 4 /d, $K_s$ = "
        "25 mg/L, $k_d$ = 0.2 /d and $Y$ = 0.45. What is the least starting biomass, in mg/L?",
        answer=seed,
        unit="mg/L",
        mistakes={
            "the cells grow at $\\mu_{max}$ to the end, with no decay": made
            / np.expm1(growth.mu_max * hours * HOUR),
        },
        outcome=lambda chosen: f"That seed leaves {left(chosen):.1f} mg/L after {hours} h.",
        hint="Try values in `batch.grow(growth, substrate, biomass, times=[hours / 24])`.",
        solution=f"By trial, or with `scipy.optimize.brentq`, {seed:.0f} mg/L leaves {target} mg/L "
        f"at {hours} h. Each batch makes {made:.0f} mg/L before decay, so part of it can seed "
        "the next. That is the idea of activated sludge.",
    )


def missing_lag(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="a slow start",
        question="In your flask nothing happens for eight hours, and then the substrate falls "
        "quickly. A colleague says that this proves a lag phase, so the model is wrong. What else "
        "could it be, and what would you measure to tell?",
        hint="Start the flask explorer with the least biomass, and watch the substrate alone.",
        solution="A small seed looks the same. It grows exponentially from the start, but eats too "
        "little to notice until it has doubled several times. Measure the biomass, or the oxygen "
        "uptake, and plot its logarithm: a straight line from time zero means no lag, and a flat "
        "start means a real one. A strong, inhibiting substrate also gives a slow start, and that "
        "one goes away when the flask is diluted.",
    )


PROBLEMS = (double_the_food, doubling_time, sludge_made, seed_for_a_shift, missing_lag)
