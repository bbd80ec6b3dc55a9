"""Chapter 4: clarifier flux and the state point."""

from sludgekit import clarifier
from sludgekit.course.problem import Calculation, Design, Draw, OpenQuestion, Prediction
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.units import HOUR, KG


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
        options=list(outcomes.values()),
        answer=outcomes[bool(flux_gain > 1), bool(thickness_gain > 1)],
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
    point = clarifier.state_point(
        Vesilind.from_dsvi(100), flow=flow, return_flow=ratio * flow, area=area, mlss=mlss
    )
    loading = point.solids_loading * HOUR / KG
    return Calculation(
        title="the solids loading",
        question=f"A plant treats {flow:,} m³/d at a recycle ratio of {ratio}. Its mixed liquor "
        f"holds {mlss:,} mg/L and its clarifier has {area} m². What is the solids loading on the "
        "clarifier, in kg/m²/h?",
        answer=loading,
        unit="kg/m²/h",
        mistakes={
            "the return flow is left out": loading / (1 + ratio),
            "only the return flow is counted": loading * ratio / (1 + ratio),
        },
        hint="The feed and the return flow both pass through the tank and into the clarifier.",
        solution=f"$(1 + r)\\,Q X / A$ = {1 + ratio:.1f} × {flow:,} × {mlss / KG} / {area} = "
        f"{point.solids_loading / KG:.1f} kg/m²/d, which is {loading:.2f} kg/m²/h.",
    )


def thickest_underflow(draw: Draw) -> Calculation:
    k3 = draw(2.0, 1.2, 1.5, 1.8, 2.3)
    velocity = draw(0.4, 0.25, 0.3, 0.35, 0.45)
    sludge = PowerLaw(k3 * 1e7 / HOUR, -2.16)
    limit = clarifier.limiting_flux(sludge, velocity / HOUR)
    mixed_units = clarifier.limiting_flux(sludge, velocity)
    return Calculation(
        title="the thickest underflow",
        question=f"A sludge settles at $v_s = {k3} \\times 10^7\\,X^{{-2.16}}$ m/h, with $X$ in "
        f"mg/L. How thick can the underflow be, in mg/L, when it is drawn at {velocity} m/h?",
        answer=float(limit.underflow_concentration),
        unit="mg/L",
        mistakes={
            "you stop at the concentration of the dip, $X^*$": float(limit.concentration),
            "the bulk flux is left out of $G_L$": float(
                limit.underflow_concentration - limit.concentration
            ),
            "$k_3$ is per day while $u$ is per hour": float(mixed_units.underflow_concentration),
        },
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
    area = (1 + ratio) * flow * mlss / float(limit.flux)
    to_clarify = flow / float(sludge.velocity(mlss))

    def outcome(chosen: float) -> str:
        point = clarifier.state_point(
            sludge, flow=flow, return_flow=ratio * flow, area=chosen, mlss=mlss
        )
        return (
            f"That clarifier would carry {point.solids_loading / point.capacity:.0%} of its limit."
        )

    return Design(
        title="size the clarifier",
        question=f"The peak flow is {flow:,} m³/d, the mixed liquor holds {mlss:,} mg/L and the "
        f"DSVI is {dsvi} mL/g. The return pumps give {ratio:.0%} of the peak flow. What is the "
        "least clarifier area that works, in m², with no safety factor?",
        answer=area,
        unit="m²",
        mistakes={
            "you size for clarification alone, $Q/A = v_s$": to_clarify,
            "the return flow is left out of the loading": area / (1 + ratio),
        },
        outcome=outcome,
        hint="The balance fixes $X_u$. Give it to `clarifier.yoshioka_tangent`, with "
        "`settling.Vesilind.from_dsvi`. Then check clarification too.",
        solution=f"The balance asks for $X_u = X(1 + r)/r$ = {underflow:,.0f} mg/L. The tangent "
        f"from there gives $G_L$ = {limit.flux / KG:.1f} kg/m²/d, so $A = (1 + r)\\,QX/G_L$ = "
        f"{area:,.0f} m². Clarification alone needs $Q/v_s$ = {to_clarify:,.0f} m², so thickening "
        "decides.",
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
