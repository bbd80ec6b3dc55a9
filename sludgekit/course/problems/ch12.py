"""Chapter 12: sensitivity, safety factors and air."""

import math

from sludgekit import aeration, tower, uncertainty
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.literature.heydweiller.chapter2 import PLANT
from sludgekit.units import KG

__all__ = ["PROBLEMS"]

_COD_PER_BOD = 1.47


def taller_tower(draw: Draw) -> Prediction:
    stages = draw(5, 4, 6, 8)
    tank, tall = (
        aeration.demand(tower.optimize(PLANT, count, series=True), cod_per_bod=_COD_PER_BOD)
        for count in (1, stages)
    )
    peak, total = tall.peak_uptake / tank.peak_uptake, tall.total / tank.total
    reasons = {
        "both": "Oxygen cancels the COD that is removed, and both plants remove nearly the same.",
        "only the peak uptake": "Compare the first stage of the tower with the single tank.",
        "only the oxygen used": "The tower is smaller, but removes the same BOD. That cannot take "
        "twice the kilograms of oxygen.",
        "neither": "The first stage is small and rich in substrate, so its microbes work far "
        "faster than those of a single tank, which live in the effluent.",
    }
    options, first = list(reasons), draw(0, 1, 2, 3)
    return Prediction(
        title="a taller tower",
        question=f"You replace the optimal single tank by the optimal tower of {stages} stages in "
        "series. Of the peak uptake (mg/L/d) and the oxygen used (kg/d), which more than doubles?",
        options=options[first:] + options[:first],
        answer=options[2 * (peak <= 2) + (total <= 2)],
        reasons=reasons,
        hint="Which of the two does a COD balance on the whole plant fix?",
        solution=f"The peak uptake is multiplied by {peak:.1f}, and the oxygen used by "
        f"{total:.2f}. The same BOD is removed, so much the same oxygen is needed, but most of it "
        "is now wanted in the small, well-fed stages at the bottom.",
    )


def air_for_a_tank(draw: Draw) -> Calculation:
    flow, feed = draw(10_000, 6000, 8000, 14_000), draw(250, 200, 350)
    percent = draw(8, 6, 12, 15)
    best = tower.optimize(uncertainty.vary(PLANT, {"flow": flow, "feed": feed}))
    need = aeration.demand(best, cod_per_bod=_COD_PER_BOD)
    air = need.rising_air(percent / 100)
    eaten = _COD_PER_BOD * flow * (feed - best.effluent_substrate)
    grown = best.tower_volume * best.biomass[0] / best.sludge_age
    left = round(best.effluent_substrate, 1)

    def by_hand(
        f_s: float = _COD_PER_BOD,
        f_x: float = 1.42,
        left: float = left,
        share: float = percent / 100,
    ) -> float:
        oxygen = f_s * flow * (feed - left) - f_x * round(grown, -3)
        return oxygen / (share * round(aeration.OXYGEN_IN_AIR))

    slips = {
        "all of the oxygen blown in dissolves": {"share": 1},
        "you use the share that does not dissolve": {"share": 1 - percent / 100},
        "the COD that leaves as sludge is not subtracted": {"f_x": 0},
        "the COD of the sludge is added": {"f_x": -1.42},
        "the solids are not converted to COD": {"f_x": 1},
        "the BOD is not converted to COD": {"f_s": 1},
        "the BOD left in the effluent is ignored": {"left": 0},
        "you give the oxygen, in kg/d": need.total / KG,
    }
    return Calculation(
        title="air for a tank",
        question=f"A tank treats {flow:,} m³/d, and brings its BOD from {feed} down to "
        f"{left} mg/L. The plant produces {grown / KG:,.0f} kg of solids a "
        f"day. Take {_COD_PER_BOD} g of COD for a gram of BOD, 1.42 for a gram of solids, and "
        f"{aeration.OXYGEN_IN_AIR:.0f} g of oxygen in a cubic metre of air. The diffusers dissolve "
        f"{percent}% of the oxygen blown in. What is the least air flow, in m³/d?",
        answer=air,
        unit="m³/d",
        mistakes=Slips(by_hand, slips),
        hint="The COD removed is either in the new solids or was cancelled by oxygen.",
        solution=f"The COD removed is {eaten / KG:,.0f} kg/d, and the solids hold "
        f"{(eaten - need.total) / KG:,.0f} kg/d of it. The other {need.total / KG:,.0f} kg/d is "
        f"oxygen. Each m³ of air gives {percent / 100 * aeration.OXYGEN_IN_AIR:.1f} g, so it takes "
        f"{air:,.0f} m³/d.",
    )


def margin_for_a_bad_case(draw: Draw) -> Design:
    mu_max, feed = draw(1.2, 1.0, 1.1, 1.3), draw(360, 330, 400)
    changes = {"growth.mu_max": mu_max, "feed": feed}
    real, best = uncertainty.vary(PLANT, changes), tower.optimize(PLANT)

    def needed(**slipped: float) -> float:
        plant = uncertainty.vary(real, slipped)
        return float(uncertainty.needed_factors(best, [plant])[0])

    factor = needed()
    redesigned = tower.optimize(real).total_volume / best.total_volume
    slopes = uncertainty.elasticities(lambda p: tower.optimize(p).total_volume, PLANT, changes)
    linear = 1 + slopes["growth.mu_max"] * (mu_max / PLANT.growth.mu_max - 1)
    linear += slopes["feed"] * (feed / PLANT.feed - 1)

    def outcome(chosen: float) -> str:
        if not 0.5 <= chosen <= 3:
            return "A safety factor is a multiple of the optimum's volume, such as 1.25."
        bod = uncertainty.best_effluent(best, real, chosen)
        return f"Run at its best, that plant leaves {apart(bod, 20, 1)} mg/L of BOD."

    slips = {
        "you add up elasticities, which hold only for small changes": linear,
        "the feed is left at its design value": {"feed": PLANT.feed},
        "the growth rate is left at its design value": {"growth.mu_max": PLANT.growth.mu_max},
        "you design afresh, and compare the total volumes": redesigned,
        "you give the margin, and not the factor": factor - 1,
    }
    return Design(
        title="a margin for a bad case",
        question="This chapter's single-tank optimum is to be enlarged, tank and clarifier by the "
        f"same factor. It must still meet 20 mg/L if $\\mu_{{max}}$ is {mu_max} /d and the feed is "
        f"{feed} mg/L. What is the least safety factor?",
        answer=factor,
        from_model=True,
        unit="",
        tolerance=0.01,
        safe="above",
        mistakes=Slips(needed, slips, pairs=False),
        outcome=outcome,
        hint="Make the real plant with `uncertainty.vary`. Then try factors in "
        "`uncertainty.best_effluent(best, real, factor)`.",
        solution=f"With `real = uncertainty.vary(plant, {changes})`, "
        f"`uncertainty.needed_factors(best, [real])` gives {factor:.3f}, so build "
        f"{math.ceil(100 * factor) / 100:.2f}. The elasticities "
        f"suggest only {linear:.2f}, because the cost of slow growth steepens. A fresh design, "
        f"free to change its proportions, needs {redesigned:.2f} times the volume.",
    )


def what_the_chance_means(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="a promise to the regulator",
        question="A colleague reads 5% off this chapter's curve, and tells the regulator that the "
        "plant will meet its standard on 95 days in 100. What is wrong with that? What would you "
        "measure first, to justify a smaller plant?",
        hint="What differs from one sample to the next: the day, or the plant?",
        solution="Each sample is a possible plant at steady state, and not a day. The 5% is the "
        "chance of having built one that fails every day, however well it is run. The other plants "
        "will still have bad days, from storms, cold and imperfect operation, and none of those is "
        "in the calculation. The figure also rests on assumed, independent ranges. To build less, "
        "measure the growth constants on the real wastewater, since they swing the volume most, "
        "and then the settling. The decay rate is not worth measuring for this purpose.",
    )


PROBLEMS = (taller_tower, air_for_a_tank, margin_for_a_bad_case, what_the_chance_means)
