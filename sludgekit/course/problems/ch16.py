"""Chapter 16: at the bench. The readings in these problems are made up."""

import math

import numpy as np

from sludgekit import fitting, transfer
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.units import HOUR, MINUTE

__all__ = ["PROBLEMS"]


def wrong_saturation(draw: Draw) -> Prediction:
    kla, (place, true) = draw(12, 10, 15), draw(("up a mountain", 7.6), ("in a deep tank", 10.4))
    times = np.arange(11) * MINUTE / 2
    found = fitting.reaeration(times, -true * np.expm1(-kla / HOUR * times), 9.09).kla * HOUR
    reasons = {
        "too high": "That needs a deficit that is taken too small. Is it?",
        "too low": "That needs a deficit that is taken too large. Is it?",
        "right, if the curve fits well": "A short test fixes only the product of $K_La$ and the "
        "deficit, so a wrong pair can fit well.",
    }
    return Prediction(
        title="the wrong saturation",
        question=f"A five-minute aeration test is run {place}, where the water saturates at {true} "
        "mg/L. The fit holds the saturation at the table's 9.09 mg/L. Its $K_La$ will be:",
        options=list(reasons),
        answer="too high" if found > kla else "too low",
        reasons=reasons,
        hint="The readings give $dC/dt$, which is $K_La$ times the deficit.",
        solution=f"If $K_La$ is truly {kla} per hour, the fit gives {found:.1f}. The readings fix "
        "the rate of rise, so an error in the deficit puts the opposite error in $K_La$.",
    )


def volume_index(draw: Draw) -> Calculation:
    tare, residue, settled = 1.4012, draw(0.0240, 0.0210, 0.0270), draw(280, 240, 320, 360)
    dried, ignited = tare + residue, tare + round(0.2 * residue, 4)

    def svi(blank: float = 0.0009, empty: float = tare, per_litre: float = settled / 2) -> float:
        return per_litre / ((dried - empty + blank) / 0.010)

    slips = {
        "the blank is left out": {"blank": 0},
        "the blank's loss is taken off, and not added back": {"blank": -0.0009},
        "you divide by the volatile solids": {"empty": ignited},
        "the cylinder is taken to hold one litre": {"per_litre": settled},
        "you give the MLSS": (residue + 0.0009) * 1e5,
    }
    return Calculation(
        title="from weights to an SVI",
        question=f"A filter weighs {tare} g clean, {dried:.4f} g with the dried solids of 10 mL of "
        f"mixed liquor, and {ignited:.4f} g after ignition. A blank loses 0.9 mg on drying. Two "
        f"litres of the liquor settle to {settled} mL in 30 minutes. What is the SVI, in mL/g?",
        answer=svi(),
        unit="mL/g",
        mistakes=Slips(svi, slips),
        tolerance=0.01,
        hint="The sample's filter lost as much of itself as the blank did.",
        solution=f"The solids weigh {1000 * residue:.1f} + 0.9 mg, so the MLSS is "
        f"{100 * residue + 0.09:.2f} g/L. Each litre settles to {settled // 2} mL, and the ratio "
        f"is {svi():.1f} mL/g.",
    )


def wasting(draw: Draw) -> Calculation:
    mlss, age = draw(2800, 2400, 3200), draw(9, 7, 8, 10)

    def waste(held: float = mlss, lost: float = 14, drawn: float = 7500) -> float:
        return (1.2 * held / age - 4 * lost) / (drawn - abs(lost))

    slips = {
        "the effluent's solids are left out": {"lost": 0},
        "the effluent's solids are added, and not taken off": {"lost": -14},
        "you waste mixed liquor, and not return sludge": {"drawn": mlss},
        "the tank's solids are counted as MLVSS": {"held": 0.75 * mlss},
        "you give the pounds to waste each day": 8.34 * 7500 * waste(),
    }
    return Calculation(
        title="today's wasting",
        question=f"A plant treats 4 MGD in 1.2 million gallons, at an MLSS of {mlss:,} mg/L (75% "
        "volatile). The effluent has 14 mg/L of solids, and the return sludge 7,500 mg/L. What "
        f"flow of return sludge, in MGD, must be wasted for a sludge age of {age} d?",
        answer=waste(),
        unit="MGD",
        mistakes=Slips(waste, slips),
        hint="$VX/\\theta_c$ must leave each day, and some of it leaves with the effluent.",
        solution=f"$Q_w$ = (1.2 × {mlss:,}/{age} − 4 × 14)/(7,500 − 14) = {waste():.4f} MGD.",
    )


def aerators(draw: Draw) -> Design:
    sour, warm, alpha = draw(18, 15, 21), draw(28, 26, 12), draw(0.55, 0.45, 0.65)
    uptake, ceiling = 2.4 * sour, round(float(transfer.saturation(warm)), 2)  # as it is printed

    def needed(
        a: float = alpha,
        b: float = 0.95,
        held: float = 2,
        rise: int = warm - 20,
        c: float = ceiling,
    ) -> float:
        return uptake / (a * 1.024**rise * (b * c - held))

    each = uptake / needed()  # the supply from a K_La of 1
    slips = {
        "α is left out": {"a": 1},
        "β is left out": {"b": 1},
        "the oxygen in the tank is taken as zero": {"held": 0},
        "$K_La$ is not corrected to 20 °C": {"rise": 0},
        "the temperature correction is upside down": {"rise": 20 - warm},
        "you take the saturation at 20 °C": {"c": 9.09},
    }
    return Design(
        title="enough air",
        question=f"A sludge of 2,400 mg/L MLVSS has a SOUR of {sour} mg/g/h at {warm} °C, where "
        f"clean water saturates at {ceiling:.2f} mg/L. With α = {alpha} and β = 0.95, what is the "
        "least clean-water $K_La$ at 20 °C, per hour, that holds 2 mg/L of oxygen?",
        answer=needed(),
        unit="1/h",
        mistakes=Slips(needed, slips),
        safe="above",
        outcome=lambda kla: f"It meets {apart(100 * kla * each / uptake, 100)}% of the uptake.",
        hint="Turn the SOUR into an OUR, and set the supply equal to it.",
        solution=f"The OUR is {uptake:.1f} mg/L/h. Each unit of $K_La$ supplies "
        f"α 1.024^({warm} − 20) (β $C_s$ − 2) = {each:.3f} mg/L, so it takes "
        f"{math.ceil(100 * needed()) / 100:.2f} per hour.",
    )


def dead_water(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="dead water",
        question="A tracer test was stopped after twice $V/Q$. From its moments, a report finds "
        "1.7 tanks in series and 31% of dead volume, and advises new mixers. What do you check?",
        hint="What would the moments of one perfect stirred tank be, if you stopped it there?",
        solution="The tail first. One perfect tank still holds 14% of the tracer at that time, "
        "and its moments give almost exactly these numbers. Fit the curve, or run the test for "
        "longer, and compare the tracer recovered with the dose. Then check the baseline, and "
        "$V$ and $Q$, with the return flow counted: an error in either passes for dead volume.",
    )


PROBLEMS = (wrong_saturation, volume_index, wasting, aerators, dead_water)
