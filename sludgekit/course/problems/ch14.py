"""Chapter 14: your own data. The readings in these problems are made up."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sludgekit import clarifier, fitting
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.kinetics import Monod
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.units import CM, HOUR, KG, MINUTE

__all__ = ["PROBLEMS"]


def _listed(values: Iterable[float], form: str = "g") -> str:
    return ", ".join(format(value, form) for value in values)


def one_more_bottle(draw: Draw) -> Prediction:
    ultimate, rate = draw(300, 240, 360), draw(0.2, 0.16, 0.24)
    days = np.array([1, 2, 3, 4, 5])
    bod = np.round(-ultimate * np.expm1(-rate * days) + [3, -4, 2, 3, -3])
    first = fitting.bod_curve(days, bod, warn=False)
    choices = {"on day 0.5": 0.5, "on day 3, as a repeat": 3, "on day 6": 6, "on day 20": 20}
    widths = {}
    for choice, day in choices.items():
        fit = fitting.bod_curve([*days, day], np.append(bod, first.predict(day)), warn=False)
        widths[choice] = fit.estimates["ultimate"].high - fit.estimates["ultimate"].low
    outcomes = "; ".join(f"{width:.0f} mg/L {choice}" for choice, width in widths.items())
    options, start = list(choices), draw(0, 1, 2, 3)
    return Prediction(
        title="one more bottle",
        question=f"Bottles read on days 1 to 5 give a BOD of {_listed(bod)} mg/L, with "
        "nitrification inhibited. You have one bottle left. To narrow the interval of the "
        "ultimate BOD the most, read it:",
        options=options[start:] + options[:start],
        answer=min(widths, key=widths.__getitem__),
        reasons={
            "on day 0.5": "So early, the BOD is nearly $kLt$: it tells the product, and not $L$.",
            "on day 3, as a repeat": "A repeat checks the scatter, but says nothing new of where "
            "the curve levels off.",
            "on day 6": "That helps, but the curve is still climbing there, so a high $L$ with a "
            "low $k$ fits about as well as the reverse.",
        },
        hint="Where does the curve depend most on $L$, and least on $k$?",
        solution=f"If the new reading lands on the fitted curve, the interval is this wide: "
        f"{outcomes}. Early readings fix only the product $kL$. A late one is almost $L$ itself.",
    )


def zone_velocity(draw: Draw) -> Calculation:
    speed, lag = draw(3.0, 2.2, 2.6, 3.4, 3.8), draw(3, 2, 4)  # cm/min, min
    minutes = np.array([0, 2, 4, 6, 8, 10, 12, 20, 30])
    fall = speed * np.maximum(minutes - lag, 0)
    heights = np.round(np.where(fall < 40, 100 - fall, 40 + 20 * np.exp(2 - fall / 20)), 1)
    zone = fitting.zone_velocity(minutes * MINUTE, heights * CM)

    def velocity(first: int = 2, last: int = 6, line: bool = False) -> float:
        used = list(range(first, last + 1)) if line else [first, last]
        return -np.polyfit(minutes[used] * MINUTE, heights[used] * CM, 1)[0] * HOUR

    slips = {
        "you divide the whole fall by the whole time": {"first": 0, "last": 8},
        "you fit one line through every reading": {"first": 0, "last": 8, "line": True},
        "you count from time zero, lag and all": {"first": 0},
        "you fit a line to the first 12 minutes, lag and all": {"first": 0, "line": True},
        "you count on to 20 minutes, when the sludge is packing": {"last": 7},
        "you count on to 30 minutes, when the sludge has packed": {"last": 8},
        "you take the fall in two minutes for that in one": 2 * zone.velocity * HOUR,
    }
    return Calculation(
        title="a zone velocity",
        question=f"At {_listed(minutes)} minutes, the interface in a column stands at "
        f"{_listed(heights)} cm. What is the zone settling velocity, in m/h?",
        answer=zone.velocity * HOUR,
        unit="m/h",
        mistakes=Slips(velocity, slips),
        tolerance=0.01,
        hint="Work out the fall in each interval. Use only those in which it is steady.",
        solution=f"From 4 to 12 minutes the interface falls a steady "
        f"{zone.velocity * MINUTE / CM:.1f} cm/min, which is {zone.velocity * HOUR:.2f} m/h. "
        "Before that the flocs are forming, and later they are packing.",
    )


def half_saturation(draw: Draw) -> Calculation:
    truth = Monod(mu_max=draw(4, 3, 5), half_saturation=draw(40, 30, 35, 45, 50))
    substrate = np.array([10, 25, 50, 100, 200, 400])
    rate = np.round(truth.rate(substrate) + np.array([-0.12, 0.1, -0.05, 0.08, -0.1, 0.05]), 2)
    fit = fitting.growth_law(substrate, rate)
    line = fitting.lineweaver_burk(substrate, rate)
    hanes_slope, hanes_intercept = np.polyfit(substrate, substrate / rate, 1)
    estimate = fit.estimates["half_saturation"].to("mg/L", 1)
    return Calculation(
        title="the half-saturation constant",
        question=f"At {_listed(substrate)} mg/L of substrate, a culture grows at "
        f"{_listed(rate, '.2f')} per day. The rates are equally uncertain. What is the "
        "least-squares value of Monod's $K_s$, in mg/L?",
        answer=estimate.value,
        from_model=True,
        unit="mg/L",
        mistakes={
            "you fit the Lineweaver-Burk line": line.half_saturation,
            "you give the slope of the Lineweaver-Burk line": line.half_saturation / line.mu_max,
            "you fit the Hanes line, $S/\\mu$ against $S$": hanes_intercept / hanes_slope,
            "you fit the Eadie-Hofstee line": -np.polyfit(rate / substrate, rate, 1)[0],
            "you take the fastest reading for $\\mu_{max}$": np.interp(
                rate.max() / 2, rate, substrate
            ),
            "you give $\\mu_{max}$": fit.law.mu_max,
            "you give half of $\\mu_{max}$": fit.law.mu_max / 2,
        },
        hint="In the notebook, give the lists to `fitting.growth_law`, or to the growth explorer.",
        solution=f"The direct fit gives {estimate}. The Lineweaver-Burk line gives "
        f"{line.half_saturation:.0f} mg/L, because it bends to suit the slowest rate.",
    )


def return_pumps(draw: Draw) -> Design:
    made_from = Vesilind(draw(7.5, 7.0, 8.0) / HOUR, draw(0.40, 0.38, 0.42) / KG)
    solids = np.array([2, 3, 4, 6, 8]) * KG
    speeds = np.round(made_from.velocity(solids) * HOUR * np.array([1.04, 0.95, 1, 1.05, 0.97]), 2)
    flow, area, mlss = draw(16_000, 14_000, 15_000, 17_000), 600, 3500
    sludge, rival = (
        fitting.settling_law(solids, speeds / HOUR, law).law for law in (Vesilind, PowerLaw)
    )

    def pumped(law: Any = sludge, area: float = area, per: float = 1) -> float:
        return clarifier.least_return_flow(law, flow=flow, area=area, mlss=mlss) / per

    least, by_rival = pumped(), pumped(rival)

    def outcome(chosen: float) -> str:
        point = clarifier.state_point(sludge, flow=flow, return_flow=chosen, area=area, mlss=mlss)
        load = apart(100 * point.solids_loading / point.capacity, 100)
        return f"The clarifier would carry {load}% of its limit."

    slips = {
        "you use the power law, which fits these cylinders worse": {"law": rival},
        "the area is cut by a flux rating of 0.8": {"area": 0.8 * area},
        "you give the recycle ratio": {"per": flow},
        "you give the underflow velocity in m/d": {"per": area},
        "you give the feed and return flows together": flow + least,
        "you give the concentration of the return sludge": mlss * (flow + least) / least,
    }
    return Design(
        title="from cylinders to pumps",
        question=f"Cylinders of {_listed(solids / KG)} g/L settle at {_listed(speeds, '.2f')} m/h. "
        f"The plant treats {flow:,} m³/d at {mlss:,} mg/L, with {area} m² of clarifier. With the "
        "settling law that fits better, what is the least return flow, in m³/d?",
        answer=least,
        from_model=True,
        unit="m³/d",
        mistakes=Slips(pumped, slips),
        safe="above",
        outcome=outcome,
        hint="`fitting.settling_law` takes g/m³ and m/d. Compare the `.aic` of the two laws, then "
        "give the better `.law` to `clarifier.least_return_flow`.",
        solution=f"Against $X$, $\\ln v_s$ is straight, so take Vesilind's law. The underflow line "
        f"touches its flux curve at {least:,.0f} m³/d. The power law is too kind to thick "
        f"sludge, and would ask for only {by_rival:,.0f}.",
    )


def a_high_r(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="a high r",
        question='A report says: "The BOD profile is first order ($r$ = −0.99), with $T$ = 1.6237 '
        'h." What would you ask to see before you designed a tank with that number?',
        hint="What did $r$ say about the example profile, with its first sample and without?",
        solution="The residuals first: any steadily falling series has a high $r$, and only a "
        "pattern in the residuals shows a wrong law or an odd sample. Then the number of samples "
        "and the confidence interval, which will not support five digits. Then which samples "
        "were left out, and why. Last, whether the profile was repeated on other days, and at "
        "what temperature and MLSS: the interval covers only the scatter within one profile, "
        "and the plant changes from day to day.",
    )


PROBLEMS = (one_more_bottle, zone_velocity, half_saturation, return_pumps, a_high_r)
