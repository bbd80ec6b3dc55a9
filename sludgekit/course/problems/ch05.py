"""Chapter 5: the tank and the clarifier designed together."""

import math
from dataclasses import replace
from typing import Any

from sludgekit import tower
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import claims
from sludgekit.literature.heydweiller import POOR_SLUDGE
from sludgekit.literature.heydweiller.chapter2 import PLANT
from sludgekit.units import HOUR

__all__ = ["PROBLEMS"]


def new_standard(draw: Draw) -> Prediction:
    standard = draw(10, 30, 12, 35)
    before, after = tower.optimize(PLANT), tower.optimize(replace(PLANT, effluent_bod=standard))
    tank = after.tower_volume / before.tower_volume - 1
    clarifier = after.clarifier_volume / before.clarifier_volume - 1
    outcomes = {
        (True, False): "the tank grows, and the clarifier does not",
        (False, True): "the clarifier grows, and the tank does not",
        (True, True): "both grow",
        (False, False): "both shrink",
    }
    return Prediction(
        title="a new standard",
        question=f"The standard for this chapter's plant goes from 20 to {standard} mg/L of BOD, "
        "and you design again for the least total volume. What happens?",
        **claims(
            outcomes,
            (tank > 0, clarifier > 0),
            "The tank pays for $S$, and at the optimum $S$ moves the same way as the standard: a "
            "lower $S$ means slower growth, and so more tank.",
            "The clarifier pays for $X_e$, and at the optimum $X_e$ moves the same way as the "
            "standard: a clearer effluent needs a longer holding time.",
        ),
        hint="The standard has two terms, $S$ and $0.5\\,X_e$. Which unit pays for each?",
        solution=f"The tank changes by {tank:+.0%} and the clarifier by {clarifier:+.0%}. In "
        "either unit, each milligram removed costs more than the last. So it is cheapest to share "
        "any change in the budget between them.",
    )


def clarifier_for_clarity(draw: Draw) -> Calculation:
    flow = draw(8000, 5000, 6500, 9500, 11_000)
    ratio = draw(0.4, 0.3, 0.5)
    plant = replace(PLANT, flow=flow)
    design = tower.design(plant, substrate := draw(14, 13, 16, 17), ratio)
    mlss, holding_time = design.biomass[0], design.clarifier_volume / ((1 + ratio) * flow)
    spare_bod = 20 - substrate

    def size(
        through: float = 1 + ratio,
        allowed: float = spare_bod / 0.5,
        root: float = 0.5,
        coefficient: float = 2.1,
        base: float = math.e,
    ) -> float:
        hours = math.log(coefficient * round(mlss) ** root / allowed, base) / 0.74
        return through * flow * hours * HOUR

    slips = {
        "the return flow is left out of the holding time": {"through": 1},
        "only the return flow is counted": {"through": ratio},
        "all of the effluent's solids count as BOD": {"allowed": spare_bod},
        "you multiply by 0.5 to find $X_e$, where you should divide": {"allowed": spare_bod / 2},
        "the substrate is left out of the standard": {"allowed": 40},
        "you take the standard itself for $X_e$": {"allowed": 20},
        "the square root is left out": {"root": 1},
        "the factor 2.1 is left out": {"coefficient": 1},
        "you use log₁₀ in place of ln": {"base": 10},
        "you give the holding time in hours": holding_time / HOUR,
    }
    return Calculation(
        title="a clarifier for a clear effluent",
        question=f"A plant treats {flow:,} m³/d at a recycle ratio of {ratio}, with {mlss:,.0f} "
        f"mg/L of solids in its tank. It leaves {substrate} mg/L of substrate, and must meet "
        "$S + 0.5\\,X_e$ = 20 mg/L. By Naito's law, $X_e = 2.1 \\sqrt{X} e^{-0.74 t}$ with $t$ in "
        "hours, what clarifier volume does it need, in m³?",
        answer=design.clarifier_volume,
        unit="m³",
        mistakes=Slips(size, slips),
        hint="The standard gives $X_e$, and Naito's law then gives $t$. What flow passes through?",
        solution=f"$X_e = (20 - {substrate})/0.5$ = {design.effluent_solids:.0f} mg/L, so "
        f"$t = \\ln(2.1\\sqrt{{X}}/X_e)/0.74$ = {holding_time / HOUR:.2f} h. The volume is "
        f"$(1 + r)\\,Q\\,t$ = {design.clarifier_volume:,.0f} m³.",
    )


def smallest_plant(draw: Draw) -> Design:
    flow = draw(10_000, 6000, 8000, 12_000)
    feed = draw(250, 200, 350)
    standard = draw(15, 12, 25)
    plant = replace(PLANT, sludge=POOR_SLUDGE, flow=flow, feed=feed, effluent_bod=standard)
    best = tower.optimize(plant)

    def size(part: str = "total_volume", **changes: Any) -> float:
        return getattr(tower.optimize(replace(plant, **changes)), part)

    slips = {
        "the clarifier is left out": {"part": "tower_volume"},
        "the tank is left out": {"part": "clarifier_volume"},
        "you keep the average sludge": {"sludge": PLANT.sludge},
        "you keep the chapter's standard": {"effluent_bod": PLANT.effluent_bod},
        "you keep the chapter's BOD": {"feed": PLANT.feed},
        "you keep the chapter's flow": {"flow": PLANT.flow},
    }
    return Design(
        title="the smallest plant for a town",
        question=f"A town sends {flow:,} m³/d with {feed} mg/L of BOD, and must meet {standard} "
        "mg/L. Its microbes grow as in this chapter, but its sludge is the thesis's poor one. What "
        "is the least total volume of tank and clarifier, in m³?",
        answer=best.total_volume,
        from_model=True,
        unit="m³",
        tolerance=0.01,
        mistakes=Slips(size, slips),
        safe="above",
        hint="Make a `tower.Plant` with `heydweiller.POOR_SLUDGE`, for `tower.optimize`.",
        solution=f"`tower.optimize(tower.Plant(heydweiller.GROWTH, heydweiller.POOR_SLUDGE, "
        f"{flow}, {feed}, {standard}))` gives a tank of {best.tower_volume:,.0f} m³ and a "
        f"clarifier of {best.clarifier_volume:,.0f} m³, {math.ceil(best.total_volume):,} m³ in "
        f"all, at a recycle ratio of {best.recycle_ratio:.2f}.",
    )


def build_the_optimum(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="would you build it?",
        question="A client asks you to build the plant of least volume exactly as computed. Give "
        "three reasons to refuse, and say what the calculation is still good for.",
        hint="Think about what is exactly at its limit, what never varies, and what is left out.",
        solution="The optimum meets its standard exactly and loads its clarifier to the brink, so "
        "any error in the constants, or any peak in the flow, makes it fail. Volume is not cost: "
        "air, pumping and sludge disposal are missing, and a cubic metre of clarifier does not "
        "cost the same as one of tank. And the model knows nothing of oxygen supply or ammonia, "
        "which chapter 3 showed can set the size. The calculation still shows how to share the "
        "volume, which choices matter little, and the baseline against which a margin is measured.",
    )


PROBLEMS = (new_standard, clarifier_for_clarity, smallest_plant, build_the_optimum)
