"""Exercises on the capacity of an existing plant."""

import math
from functools import partial
from typing import Any

from sludgekit import clarifier, sizing
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.literature import ekama
from sludgekit.settling import Vesilind
from sludgekit.units import KG, MEGALITRE

__all__ = ["PROBLEMS"]

_VOLUME, _AREA, _PEAK = (ekama.PLANT[name] for name in ("volume", "area", "peak_factor"))


def _rated(dsvi: float = 120, **changes: Any) -> sizing.Capacity:
    return sizing.capacity(sludge=Vesilind.from_dsvi(dsvi), **ekama.PLANT | changes)


def twice_as_much(draw: Draw) -> Prediction:
    event, change = draw(
        ("The clarifier area is doubled", {"area": 2 * _AREA}),
        ("The reactor volume is doubled", {"volume": 2 * _VOLUME}),
        ("A storm tank halves the peak factor", {"peak_factor": _PEAK / 2}),
    )
    before, after = _rated(), _rated(**change)
    gain = float(after.flow / before.flow) - 1
    reasons = {
        "It does not change": "The reactor and the clarifiers set the limit together. Ease either, "
        "and the concentration shifts so that both can take more.",
        "It rises by about a quarter": "That is the gain from easing the clarifiers, which a "
        "thicker liquor soon eats up. More volume thins the liquor, and so it settles faster.",
        "It rises by about 60%": "That is the gain from twice the volume. In the same reactor more "
        "flow thickens the liquor, and its settling velocity falls exponentially.",
        "It doubles": "Twice the flow makes twice the sludge and twice the overflow. Only one of "
        "the two has been given twice the room.",
    }
    gains = dict(zip(reasons, (0, 0.25, 0.6, 1), strict=True))
    answer = min(gains, key=lambda option: abs(gains[option] - gain))
    return Prediction(
        title="twice as much",
        question=f"{event} at the chapter's plant, and all else stays. Air is plentiful. What "
        "happens to the capacity?",
        options=list(reasons),
        answer=answer,
        reasons=reasons,
        hint="Sketch the reactor's line and the clarifier's curve. Only one of them moves, and "
        "the crossing slides along the other.",
        solution=f"{answer}: from {before.flow / MEGALITRE:.1f} to {after.flow / MEGALITRE:.1f} "
        f"ML/d, while the concentration goes from {before.concentration / KG:.1f} to "
        f"{after.concentration / KG:.1f} kg/m³. To double the capacity, both the volume and the "
        "area must double.",
    )


def rate_a_plant(draw: Draw) -> Calculation:
    volume, area, dsvi = draw(6000, 5000, 7500), draw(1400, 1200, 1800), draw(140, 110, 170)
    rate = partial(
        _rated, dsvi=dsvi, water=ekama.SETTLED, volume=volume, area=area, srt=15, peak_factor=2.5
    )

    def capacity(**changes: Any) -> float:
        return float(rate(**changes).flow) / MEGALITRE

    rated, flow = rate(), capacity()
    slips = {
        "the wastewater is taken as raw": {"water": ekama.RAW},
        "the peak factor is left out": {"peak_factor": 1},
        "you keep the chapter's peak factor": {"peak_factor": _PEAK},
        "you keep the chapter's sludge age": {"srt": ekama.PLANT["srt"]},
        "the flux rating is left out": {"flux_rating": 1},
        "you divide by the flux rating": {"flux_rating": 1, "area": area / 0.8},
        "the DSVI is used as if it were the SSVI": {"dsvi": dsvi / 0.67},
        "the peak flow is given in place of the dry-weather flow": 2.5 * flow,
        "you give the concentration in kg/m³": rated.concentration / KG,
    }
    return Calculation(
        title="rate a plant",
        question=f"A reactor of {volume:,} m³ and clarifiers of {area:,} m² treat Ekama's settled "
        f"wastewater (`ekama.SETTLED`) at a sludge age of 15 d and 14 °C. The DSVI is {dsvi} mL/g, "
        "the peak factor 2.5 and the flux rating 0.8. What is the dry-weather capacity, in ML/d?",
        answer=flow,
        unit="ML/d",
        mistakes=Slips(capacity, slips),
        hint="`Vesilind.from_dsvi` gives $v_0$ and $n$. Find $m$, $B$ and $C$, solve "
        "$X = C e^{-nX}$, and put $X$ in the reactor's line. `sizing.capacity` will check you.",
        solution=f"Each m³/d keeps {rated.concentration * volume / rated.flow / KG:.2f} kg TSS in "
        f"the reactor. Its line meets the clarifier's curve at {rated.concentration / KG:.2f} "
        f"kg/m³ and {flow:.2f} ML/d.",
    )


def return_pumps(draw: Draw) -> Calculation:
    dsvi, srt = draw(150, 90, 180, 210), draw(20, 12, 25)
    rated = _rated(dsvi, srt=srt)
    flow, solids = float(rated.flow), float(rated.concentration)

    def least(
        peak: float = _PEAK, area: float = _AREA, dsvi: float = dsvi, srt: float = srt
    ) -> float:
        limit, sludge = _rated(dsvi, srt=srt), Vesilind.from_dsvi(dsvi)
        flow, mlss = peak * float(limit.flow), float(limit.concentration)
        return clarifier.least_return_flow(sludge, flow=flow, area=area, mlss=mlss) / MEGALITRE

    answer = least()
    ratio = answer * MEGALITRE / flow
    slips = {
        "the dry-weather flow is used": {"peak": 1},
        "the area is cut by the flux rating": {"area": 0.8 * _AREA},
        "you keep the chapter's DSVI": {"dsvi": 120},
        "you keep the chapter's sludge age": {"srt": ekama.PLANT["srt"]},
        "you give the ratio of the return flow to the dry-weather flow": ratio,
        "you give the ratio of the return flow to the peak flow": ratio / _PEAK,
        "you give the peak flow itself": _PEAK * flow / MEGALITRE,
        "you give the peak and return flows together": _PEAK * flow / MEGALITRE + answer,
    }
    return Calculation(
        title="the return pumps",
        question=f"The chapter's plant runs at its settling limit, with a DSVI of {dsvi} mL/g and "
        f"a sludge age of {srt} d. By ideal flux theory on the whole area, what is the least "
        "return flow that carries it through the wet-weather peak, in ML/d?",
        answer=answer,
        from_model=True,
        unit="ML/d",
        mistakes=Slips(least, slips),
        hint="`sizing.capacity` gives the flow and the concentration. Give the peak flow to "
        "`clarifier.least_return_flow`.",
        solution=f"The capacity is {flow / MEGALITRE:.1f} ML/d at {solids / KG:.2f} kg/m³, so the "
        f"peak is {_PEAK * flow / MEGALITRE:.1f} ML/d. The underflow line touches the flux curve "
        f"at a return flow of {answer:.1f} ML/d, {ratio:.1f} times the dry-weather flow.",
    )


def the_town_grows(draw: Draw) -> Design:
    dsvi, added = draw(150, 130, 170, 190), draw(1200, 700, 950)
    target = 1.3 * ekama.RAW_FLOW

    def needed(
        area: float = _AREA + added,
        dsvi: float = dsvi,
        peak: float = _PEAK,
        rating: float = 0.8,
        load: float = target,
        built: float = _VOLUME,
    ) -> Any:
        sludge = Vesilind.from_dsvi(dsvi)
        thickest = math.log(rating * sludge.v0 * area / (peak * target)) / sludge.n
        return sizing.sludge_mass(ekama.RAW, load, srt=20, temperature=14).tss / thickest - built

    def outcome(volume: float) -> str:
        flow = float(_rated(dsvi, volume=_VOLUME + volume, area=_AREA + added).flow)
        return f"The plant could then take {apart(flow / MEGALITRE, target / MEGALITRE, 1)} ML/d."

    extra = float(needed())
    solids = _rated(dsvi, volume=_VOLUME + extra, area=_AREA + added).concentration
    slips = {
        "the total volume is given, not the addition": {"built": 0},
        "the third clarifier is left out": {"area": _AREA},
        "you keep the chapter's DSVI": {"dsvi": 120},
        "the DSVI is used as if it were the SSVI": {"dsvi": dsvi / 0.67},
        "the peak factor is left out": {"peak": 1},
        "the flux rating is left out": {"rating": 1},
        "the mass of sludge is that of today's flow": {"load": ekama.RAW_FLOW},
        "the reactor simply grows by 30%": 0.3 * _VOLUME,
    }
    return Design(
        title="the town grows by 30%",
        question=f"The chapter's plant must take {target / MEGALITRE:.1f} ML/d. The council has "
        f"already ordered a third clarifier, of {added:,} m², and you judge that the DSVI may "
        f"reach {dsvi} mL/g. What is the least reactor volume that must be added too, in m³? "
        "Leave aeration aside.",
        answer=extra,
        unit="m³",
        mistakes=Slips(needed, slips),
        safe="above",
        outcome=outcome,
        hint="No iteration is needed. The flow is known, so the clarifier's equation gives the "
        "highest concentration, and the mass of sludge then gives the volume.",
        solution=f"At the new peak, {_AREA + added:,} m² can settle {solids / KG:.2f} kg/m³. The "
        f"new load keeps {solids * (_VOLUME + extra) / KG:,.0f} kg TSS, which needs "
        f"{math.ceil(_VOLUME + extra):,} m³: {math.ceil(extra):,} m³ more than there is.",
    )


def a_shorter_sludge_age(draw: Draw) -> OpenQuestion:
    before, after = _rated(), _rated(srt=12)
    air = sizing.Aeration(supply=12_000 * KG, nitrogen_demand=100, peak_factor=1.25)
    aerated = _rated(srt=12, aeration=air)
    old, young = (
        sizing.sludge_mass(ekama.RAW, 1.3 * ekama.RAW_FLOW, srt, temperature=14) for srt in (20, 12)
    )
    return OpenQuestion(
        title="capacity for nothing?",
        question="The operator proposes a fourth way to meet the growth: build nothing, and cut "
        "the sludge age from 20 d to 12 d. Write the paragraph of your report that answers this.",
        hint="Run the model first. Then ask why the sludge age was 20 d, and where the sludge "
        "goes that no longer decays.",
        solution="For the clarifiers it works: the settling limit rises from "
        f"{before.flow / MEGALITRE:.1f} to {after.flow / MEGALITRE:.1f} ML/d. The oxygen for COD "
        f"falls by {1 - young.oxygen_demand / old.oxygen_demand:.0%}, but today's aerators still "
        f"stop at {aerated.flow / MEGALITRE:.1f} ML/d. And the model takes the sludge age "
        "as given and knows nothing of the permit. At 14 °C, with part of the reactor unaerated, "
        "12 d may leave the nitrifiers too little margin; chapter 3 shows how to check. There is "
        f"also {young.waste_sludge / old.waste_sludge - 1:.0%} more sludge to waste, and "
        f"{young.active / young.vss:.0%} of its VSS is active, against {old.active / old.vss:.0%}, "
        "so it is less stable. The DSVI may change as well. Try it on one lane through a winter.",
    )


PROBLEMS = [twice_as_much, rate_a_plant, return_pumps, the_town_grows, a_shorter_sludge_age]
