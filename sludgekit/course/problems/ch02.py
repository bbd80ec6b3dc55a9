"""Chapter 2: the stirred tank with recycle."""

import math

import numpy as np

from sludgekit import cstr
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims
from sludgekit.kinetics import Monod
from sludgekit.units import KG

__all__ = ["PROBLEMS"]

_GROWTH = Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
_CONSTANTS = "Take $\\mu_{max}$ = 2.4 /d, $K_s$ = 100 mg/L, $k_d$ = 0.048 /d and $Y$ = 0.5."


def one_change(draw: Draw) -> Prediction:
    plant = {"feed": draw(200, 150, 180, 220), "srt": draw(6, 5, 8, 10), "hrt": 0.25}
    doubled, event, biomass_why = draw(
        (
            "feed",
            "A brewery opens, and the feed's strength doubles at the same sludge age",
            "More food is removed from each m³, and the cells made from it stay just as long.",
        ),
        (
            "hrt",
            "A second tank is built, which doubles the volume at the same sludge age",
            "The same food and sludge age keep the same mass of cells, now in twice the water.",
        ),
        (
            "srt",
            "The operator wastes less, which doubles the sludge age",
            "Each day's growth now stays twice as long, and decay takes only part of that gain.",
        ),
    )
    before = cstr.steady_state(_GROWTH, **plant)
    after = cstr.steady_state(_GROWTH, **plant | {doubled: 2 * plant[doubled]})
    outcomes = {
        (1, 1): "both the effluent substrate and the biomass concentration are higher",
        (-1, 1): "the effluent substrate is lower, and the biomass concentration is higher",
        (0, 1): "the effluent substrate is the same, and the biomass concentration is higher",
        (0, -1): "the effluent substrate is the same, and the biomass concentration is lower",
        (-1, -1): "both are lower",
    }
    changes = np.round([after.substrate - before.substrate, after.biomass - before.biomass], 6)
    substrate_why = {
        1: "A higher $S$ would make the cells grow faster than they are wasted and decay.",
        0: "At the same $S$ the cells would grow as fast as before, but fewer now need replacing.",
        -1: "At a lower $S$ the cells would grow too slowly to make up for wasting and decay, "
        "which take the same share of them as before.",
    }
    return Prediction(
        title="one change",
        question=f"A Monod tank is fed {plant['feed']} mg/L, at a sludge age of {plant['srt']} d. "
        f"{event}. The flow is unchanged. Once the tank is steady again:",
        **claims(outcomes, np.sign(changes).tolist(), substrate_why, biomass_why),
        hint="Look for what has changed in the equation for $S$, and then in the one for $X$.",
        solution="The sludge age alone fixes the growth rate, and so $S$: it was "
        f"{before.substrate:.1f} mg/L and is now {after.substrate:.1f}. $X$ is in proportion to "
        "$(S_0 - S)/\\theta$, and rises with $\\theta_c$. In the chapter's tank it goes from "
        f"{before.biomass:,.0f} to {after.biomass:,.0f} mg/L.",
    )


def true_sludge_age(draw: Draw) -> Calculation:
    volume, biomass = draw(3000, 2600, 3400), draw(2500, 2200, 2800)
    flow, waste, underflow, effluent = 12_000, draw(80, 70, 90, 100), 8000, draw(15, 12, 18)

    def days(held: float = biomass, wasted: float = underflow, lost: float = effluent) -> float:
        return volume * held / (waste * wasted + (flow - waste) * lost)

    age = days()
    slips = {
        "the solids in the effluent are left out": {"lost": 0},
        "the solids in the effluent are subtracted, not added": {"lost": -effluent},
        "the wasted solids are left out": {"wasted": 0},
        "the waste is taken at the tank's concentration": {"wasted": biomass},
        "the tank is taken at the return sludge's concentration": {"held": underflow},
        "you divide the volume by the waste flow": volume / waste,
        "you work out the hydraulic retention time": volume / flow,
    }
    return Calculation(
        title="the true sludge age",
        question=f"A {volume:,} m³ tank holds {biomass:,} mg/L and treats {flow:,} m³/d. The "
        f"operator wastes {waste} m³/d of return sludge at {underflow:,} mg/L, and the effluent "
        f"carries {effluent} mg/L of solids. What is the sludge age, in days?",
        answer=age,
        unit="d",
        mistakes=Slips(days, slips),
        hint="Divide the solids in the tank by those that leave in a day, by both outlets.",
        solution=f"The tank holds {volume * biomass / KG:,.0f} kg. Each day "
        f"{waste * underflow / KG:,.0f} kg is wasted and {(flow - waste) * effluent / KG:,.0f} kg "
        f"goes over the weir, so $\\theta_c$ = {age:.1f} d.",
    )


def washout_age(draw: Draw) -> Calculation:
    growth = Monod(draw(1.2, 1.0, 1.4, 1.6), draw(80, 60, 100), decay=draw(0.1, 0.08, 0.12))
    feed = draw(120, 100, 140)
    age, rate = float(cstr.washout_srt(growth, feed)), float(growth.rate(feed))
    slips = {
        "decay is left out": {"decay": 0},
        "decay is added to growth, not subtracted": {"decay": -growth.decay},
        "the cells grow at $\\mu_{max}$": {"rate": growth.mu_max},
        "$S$ and $K_s$ are swapped": {"rate": growth.mu_max - rate},
        "you divide by $K_s$ alone": {"rate": growth.mu_max * feed / growth.half_saturation},
        "decay is subtracted after inverting": 1 / rate - growth.decay,
        "you give the net growth rate, and do not invert it": 1 / age,
        "you give the doubling time": math.log(2) * age,
    }
    return Calculation(
        title="the edge of washout",
        question=f"In winter a sludge has $\\mu_{{max}}$ = {growth.mu_max} /d, $K_s$ = "
        f"{growth.half_saturation} mg/L and $k_d$ = {growth.decay} /d. The feed holds {feed} mg/L. "
        "Below what sludge age, in days, does it wash out?",
        answer=age,
        unit="d",
        mistakes=Slips(lambda rate=rate, decay=growth.decay: 1 / (rate - decay), slips),
        hint="At the edge, the tank is full of untreated feed. How fast do cells grow in that?",
        solution=f"$\\mu(S_0)$ = {rate:.3f} /d, so $\\theta_c = 1/(\\mu - k_d)$ = {age:.2f} d.",
    )


def tank_volume(draw: Draw) -> Design:
    flow, feed = draw(15_000, 12_000, 18_000, 20_000), draw(220, 200, 260)
    target, solids = draw(8, 7, 9, 10), draw(2500, 2200, 3000)
    srt = float(cstr.washout_srt(_GROWTH, target))
    chemostat = cstr.steady_state(_GROWTH, feed, srt, hrt=srt)
    volume = float(chemostat.biomass) * flow * srt / solids

    def size(
        age: float = srt,
        decay: float = _GROWTH.decay,
        y: float = _GROWTH.growth_yield,
        removed: float = feed - target,
        solids: float = solids,
    ) -> float:
        return flow * age * y * removed / (1 + decay * age) / solids

    def outcome(chosen: float) -> str:
        tank = cstr.steady_state(_GROWTH, feed, srt, hrt=chosen / flow)
        held = apart(tank.biomass, solids)
        return f"At the sludge age needed, that tank would hold {held} mg/L."

    slips = {
        "the true yield is used in place of the observed one": {"decay": 0},
        "decay is left out of the sludge age": {"age": 1 / _GROWTH.rate(target)},
        "you take the sludge age of washout": {"age": cstr.washout_srt(_GROWTH, feed)},
        "the yield is left out": {"y": 1},
        "the effluent's substrate is not subtracted": {"removed": feed},
        "the biomass is in kg/m³ while the feed is in mg/L": {"solids": solids / KG},
        "the water is held for a whole sludge age": flow * srt,
        "you give the retention time in days": volume / flow,
        "you give the mass of biomass in kg": volume * solids / KG,
    }
    return Design(
        title="size the tank",
        question=f"A town sends {flow:,} m³/d at {feed} mg/L. The effluent substrate may be "
        f"{target} mg/L, and the biomass no more than {solids:,} mg/L. {_CONSTANTS} What is the "
        "least tank volume, in m³?",
        answer=volume,
        unit="m³",
        mistakes=Slips(size, slips),
        safe="above",
        outcome=outcome,
        hint="First find the sludge age that gives this $S$. Then solve the equation for $X$ for "
        "$\\theta$.",
        solution=f"$1/\\theta_c = \\mu(S) - k_d$ gives {srt:.2f} d. The tank must hold "
        f"$Q\\,\\theta_c Y (S_0 - S)/(1 + k_d \\theta_c)$ = {volume * solids / KG:,.0f} kg of "
        f"biomass, which at {solids:,} mg/L takes {math.ceil(volume):,} m³.",
    )


def never_waste(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="why waste at all?",
        question="Sludge is costly to dispose of, and an older sludge gives a cleaner effluent. A "
        "manager proposes to stop wasting. What does this chapter's model predict, and what would "
        "happen at a real plant?",
        hint="Let $\\theta_c$ grow without limit in the equation for $X$. What does the model take "
        "for granted about the clarifier, and about decayed cells?",
        solution="In the model, the biomass climbs until decay cancels growth, at "
        "$X = Y(S_0 - S)/(k_d \\theta)$, and the effluent improves only a little. That is several "
        "times the usual concentration. A real sludge also gathers debris and inert solids, which "
        "never decay, so it has no such ceiling. The oxygen demand rises, the clarifier overloads, "
        "and the plant wastes its sludge after all: over the weir and into the river.",
    )


PROBLEMS = (one_change, true_sludge_age, washout_age, tank_volume, never_waste)
