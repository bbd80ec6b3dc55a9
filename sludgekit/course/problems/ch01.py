"""Chapter 1: microbial growth."""

import math
from dataclasses import replace

from scipy.optimize import brentq

from sludgekit import batch
from sludgekit._core.quantities import significant
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.kinetics import Monod
from sludgekit.units import HOUR

__all__ = ["PROBLEMS"]


def double_the_food(draw: Draw) -> Prediction:
    growth = Monod(mu_max=4, half_saturation=draw(20, 10, 15, 25))
    substrate = draw(300, 1, 400, 0.5)
    gain = float(growth.rate(2 * substrate) / growth.rate(substrate))
    reasons = {
        "hardly changes": "That needs $S$ far above $K_s$, where the cells can eat no faster.",
        "rises by about a half": "That needs $S$ near half of $K_s$, on the bend of the curve.",
        "nearly doubles": "That needs $S$ far below $K_s$, where the cells are short of food.",
        "is four times as high": "Monod's curve bends down, so twice the food never even doubles "
        "the rate.",
    }
    gains = dict(zip(reasons, (1, 1.5, 2, 4), strict=True))
    return Prediction(
        title="double the food",
        question=f"A Monod culture with $K_s$ = {growth.half_saturation} mg/L has {substrate} mg/L "
        "of substrate around it. You double that. At once, its specific growth rate:",
        options=list(reasons),
        answer=min(gains, key=lambda option: abs(gains[option] - gain)),
        reasons=reasons,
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

    def doubling(
        rate: float = rate, decay: float = growth.decay, ln2: float = math.log(2)
    ) -> float:
        return ln2 / (rate - decay) / HOUR

    hours = doubling()
    slips = {
        "decay is left out": {"decay": 0},
        "decay is added to growth, not subtracted": {"decay": -growth.decay},
        "the cells grow at $\\mu_{max}$": {"rate": growth.mu_max},
        "$S$ and $K_s$ are swapped": {"rate": growth.mu_max - rate},
        "you divide by $K_s$ alone": {"rate": growth.mu_max * substrate / growth.half_saturation},
        "the factor ln 2 is left out": {"ln2": 1},
        "you take log₁₀ 2 for ln 2": {"ln2": math.log10(2)},
        "you take 2 for ln 2": {"ln2": 2},
        "you give the net growth rate": net,
    }
    return Calculation(
        title="the doubling time",
        question=f"A culture has $\\mu_{{max}}$ = {growth.mu_max} /d, $K_s$ = "
        f"{growth.half_saturation} mg/L and $k_d$ = {growth.decay} /d. The substrate is held at "
        f"{substrate} mg/L. How many hours does the biomass take to double?",
        answer=hours,
        unit="h",
        mistakes=Slips(doubling, slips),
        hint="With $S$ held steady, growth is exponential at the net rate $\\mu - k_d$.",
        solution=f"Monod's law gives $\\mu$ = {rate:.3f} /d, so the net rate is {net:.3f} /d. The "
        f"doubling time is ln 2 / {net:.3f} = {hours * HOUR:.3f} d, or {hours:.1f} h.",
    )


def sludge_made(draw: Draw) -> Calculation:
    growth_yield = draw(0.45, 0.4, 0.55, 0.6)
    start, end, seed = draw(400, 300, 350, 450), draw(60, 40, 80), draw(30, 40, 50)

    def biomass(seed: float = seed, used: float = start - end, y: float = growth_yield) -> float:
        return seed + y * used

    slips = {
        "the starting biomass is left out": {"seed": 0},
        "the starting biomass is subtracted": {"seed": -seed},
        "all the substrate counts as used": {"used": start},
        "the substrate left counts as the substrate used": {"used": end},
        "the change in substrate has the wrong sign": {"used": end - start},
        "you divide by the yield": {"y": 1 / growth_yield},
        "the yield is left out": {"y": 1},
        "the yield multiplies the starting biomass too": {"seed": growth_yield * seed},
    }
    return Calculation(
        title="the sludge that is made",
        question=f"A flask starts with {start} mg/L of substrate and {seed} mg/L of biomass. The "
        f"yield is {growth_yield} g/g and decay is too slow to matter. How much biomass, in "
        f"mg/L, does it hold when the substrate is down to {end} mg/L?",
        answer=biomass(),
        unit="mg/L",
        mistakes=Slips(biomass, slips),
        hint="You need no rates. The yield links the two changes, however long they take.",
        solution=f"$X = X_0 + Y(S_0 - S)$ = {seed} + {growth_yield} × {start - end} = "
        f"{biomass():.0f} mg/L.",
    )


def seed_for_a_shift(draw: Draw) -> Design:
    growth = Monod(4, 25, decay=0.2, growth_yield=0.45)
    start, hours, target = draw(500, 400, 600, 700), draw(6, 5, 7, 8), 10

    def left(seed: float, growth: Monod = growth) -> float:
        return float(batch.grow(growth, start, seed, [hours * HOUR]).substrate[0])

    def least(**changes: float) -> float:
        changed = replace(growth, **changes)
        return brentq(lambda seed: left(seed, changed) - target, 1, 2000, xtol=1e-4)

    seed, most_growth = least(), growth.mu_max * hours * HOUR
    made = growth.growth_yield * (start - target)
    slips = {
        "decay is left out": {"decay": 0},
        "the yield is left out": {"growth_yield": 1},
        "the cells grow at $\\mu_{max}$ to the end, with no decay": made / math.expm1(most_growth),
        "the seed eats at its greatest rate, but never grows": made / most_growth,
        "you give the biomass that the batch makes": made,
    }
    return Design(
        title="seed a batch tank",
        question=f"A dairy treats its wastewater in batches. Each holds {start} mg/L of substrate, "
        f"which must be down to {target} mg/L after {hours} h. Take $\\mu_{{max}}$ = 4 /d, $K_s$ = "
        "25 mg/L, $k_d$ = 0.2 /d and $Y$ = 0.45. What is the least starting biomass, in mg/L?",
        answer=seed,
        from_model=True,
        unit="mg/L",
        mistakes=Slips(least, slips),
        safe="above",
        outcome=lambda chosen: (
            f"That seed leaves {apart(left(chosen), target, 1)} mg/L after {hours} h."
        ),
        hint="Try values in `batch.grow(growth, substrate, biomass, times=[hours / 24])`.",
        solution=f"By trial, or with `scipy.optimize.brentq`, {significant(seed)} mg/L leaves "
        f"{target} mg/L at {hours} h. Each batch makes {made:.0f} mg/L before decay, so part "
        "of it can seed the next. That is the idea of activated sludge.",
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
