"""Exercises on least-cost sizing."""

import math
import warnings
from dataclasses import replace
from typing import Any

from sludgekit import sizing
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims
from sludgekit.literature import ekama
from sludgekit.settling import Vesilind
from sludgekit.units import HOUR, KG, MEGALITRE

__all__ = ["PROBLEMS"]

_BRIEF: dict[str, Any] = {
    "water": ekama.RAW,
    "sludge": Vesilind.from_dsvi(120),
    "flow": ekama.RAW_FLOW,
    "srt": 20,
    "temperature": 14,
    "peak_factor": 2.25,
    "clarifiers": 2,
}


def _cheapest(**changes: Any) -> sizing.Design:
    with warnings.catch_warnings(action="ignore", category=sizing.CostRangeWarning):
        return sizing.least_cost(**_BRIEF | changes)


def a_change_of_brief(draw: Draw) -> Prediction:
    dearer_law = replace(sizing.CLARIFIER_COST, cost=2 * sizing.CLARIFIER_COST.cost)
    removal = sizing.PhosphorusRemoval(0.25, uptake=0.8)
    changes: dict[str, dict[str, Any]] = {
        "A primary settling tank is added, at someone else's expense": {"water": ekama.SETTLED},
        "The coldest month turns out to be 22 °C, not 14 °C": {"temperature": 22},
        "Local prices for clarifiers are twice Ekama's": {"clarifier_law": dearer_law},
        "The permit now asks for phosphorus removal": {"phosphorus": removal},
    }
    event, change = draw(*changes.items())
    before, after = _cheapest(), _cheapest(**change)

    moves = {True: "rises", False: "falls"}
    outcomes = {
        (thicker, dearer): f"The best concentration {moves[thicker]}, and the cost {moves[dearer]}"
        for thicker in moves
        for dearer in moves
    }
    truth: Any = after.concentration > before.concentration, after.total_cost > before.total_cost
    if "clarifier_law" in change:
        cause, basin = "The price of clarifiers is higher", "clarifiers"
    else:
        more = "more" if after.mass.tss > before.mass.tss else "less"
        cause, basin = f"There is {more} sludge to hold", "reactor"
    return Prediction(
        title="a change of brief",
        question=f"{event}. The reactor and clarifiers of this chapter are sized afresh, for the "
        "least cost. What happens?",
        **claims(
            outcomes,
            truth,
            f"{cause}, which moves the cost curve of the {basin}. A thicker liquor spares the "
            "reactor, and a thinner one the clarifiers: spare whichever has become the dearer.",
            f"At any concentration the {basin} would cost {'more' if truth[1] else 'less'} than "
            "before and the rest the same, so the least total cannot go the other way.",
        ),
        hint="Which of the two cost curves moves, and which way? The optimum shifts so as to "
        "spare the basin that has become dearer.",
        solution=f"{outcomes[truth]}: from {before.concentration / KG:.2f} to "
        f"{after.concentration / KG:.2f} kg/m³, and from {before.total_cost:,.0f} to "
        f"{after.total_cost:,.0f} cost units. Only one of the two cost curves moves: the mass of "
        "sludge scales the reactor's, and the price of clarifiers scales theirs. The optimum "
        "shifts to spare whichever basin has become dearer beside the other.",
    )


def sludge_held(draw: Draw) -> Calculation:
    flow, cod, srt = draw(8, 12, 20, 25), draw(600, 520, 680), draw(15, 12, 18)
    water = sizing.Wastewater(cod, 0.06, 0.13, iss=45)
    mass = sizing.sludge_mass(water, flow * MEGALITRE, srt, 12)

    def held(water: Any = water, temperature: float = 12, food: float = 1, **weights: float) -> Any:
        mass = sizing.sludge_mass(water, flow * MEGALITRE, srt, temperature)
        feed_iss = flow * MEGALITRE * water.iss * srt
        parts = {
            "active": food * mass.active,
            "residue": food * mass.endogenous,
            "cell_iss": food * (mass.inorganic - feed_iss),
            "inert": mass.inert,
            "feed_iss": feed_iss,
        }
        return sum(weights.get(name, 1) * part for name, part in parts.items()) / KG

    slips = {
        "the decay rate is left at its value for 20 °C": {"temperature": 20},
        "the temperature correction is upside down": {"temperature": 28},
        "the inorganic solids are left out": {"feed_iss": 0, "cell_iss": 0},
        "the feed's inorganic solids are left out": {"feed_iss": 0},
        "the cells' own inorganic solids are left out": {"cell_iss": 0},
        "the endogenous residue is left out": {"residue": 0},
        "the inert organic solids are left out": {"inert": 0},
        "the inert solids are left as COD, not turned into VSS": {"inert": 1.48},
        "all of the COD counts as biodegradable": {"food": cod / water.biodegradable_cod},
        "$f_{us}$ is not taken off the biodegradable COD": {"food": (1 - 0.13) / (1 - 0.06 - 0.13)},
        "$f_{us}$ and $f_{up}$ are swapped": {"inert": 0.06 / 0.13},
        "you keep the chapter's raw wastewater": {"water": ekama.RAW},
        "you give the active mass alone": mass.active / KG,
        "you give the sludge wasted in a day": mass.waste_sludge / KG,
    }
    return Calculation(
        title="the sludge in the reactor",
        question=f"A plant for nitrogen removal treats {flow} ML/d at a sludge age of {srt} d and "
        f"12 °C. The COD is {cod} mg/L, with $f_{{us}}$ = 0.06 and $f_{{up}}$ = 0.13, and the ISS "
        "is 45 mg/L. With the chapter's constants, what mass of sludge does the reactor hold, in "
        "kg TSS? Work by hand, then check with `sizing.sludge_mass`.",
        answer=float(mass.tss) / KG,
        unit="kg TSS",
        tolerance=0.01,
        mistakes=Slips(held, slips),
        hint="Correct the decay rate to 12 °C first. Then add four parts: active, endogenous, "
        "inert and inorganic. 1 ML/d at 1 mg/L is 1 kg/d.",
        solution=f"The biodegradable load is {flow * water.biodegradable_cod:,.0f} kg COD/d. It "
        f"keeps {mass.active / KG:,.0f} kg active, with {mass.endogenous / KG:,.0f} kg of residue. "
        f"The feed adds {mass.inert / KG:,.0f} kg of inert organic solids, and the feed and cells "
        f"together {mass.inorganic / KG:,.0f} kg of inorganic: {mass.tss / KG:,.0f} kg TSS in all.",
    )


def area_for_the_peak(draw: Draw) -> Calculation:
    flow, solids, peak = draw(10, 6, 14, 18), draw(4.0, 3.5, 4.5), draw(2.5, 2.0, 3.0)
    sludge = Vesilind(v0=6.5 / HOUR, n=0.41 / KG)

    def size(
        flow: float = flow * MEGALITRE, peak: float = peak, rating: float = 0.8, n: float = 0.41
    ) -> float:
        return peak * flow * HOUR / (rating * 6.5 * math.exp(-n * solids))

    area = size()
    slips = {
        "the clarifier is sized for the average flow": {"peak": 1},
        "the flow is divided by the peak factor": {"peak": 1 / peak},
        "the flux rating is left out": {"rating": 1},
        "the area is multiplied by the flux rating, not divided": {"rating": 1 / 0.8},
        "you use $v_0$ for the settling velocity": {"n": 0},
        "the exponent has lost its minus sign": {"n": -0.41},
        "you use a power of 10 in place of $e$": {"n": 0.41 * math.log(10)},
        "the flow is left in ML/d": {"flow": flow},
        "you give the diameter": math.sqrt(4 * area / math.pi),
    }
    return Calculation(
        title="area for the peak",
        question=f"The dry-weather flow is {flow} ML/d and the peak factor {peak}. The reactor "
        f"runs at {solids} kg/m³, and column tests give $v_0$ = 6.5 m/h and $n$ = 0.41 m³/kg. "
        "What clarifier area is needed at a flux rating of 0.8, in m²?",
        answer=area,
        unit="m²",
        mistakes=Slips(size, slips),
        hint="Find the settling velocity at the reactor's concentration, and the peak flow in "
        "m³/h.",
        solution=f"The sludge settles at {sludge.velocity(solids * KG) * HOUR:.3f} m/h, and the "
        f"water may rise at 0.8 of that. The peak flow is {peak * flow * MEGALITRE * HOUR:,.0f} "
        f"m³/h, so the area is {area:,.0f} m².",
    )


def cheapest_reactor(draw: Draw) -> Design:
    flow, dsvi, srt = draw(20, 18, 22), draw(150, 130, 170), draw(15, 12, 18)
    brief = {
        "water": ekama.SETTLED,
        "sludge": Vesilind.from_dsvi(dsvi),
        "flow": flow * MEGALITRE,
        "srt": srt,
        "clarifiers": 3,
    }
    best = _cheapest(**brief)

    def outcome(volume: float) -> str:
        if volume <= 0:
            return "A reactor needs a volume above zero."
        solids = best.mass.tss / volume
        if solids > 30 * KG:
            return f"It would hold {solids / KG:,.0f} kg/m³, which no clarifier could settle."
        extra = best.at(solids).total_cost / best.total_cost - 1
        more = apart(100 * extra, 0, 1)
        return f"It would run at {solids / KG:.2f} kg/m³, and the plant cost {more}% more."

    slips = {
        "the area is priced as one clarifier": {"clarifiers": 1},
        "you keep the chapter's two clarifiers": {"clarifiers": 2},
        "there are three reactors as well": {"reactors": 3},
        "the wastewater is taken as raw": {"water": ekama.RAW},
        "the DSVI is used as if it were the SSVI": {"sludge": Vesilind.from_ssvi(dsvi)},
        "you keep the chapter's DSVI": {"sludge": _BRIEF["sludge"]},
        "you keep the chapter's sludge age": {"srt": _BRIEF["srt"]},
        "you keep the chapter's flow": {"flow": _BRIEF["flow"]},
        "the peak factor is left out": {"peak_factor": 1},
        "the flow is left in ML/d": {"flow": flow},
        "you give the clarifiers' area": best.area,
    }
    return Design(
        title="the cheapest plant with three clarifiers",
        question=f"Size one reactor and three clarifiers for {flow} ML/d of Ekama's settled "
        f"wastewater (`ekama.SETTLED`), at a sludge age of {srt} d and 14 °C. The DSVI is {dsvi} "
        "mL/g and the peak factor 2.25. What reactor volume gives the least total cost, in m³?",
        answer=float(best.volume),
        from_model=True,
        unit="m³",
        mistakes=Slips(lambda **changes: _cheapest(**brief | changes).volume, slips),
        outcome=outcome,
        hint="`sizing.least_cost` takes `clarifiers=3`. It wants the flow in m³/d.",
        solution=f"The reactor holds {best.mass.tss / KG:,.0f} kg TSS. The cost is least at "
        f"{best.concentration / KG:.2f} kg/m³: a reactor of {best.volume:,.0f} m³ and three "
        f"clarifiers {best.diameter:.1f} m across.",
    )


def which_side(draw: Draw) -> OpenQuestion:
    best = _cheapest()
    thin, thick = best.at(0.85 * best.concentration), best.at(1.15 * best.concentration)
    return OpenQuestion(
        title="which side of the minimum?",
        question="A colleague wants to build the chapter's plant 15% above its least-cost "
        "concentration, to save land. Another wants 15% below. What does each choice cost, and "
        "what would you want to know before taking a side?",
        hint="`best.at(1.15 * best.concentration)` is the thicker design. Then list what the two "
        "cost laws leave out.",
        solution=f"Below costs {thin.total_cost / best.total_cost - 1:.1%} more and above "
        f"{thick.total_cost / best.total_cost - 1:.1%} more, less than the likely error of a cost "
        "law, so construction cost cannot decide. Little land is saved: at an assumed "
        f"reactor depth of 4.5 m, the basins cover {thin.volume / 4.5 + thin.area:,.0f} m² below "
        f"and {thick.volume / 4.5 + thick.area:,.0f} m² above. A thicker liquor needs more oxygen "
        "dissolved in each cubic metre and a higher return ratio. A thinner one leaves smaller "
        "clarifiers, with less room to store sludge in a storm. Ask for the site plan, the "
        "aerators' limit, the price of power, and the record of DSVI at similar plants.",
    )


PROBLEMS = [a_change_of_brief, sludge_held, area_for_the_peak, cheapest_reactor, which_side]
