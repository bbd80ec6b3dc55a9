"""Chapter 7: sedimentation in the tower."""

from dataclasses import replace
from typing import Any

from scipy.optimize import brentq

from sludgekit import sedimentation, tower
from sludgekit._core.quantities import significant
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims
from sludgekit.literature.heydweiller import TOWER_SLUDGE, chapter4
from sludgekit.sedimentation._geometry import LIQUID_FRACTION
from sludgekit.units import HOUR

__all__ = ["PROBLEMS"]


def stronger_mixing(draw: Draw) -> Prediction:
    inlet = draw(1500, 1200, 2000, 2400)
    peclet = draw(1.5, 1.0, 2.0)
    stage = sedimentation.Stage(TOWER_SLUDGE, volume=4, flow=80, inlet_solids=inlet, peclet=peclet)
    before, after = (
        sedimentation.nonlinear(replace(stage, peclet=each)) for each in (peclet, peclet / 2)
    )

    def change(ratio: float) -> str:
        return "stay the same" if abs(ratio - 1) < 0.01 else "rise" if ratio > 1 else "fall"

    same = "stay the same"
    pairs = [("rise", same), ("rise", "fall"), (same, "fall"), (same, "rise")]
    first = draw(0, 1, 2, 3)
    outcomes = {
        (top, mean): f"the solids leaving the top {top}, and the mean solids {mean}"
        for top, mean in pairs[first:] + pairs[:first]
    }
    return Prediction(
        title="turn up the air",
        question=f"A stage without backflow is fed {inlet:,} mg/L of solids, and growth in it is "
        f"negligible. More air doubles the dispersion, so that Pe falls from {peclet:g} to "
        f"{peclet / 2:g}. Once the stage is steady again:",
        **claims(
            outcomes,
            (change(after.top / before.top), change(after.mean / before.mean)),
            "The top is the only way out, so at steady state it carries just what comes in, "
            "however hard the stage is mixed.",
            "Settling is what keeps the stage thicker than its top, and mixing undoes settling.",
        ),
        hint="Write the solids balance round the whole stage. Does Pe appear in it?",
        solution=f"What enters must leave, so the top stays at {after.top:,.0f} mg/L. Mixing "
        f"raises δ from {before.delta:.2f} to {after.delta:.2f}, so the mean falls: from "
        f"{before.mean:,.0f} to {after.mean:,.0f} mg/L, for 4 m³ and 80 m³/d. The difference goes "
        "to the clarifier while the stage adjusts.",
    )


def settling_number(draw: Draw) -> Calculation:
    volume = draw(5.0, 3.0, 4.0, 6.0, 8.0)
    feed = draw(70, 60, 80, 90)
    ratio = draw(0.25, 0.15, 0.35)
    solids = draw(2400, 2000, 2800)
    stage = sedimentation.Stage(TOWER_SLUDGE, volume, feed * (1 + ratio), solids, peclet=0)
    number = float(stage.settling(solids))
    area = sedimentation.cross_section(volume)

    def sigma(
        flow: float = stage.flow,
        solids: float = solids,
        liquid: float = LIQUID_FRACTION,
        shape: float = 1,
    ) -> Any:
        section = shape * sedimentation.cross_section(volume * LIQUID_FRACTION / liquid)
        return TOWER_SLUDGE.velocity(solids) * section / flow

    slips = {
        "the return flow is left out of $U$": {"flow": feed},
        "only the return flow is counted in $U$": {"flow": ratio * feed},
        "the air is left out of the cylinder": {"liquid": 1},
        "the volume is multiplied by 0.7, not divided": {"liquid": 1 / LIQUID_FRACTION},
        "you use $v_0$ for the settling velocity": {"solids": 0},
        "you take the diameter for the radius": {"shape": 4},
        "the cylinder is taken to be as tall as it is wide": {"shape": 2 ** (2 / 3)},
        "you give $v_s$ in m/h": TOWER_SLUDGE.velocity(solids) * HOUR,
        "you give $U$ in m/h": stage.flow / area * HOUR,
    }
    return Calculation(
        title="sinking against rising",
        question=f"A stage holds {volume:g} m³ of liquid, which fills 70% of a cylinder twice as "
        f"tall as it is wide. The feed is {feed} m³/d, the recycle ratio {ratio} and the mean "
        f"solids {solids:,} mg/L. With the constants of Table IV-1, what is $\\sigma = v_s/U$?",
        answer=number,
        unit="",
        mistakes=Slips(sigma, slips),
        hint="The cylinder holds $V/0.7 = \\pi D^3/2$. The whole of $Q(1 + r)$ rises through it.",
        solution=f"The cross-section is {area:.2f} m², so $U$ = {stage.flow:.1f} / {area:.2f} / 24 "
        f"= {stage.flow / area * HOUR:.2f} m/h. The sludge settles at "
        f"{TOWER_SLUDGE.velocity(solids) * HOUR:.2f} m/h, so $\\sigma$ = {number:.2f}.",
    )


def least_peclet(draw: Draw) -> Design:
    inlet = draw(1400, 1200, 1600)
    wanted = draw(2200, 2100, 2300, 2400)
    flow = draw(80, 75, 90)

    def held(peclet: float, where: str = "mean", model: Any = sedimentation.nonlinear) -> float:
        return getattr(model(sedimentation.Stage(TOWER_SLUDGE, 4, flow, inlet, peclet)), where)

    def least(**changes: Any) -> float:
        return brentq(lambda each: held(each, **changes) - wanted, 0, 5, xtol=1e-6)

    peclet = least()
    slips = {
        "you aim for the bottom concentration, not the mean": {"where": "bottom"},
        "you use the linearised model": {"model": sedimentation.linearised},
        "you give δ, the top over the mean": inlet / wanted,
        "you give the mean over the top": wanted / inlet,
    }
    return Design(
        title="how calm must it be?",
        question=f"A stage of 4 m³ passes {flow} m³/d, without backflow or growth. It must hold a "
        f"mean of {wanted:,} mg/L while sending only {inlet:,} mg/L to the clarifier. By the "
        "nonlinear model, with the sludge of Table IV-1, what is the least Peclet number that "
        "will do?",
        answer=peclet,
        from_model=True,
        unit="",
        tolerance=0.03,
        mistakes=Slips(least, slips),
        safe="above",
        outcome=lambda chosen: f"That stage would hold {apart(held(chosen), wanted)} mg/L.",
        hint="Without growth the inlet equals the top. Make a `sedimentation.Stage`, and vary "
        "`peclet` until `sedimentation.nonlinear(stage).mean` is right.",
        solution=f"The stage needs δ = {inlet:,}/{wanted:,} = {inlet / wanted:.2f}, and reaches it "
        f"at Pe = {significant(peclet)}. Any more mixing than that, and it holds too little.",
    )


def scale_up(draw: Draw) -> Calculation:
    flow = draw(5000, 500, 1000, 2000)
    stages = draw(2, 3)
    plant = replace(chapter4.PLANT, flow=flow)
    settling = tower.optimize(plant, stages, 1.5, series=True)
    pilot = chapter4.predicted(stages, 1.5)
    in_proportion = pilot.total_volume * flow / chapter4.PLANT.flow

    def size(part: str = "total_volume", stages: int = stages, peclet: float = 1.5) -> float:
        return getattr(tower.optimize(plant, stages, peclet, series=True), part)

    slips = {
        "settling is left out": {"peclet": 0},
        "the clarifier is left out": {"part": "tower_volume"},
        "the tower is left out": {"part": "clarifier_volume"},
        "the tower has one stage": {"stages": 1},
        "you scale the small plant's volume in proportion to the flow": in_proportion,
        "you keep the thesis's flow": pilot.total_volume,
    }
    return Calculation(
        title="from pilot to plant",
        question=f"The thesis's plant is to treat {flow:,} m³/d in {stages} stages in series, with "
        "Pe = 1.5 and the same shape of stage. What is its least total volume, in m³?",
        answer=settling.total_volume,
        from_model=True,
        unit="m³",
        tolerance=0.01,
        mistakes=Slips(size, slips),
        hint="`replace(chapter4.PLANT, flow=...)` is the larger plant. Optimise it afresh.",
        solution=f"It needs {settling.total_volume:,.0f} m³. Water rises faster in the larger "
        f"stages, so δ at the top goes from {pilot.delta[-1]:.2f} to {settling.delta[-1]:.2f}. "
        f"Scaling in proportion would give {in_proportion:,.0f} m³, which is "
        f"{1 - in_proportion / settling.total_volume:.0%} too little.",
    )


def take_the_credit(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="would you take the credit?",
        question="A supplier cites Table IV-4 to claim that settling makes a three-stage tower "
        "plant 37% smaller, and offers one for your town. What do you reply, and what would you "
        "measure before allowing any saving?",
        hint="Which part of the table could we reproduce? What happens to $U$ in a larger plant?",
        solution="The 37% rests on values of δ that probably come from a slip; the thesis's own "
        "equations give about half the saving. That is for 68 m³/d. In a plant of the same shape "
        "for 10,000 m³/d the water rises several times faster, and only 4 to 7% is left, depending "
        "on how the mixing scales. The design's sludge age is under 2 d, too young to flocculate. "
        "The Peclet number comes from one tracer study in a fermentor, and the settling law from "
        "other sludge. So size the plant as mixed, which errs on the safe side. To earn a credit, "
        "measure the solids at the top and the bottom of a pilot stage, at the full-scale upflow "
        "velocity and air rate, with your own sludge on a bad day.",
    )


PROBLEMS = (stronger_mixing, settling_number, least_peclet, scale_up, take_the_credit)
