"""Chapter 20: a hand design under ASM1."""

import math
import warnings
from dataclasses import replace
from functools import cache
from typing import Any

from scipy.optimize import brentq

from sludgekit import bsm1, nitrogen, sizing
from sludgekit.asm1 import COMPONENTS, NegativeWarning
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.literature.ekama import RAW_FEED, RAW_FLOW
from sludgekit.settling import Vesilind
from sludgekit.units import KG

__all__ = ["PROBLEMS"]


@cache
def _trial(larger: float = 1, **options: Any) -> bsm1.Trial:
    """The chapter's design."""
    srt = nitrogen.balanced_srt(RAW_FEED, 14, 0.45, safety_factor=1.35)
    design = nitrogen.design(RAW_FEED, RAW_FLOW, srt, 14, 0.45, safety_factor=1.35)
    sludge = Vesilind.from_dsvi(120)
    basins = sizing.least_cost(RAW_FEED.water, sludge, RAW_FLOW, srt, 14, 2.25, clarifiers=2)
    options |= {"mu_max": 0.45, "volume": larger * basins.volume}
    return bsm1.from_design(RAW_FEED, design, basins, 14, **options)


def one_change(draw: Draw) -> Prediction:
    changes: dict[str, dict[str, Any]] = {
        "The reactor is made half as large again": {"larger": 1.5},
        "The anoxic zone is cut into three tanks in series": {"anoxic_tanks": 3},
        "The aerated zone is cut into four tanks in series": {"aerated_tanks": 4},
        "The oxygen's set point is lowered to 1.5 mg/L": {"oxygen": 1.5},
    }
    change = draw(*changes)
    old, new = (each.steady.effluent["SNH"] for each in (_trial(), _trial(**changes[change])))
    reasons = {
        "falls by more than a tenth": "It falls only if the nitrifiers can grow faster, or see "
        "more ammonia than the effluent holds.",
        "stays within a tenth of what it was": "The nitrifiers must grow as fast as before, and "
        "this change alters the effluent ammonia at which they do.",
        "rises by more than a tenth": "It rises only if something else slows the nitrifiers, or "
        "they are lost faster.",
    }
    return Prediction(
        title="one change",
        question=f"The chapter's design runs on its mean load. {change}, and the wasting keeps the "
        "sludge age as it was. The effluent ammonia:",
        options=list(reasons),
        answer=list(reasons)[(new > 0.9 * old) + (new > 1.1 * old)],
        reasons=reasons,
        hint="The sludge age fixes how fast the nitrifiers must grow. What sets how fast they can?",
        solution=f"It goes from {old:.2f} to {new:.2f} mg N/L. The nitrifiers' growth depends on "
        "the ammonia and the oxygen around them, and on the aerated share of the sludge. Neither "
        "the volume nor the walls of the anoxic zone change those. Walls in the aerated zone let "
        "most nitrifiers live at more ammonia than the effluent holds, so it can hold less. Less "
        "oxygen slows them, so they need more ammonia to grow as fast.",
    )


def waste_flow(draw: Draw) -> Calculation:
    volume, srt, escaping = draw(9000, 8000, 10_500), draw(14, 12, 16), draw(18, 15, 22)

    def wasted(lost: float = escaping, drawn: float = 7800, held: float = 4000) -> float:
        return (volume * held / srt - 12_000 * lost) / (drawn - lost)

    slips = {
        "the effluent's solids are left out": {"lost": 0},
        "the effluent's solids are added": {"lost": -escaping},
        "you waste mixed liquor in place of underflow": {"drawn": 4000},
        "the two concentrations are swapped": {"drawn": 4000, "held": 7800},
    }
    return Calculation(
        title="waste for the sludge age",
        question=f"A reactor of {volume:,} m³ holds 4,000 mg/L of solids, and is fed 12,000 m³/d. "
        f"The underflow has 7,800 mg/L, and the effluent {escaping}. What flow of underflow must "
        f"be wasted for a sludge age of {srt} d, in m³/d?",
        answer=wasted(),
        unit="m³/d",
        mistakes=Slips(wasted, slips),
        hint="Find the solids that must leave each day. Some of them already go over the weir.",
        solution=f"{volume * 4000 / srt / KG:,.0f} kg/d must leave, and the weir takes about "
        f"{12 * escaping} of that. So $Q_w$ = ({volume:,} × 4,000/{srt} − 12,000 × {escaping})/"
        f"(7,800 − {escaping}) = {wasted():.0f} m³/d.",
    )


def morning_rise(draw: Draw) -> Calculation:
    load, safety, peak = draw(600, 540, 660), draw(1.3, 1.4, 1.5), draw(2.1, 2.3)

    def rise(taken: float = safety, days: float = 3 / 24) -> float:
        return (peak - taken) * load * KG * days / 11_000

    slips = {
        "the nitrifiers do not speed up": {"taken": 1},
        "nothing is nitrified meanwhile": {"taken": 0},
        "you take off only the safety factor's margin": {"taken": safety - 1},
        "the hours are taken as days": {"days": 3},
        "you give the rise in one hour": {"days": 1 / 24},
    }
    return Calculation(
        title="the morning's rise",
        question=f"A well-mixed reactor of 11,000 m³ nitrifies a mean of {load} kg N/d, with a "
        f"safety factor of {safety}. For 3 hours, the ammonia to be nitrified comes at {peak} "
        "times its mean rate. Suppose that the nitrifiers work at their top speed, and that no "
        "more ammonia than usual flows out. By how much does the ammonia rise, in mg N/L?",
        answer=rise(),
        unit="mg N/L",
        mistakes=Slips(rise, slips),
        hint="Their top speed is the safety factor times their mean speed. The rest piles up.",
        solution=f"({peak} − {safety}) × {load} kg/d × 3/24 d is {rise() * 11:.1f} kg, which in "
        f"11,000 m³ is {rise():.2f} mg N/L. The nitrifiers never quite reach their top speed, "
        "which makes the true rise larger, and more ammonia flows out, which makes it smaller.",
    )


def least_carbon(draw: Draw) -> Design:
    left, limit = draw(55, 50, 45), draw(10, 9.5)
    trial = _trial(aerated_tanks=2)
    mean = trial.influent.mean
    held = {name: mean[name] * (left / 100 if name in ("SS", "XS") else 1) for name in COMPONENTS}
    weak = bsm1.Influent(RAW_FLOW, held)

    def total(dose: float, inert: float = trial.inert_nitrogen) -> float:
        plant = replace(trial.plant, carbon=(dose * KG, 0, 0))
        with warnings.catch_warnings(action="ignore", category=NegativeWarning):
            effluent = bsm1.steady_state(plant, weak).effluent
        if effluent["SNH"] < 0:
            raise ValueError("the cells grown on so much carbon need more nitrogen than there is.")
        return effluent["TN"] + inert

    def least(**changes: float) -> float:
        return brentq(lambda dose: total(dose, **changes) - limit, 0, 4000, xtol=1e-4)

    dose, excess = least(), RAW_FLOW * (total(0) - limit) / KG
    lost_cod = (1 - left / 100) * RAW_FEED.water.biodegradable_cod * RAW_FLOW / KG
    slips = {
        "the inert soluble nitrogen is left out": {"inert": 0},
        "you dose 2.86 g for each gram of nitrogen to be removed": 2.86 * excess,
        "you replace all the COD that was lost": lost_cod,
    }
    return Design(
        title="the least carbon",
        question=f"The chapter's plant has its wall, and runs on its mean load. Only {left}% of "
        "the sewage's biodegradable COD is left. What is the least carbon, in kg COD/d, that keeps "
        f"the total nitrogen within {limit} mg N/L?",
        answer=dose,
        from_model=True,
        unit="kg COD/d",
        safe="above",
        mistakes=Slips(least, slips),
        outcome=lambda chosen: f"That leaves {apart(total(chosen), limit, 1)} mg N/L in all.",
        hint=f"The chapter's `on_weak_sewage({left / 100}, dose)` gives the total nitrogen. Try "
        "doses, and close in on the limit.",
        solution=f"{math.ceil(dose):,} kg/d just does it. That is {dose / excess:.1f} g of COD for "
        "each gram of nitrogen removed. It is more than 2.86, because part of the carbon becomes "
        "cells, and part is burnt with oxygen.",
    )


def sign_it(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="would you sign it?",
        question="A colleague runs the chapter's design with ASM1's own constants, finds that it "
        "passes on a winter's day, and proposes to lower the safety factor. What do you reply, and "
        "what would you measure first?",
        hint="Which changed the ammonia more, the constants or the daily swing?",
        solution="The pass comes from the constants, not from the better model: ASM1's nitrifiers "
        "grow two thirds faster than those that we designed for, and neither rate was measured on "
        "this sewage. With the design's own rate the plant fails. So measure the nitrifiers' "
        "growth rate in winter, and the load hour by hour on several days. Ask too how the permit "
        "is sampled, since a grab sample in the afternoon reads far above the day's mean. If money "
        "is short, try a wall in the aerated zone before giving up any margin.",
    )


PROBLEMS = (one_change, waste_flow, morning_rise, least_carbon, sign_it)
