"""Chapter 4: clarifier flux and the state point."""

import math
from typing import Any

from sludgekit import clarifier
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.units import HOUR, KG

__all__ = ["PROBLEMS"]


def change_the_pumping(draw: Draw) -> Prediction:
    sludge = Vesilind.from_dsvi(dsvi := draw(100, 80, 120, 140))
    old, new = draw((0.3, 0.6), (0.6, 0.3), (0.2, 0.4), (0.5, 0.25))
    before, after = (clarifier.limiting_flux(sludge, u / HOUR) for u in (old, new))
    flux_gain = after.flux / before.flux
    thickness_gain = after.underflow_concentration / before.underflow_concentration
    outcomes = {
        (True, True): "more solids, and a thicker underflow",
        (True, False): "more solids, but a thinner underflow",
        (False, True): "less solids, but a thicker underflow",
        (False, False): "less solids, and a thinner underflow",
    }
    return Prediction(
        title="change the pumping",
        question=f"A clarifier works at its limiting flux, on a sludge with a DSVI of {dsvi} mL/g. "
        f"You change the underflow velocity from {old} to {new} m/h. At its new limit, it passes:",
        **claims(
            outcomes,
            (flux_gain > 1, thickness_gain > 1),
            "The bulk flux $uX$ follows the pumps, and takes the dip of the total flux with it.",
            "The water drawn off changes by more than the solids do, since the pumps leave the "
            "settling flux alone. So the concentration moves against the pumping.",
        ),
        hint="The bulk flux follows $u$, but the settling flux does not. And $X_u = G_L/u$.",
        solution=f"The limiting flux is multiplied by {flux_gain:.2f}, and the water that carries "
        f"it by {new / old:g}. So the underflow concentration is multiplied by "
        f"{thickness_gain:.2f}. Faster pumping passes more solids, in a thinner stream.",
    )


def solids_loading(draw: Draw) -> Calculation:
    flow = draw(18_000, 14_000, 16_000, 20_000, 22_000)
    ratio = draw(0.6, 0.4, 0.5, 0.7, 0.8)
    mlss = draw(3200, 2600, 2900, 3500)
    area = draw(700, 620, 800)

    def flux(
        through: float = (1 + ratio) * flow, solids: float = mlss, area: float = area
    ) -> float:
        return through * solids / area * HOUR / KG

    loading = flux()
    slips = {
        "the return flow is left out": {"through": flow},
        "only the return flow is counted": {"through": ratio * flow},
        "the recycle ratio is added as if it were a flow": {"through": flow + ratio},
        "the return flow is subtracted": {"through": (1 - ratio) * flow},
        "you divide by $1 + r$": {"through": flow / (1 + ratio)},
        "you take the return sludge's concentration": {"solids": mlss * (1 + ratio) / ratio},
        "you do not divide by the area": {"area": 1},
        "you give the overflow rate in m/h": flow / area * HOUR,
    }
    return Calculation(
        title="the solids loading",
        question=f"A plant treats {flow:,} m³/d at a recycle ratio of {ratio}. Its mixed liquor "
        f"holds {mlss:,} mg/L and its clarifier has {area} m². What is the solids loading on the "
        "clarifier, in kg/m²/h?",
        answer=loading,
        unit="kg/m²/h",
        mistakes=Slips(flux, slips),
        hint="The feed and the return flow both pass through the tank and into the clarifier.",
        solution=f"$(1 + r)\\,Q X / A$ = {1 + ratio:.1f} × {flow:,} × {mlss / KG} / {area} = "
        f"{loading / HOUR:.1f} kg/m²/d, which is {loading:.2f} kg/m²/h.",
    )


def thickest_underflow(draw: Draw) -> Calculation:
    k3 = draw(2.0, 1.2, 1.5, 1.8, 2.3)
    velocity = draw(0.4, 0.25, 0.3, 0.35, 0.45)
    sludge = PowerLaw(k3 * 1e7 / HOUR, -2.16)
    limit = clarifier.limiting_flux(sludge, velocity / HOUR)

    def thickest(
        k: float = k3 * 1e7, u: float = velocity, slope: float = 1.16, bulk: int = 1
    ) -> float:
        dip = (u / (slope * k)) ** (-1 / 2.16)
        return dip * (bulk * u + k * dip**-2.16) / u

    slips = {
        "the bulk flux is left out of $G_L$": {"bulk": 0},
        "$k_3$ is per day while $u$ is per hour": {"k": k3 * 1e7 / HOUR},
        "$u$ is per day while $k_3$ is per hour": {"u": velocity / HOUR},
        "you differentiate $v_s$, not $X v_s$, and get 2.16 for 1.16": {"slope": 2.16},
        "you stop at the concentration of the dip, $X^*$": limit.concentration,
        "you stop at the limiting flux, and do not divide by $u$": limit.flux * HOUR,
        "you multiply the limiting flux by $u$": limit.flux * HOUR * velocity,
        "you find where $v_s = u$": (k3 * 1e7 / velocity) ** (1 / 2.16),
    }
    return Calculation(
        title="the thickest underflow",
        question=f"A sludge settles at $v_s = {k3} \\times 10^7\\,X^{{-2.16}}$ m/h, with $X$ in "
        f"mg/L. How thick can the underflow be, in mg/L, when it is drawn at {velocity} m/h?",
        answer=float(limit.underflow_concentration),
        unit="mg/L",
        mistakes=Slips(thickest, slips),
        hint="Find $X^*$ from $dG/dX = 0$, then the total flux there, then divide by $u$.",
        solution=f"$X^* = [u / (1.16\\,k_3)]^{{-1/2.16}}$ = {limit.concentration:,.0f} mg/L. There "
        f"$G_L = X^*(u + v_s)$ = {limit.flux * HOUR:,.0f} g/m²/h, so $X_u = G_L/u$ = "
        f"{limit.underflow_concentration:,.0f} mg/L.",
    )


def least_area(draw: Draw) -> Design:
    flow = draw(24_000, 18_000, 21_000, 27_000, 30_000)
    mlss = draw(3500, 3000, 4000)
    ratio = draw(0.3, 0.28, 0.32)
    sludge = Vesilind.from_dsvi(dsvi := draw(110, 120, 130))
    underflow = mlss * (1 + ratio) / ratio
    limit = clarifier.yoshioka_tangent(sludge, underflow)

    def size(through: float = 1 + ratio, thick: float = underflow, sludge: Any = sludge) -> float:
        return through * flow * mlss / float(clarifier.yoshioka_tangent(sludge, thick).flux)

    area = size()
    to_clarify = flow / float(sludge.velocity(mlss))

    def outcome(chosen: float) -> str:
        point = clarifier.state_point(
            sludge, flow=flow, return_flow=ratio * flow, area=chosen, mlss=mlss
        )
        load = apart(100 * point.solids_loading / point.capacity, 100)
        return f"That clarifier would carry {load}% of its limit."

    slips = {
        "the return flow is left out of the loading": {"through": 1},
        "only the return flow is counted in the loading": {"through": ratio},
        "you take $X_u = X/r$": {"thick": mlss / ratio},
        "the DSVI is used as if it were the SSVI": {"sludge": Vesilind.from_ssvi(dsvi)},
        "you size for clarification alone, $Q/A = v_s$": to_clarify,
        "you size for clarification, with the return flow too": (1 + ratio) * to_clarify,
        "the areas for thickening and clarification are added": area + to_clarify,
        "you apply a flux rating of 0.8": area / 0.8,
        "you give the diameter": math.sqrt(4 * area / math.pi),
    }
    return Design(
        title="size the clarifier",
        question=f"The peak flow is {flow:,} m³/d, the mixed liquor holds {mlss:,} mg/L and the "
        f"DSVI is {dsvi} mL/g. The return pumps give {ratio:.0%} of the peak flow. What is the "
        "least clarifier area that works, in m², with no safety factor?",
        answer=area,
        unit="m²",
        mistakes=Slips(size, slips),
        safe="above",
        outcome=outcome,
        hint="The balance fixes $X_u$. Give it to `clarifier.yoshioka_tangent`, with "
        "`settling.Vesilind.from_dsvi`. Then check clarification too.",
        solution=f"The balance asks for $X_u = X(1 + r)/r$ = {underflow:,.0f} mg/L. The tangent "
        f"from there gives $G_L$ = {limit.flux / KG:.1f} kg/m²/d, so $A = (1 + r)\\,QX/G_L$ = "
        f"{math.ceil(area):,} m². Clarification alone needs $Q/v_s$ = {to_clarify:,.0f} m², so "
        "thickening decides.",
    )


def rising_blanket(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="a rising blanket",
        question="The sludge blanket is rising during a storm, and an operator turns the return "
        "pumps up. When will that work, when will it not, and what else could be done?",
        hint="Which of the two operating lines does the return flow move? What moves the other?",
        solution="More return flow turns the underflow line about the state point. It cures a "
        "thickening failure, where the line cuts the tail of the flux curve. It cannot move the "
        "state point, so it does nothing when that lies above the curve. Then the point itself "
        "must move: lower the overflow rate with another clarifier or by storing flow, or lower "
        "the concentration that reaches the clarifier, by step feed at once or by wasting over "
        "days. Hard pumping also stirs a real clarifier, which ideal flux theory does not see.",
    )


PROBLEMS = (change_the_pumping, solids_loading, thickest_underflow, least_area, rising_blanket)
