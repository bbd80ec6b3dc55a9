"""Exercises on removing nitrogen."""

from dataclasses import replace
from typing import Any

from sludgekit import nitrogen
from sludgekit._core.quantities import significant
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.literature.ekama import RAW_FEED, RAW_FLOW, SETTLED
from sludgekit.units import KG, MEGALITRE

__all__ = ["PROBLEMS"]


def _plant(**changes: Any) -> nitrogen.Design:
    usual: dict[str, Any] = {"feed": RAW_FEED, "flow": RAW_FLOW, "srt": 20, "temperature": 14}
    usual |= {"mu_max": 0.45, "anoxic_fraction": 0.4}
    return nitrogen.design(**usual | changes)


def more_pumping(draw: Draw) -> Prediction:
    low, high = draw((10, 20), (1, 2), (12, 24), (2, 4))
    before, after = _plant(recycle=low), _plant(recycle=high)
    change = float(after.nitrate / before.nitrate)
    reasons = {
        "It halves": "Doubling $a$ never doubles $1 + a + r$, even if the zone has food to spare.",
        "It falls, by less than half": "That needs an anoxic zone with potential to spare. Compare "
        "this recycle with the best one.",
        "It stays the same": "That would need a full anoxic zone, and a recycle with no oxygen.",
        "It rises": "The recycle does harm only once the anoxic zone is full. Is it full here?",
    }
    answer = "It rises" if change > 1 else "It falls, by less than half"
    return Prediction(
        title="more pumping",
        question="The chapter's plant runs at 20 d and 14 °C, with an anoxic fraction of 0.4. The "
        f"recycle ratio is doubled, from {low} to {high}. What happens to the effluent nitrate?",
        options=list(reasons),
        answer=answer,
        reasons=reasons,
        hint="Which of the two limits holds at each recycle?",
        solution=f"{answer}: from {before.nitrate:.1f} to {after.nitrate:.1f} mg N/L. The anoxic "
        f"zone is just full at a recycle of {before.best_recycle:.1f}.",
    )


def room_without_air(draw: Draw) -> Calculation:
    srt, cold, mu_max = draw(18, 16, 22), draw(12, 13, 15), draw(0.5, 0.45, 0.55)
    mu, decay = mu_max * 1.123 ** (cold - 20), 0.04 * 1.029 ** (cold - 20)
    answer = float(_plant(srt=srt, temperature=cold, mu_max=mu_max).max_anoxic_fraction)

    def largest(mu: float = mu, decay: float = decay, safety: float = 1.25) -> float:
        return 1 - safety * (decay + 1 / srt) / mu

    slips: dict[str, Any] = {
        "the growth rate is left at 20 °C": {"mu": mu_max},
        "the growth rate is corrected with the factor for decay": {"mu": mu_max * decay / 0.04},
        "the decay rate is left at 20 °C": {"decay": 0.04},
        "decay is left out": {"decay": 0},
        "the safety factor is left out": {"safety": 1},
        "you divide by the safety factor": {"safety": 1 / 1.25},
        "you give the aerated fraction": 1 - answer,
        "you give a percentage": 100 * answer,
    }
    return Calculation(
        title="room without air",
        question=f"A plant runs at a sludge age of {srt} d, and its coldest month is {cold} °C. At "
        f"20 °C its nitrifiers have $\\mu_{{max}}$ = {mu_max} per day. With a safety factor of "
        "1.25, what is the largest anoxic fraction?",
        answer=answer,
        unit="",
        tolerance=0.01,
        mistakes=Slips(largest, slips),
        hint="Correct both the growth rate and the decay rate for temperature first.",
        solution=f"At {cold} °C the nitrifiers grow at {mu:.4f} and decay at {decay:.4f} per day. "
        f"So $f_{{x,max}}$ = 1 − 1.25 × ({decay:.4f} + 1/{srt})/{mu:.4f} = {answer:.3f}.",
    )


def nitrate_left(draw: Draw) -> Calculation:
    anoxic, recycle, readily = draw(0.25, 0.2, 0.3), draw(5, 6, 7), draw(100, 80, 120)
    feed = replace(RAW_FEED, readily_cod=readily)
    plant = _plant(feed=feed, anoxic_fraction=anoxic, recycle=recycle)
    made = round(float(plant.nitrification_capacity), 1)
    active = round(float(plant.mass.active) / KG, -1)
    k2 = 0.101 * 1.08**-6
    recycled_oxygen = (2 * recycle + 1) / 2.86

    def left(burnt: float = 0.334, k2: float = k2, oxygen: float = recycled_oxygen) -> float:
        return made - burnt * readily / 2.86 - k2 * anoxic * active * KG / RAW_FLOW + oxygen

    slips: dict[str, Any] = {
        "the oxygen in the two recycles is left out": {"oxygen": 0},
        "that oxygen is not divided by 2.86": {"oxygen": 2 * recycle + 1},
        "the readily biodegradable COD is left out": {"burnt": 0},
        "the yield is not multiplied by 1.48": {"burnt": 0.55},
        "$K_2$ is left at 20 °C": {"k2": 0.101},
        "the slowly digested food is left out": {"k2": 0},
        "the anoxic zone is taken to remove all that it gets": made / (recycle + 2),
        "you give the denitrification potential": made - left(oxygen=0),
    }
    return Calculation(
        title="the nitrate that is left",
        question=f"A plant treats 15 ML/d at 14 °C, and nitrifies {made} mg N/L. It holds "
        f"{active:,.0f} kg VSS of active cells, with an anoxic fraction of {anoxic}. The feed has "
        f"{readily} mg/L of readily biodegradable COD. With $a$ = {recycle}, $r$ = 1 and the "
        "chapter's constants, what is the effluent nitrate, in mg N/L?",
        answer=float(plant.nitrate),
        unit="mg N/L",
        mistakes=Slips(left, slips),
        hint="Work out both limits, that of the pumps and that of the food, and take the larger.",
        solution=f"The pumps alone would leave {made / (recycle + 2):.1f} mg N/L. But the "
        f"potential is only {plant.denitrification_potential:.1f}, and oxygen takes "
        f"{recycled_oxygen:.1f} of that, so the zone leaves {plant.nitrate:.1f}.",
    )


def air_for_nitrogen(draw: Draw) -> Calculation:
    flow, tkn = draw(12, 8, 18), draw(55, 50, 60)
    plant = _plant(feed=replace(RAW_FEED, tkn=tkn), flow=flow * MEGALITRE, recycle=5)
    sludge, ammonia, nitrate = (
        round(float(x), 1) for x in (plant.sludge_nitrogen, plant.ammonia, plant.nitrate)
    )

    def net(
        sludge: float = sludge,
        passed: float = 1.8 + ammonia,
        nitrate: float = nitrate,
        back: float = 2.86,
    ) -> float:
        return flow * (4.57 * (made := tkn - sludge - passed) - back * (made - nitrate))

    slips: dict[str, Any] = {
        "the nitrogen in the waste sludge is nitrified too": {"sludge": 0},
        "the effluent's ammonia and inert nitrogen are nitrified too": {"passed": 0},
        "all the nitrate is denitrified": {"nitrate": 0},
        "nothing is given back": {"back": 0},
        "the oxygen given back is added": {"back": -2.86},
        "you give the oxygen that is given back": net(back=0) - net(),
        "you give the oxygen for each cubic metre of feed": net() / flow,
    }
    return Calculation(
        title="air for the nitrogen",
        question=f"A feed of {flow} ML/d has {tkn} mg N/L of TKN, and the waste sludge takes "
        f"{sludge} of that. The effluent has {ammonia} mg N/L of ammonia, 1.8 of inert nitrogen "
        f"and {nitrate} of nitrate. How much oxygen does the nitrogen need, after what "
        "denitrification gives back, in kg O₂/d?",
        answer=net(),
        unit="kg O₂/d",
        mistakes=Slips(net, slips),
        hint="Find how much is nitrified, and how much of that becomes gas. 1 mg/L is 1 kg/ML.",
        solution=f"Nitrifying {tkn - sludge - 1.8 - ammonia:.1f} mg N/L takes {net(back=0):,.0f} "
        f"kg/d. All but {nitrate} mg N/L of it is denitrified, which gives back "
        f"{net(back=0) - net():,.0f}. That leaves {net():,.0f} kg O₂/d.",
    )


def a_tighter_permit(draw: Draw) -> Design:
    limit, anoxic, cold = draw(1.0, 0.8, 1.2), draw(0.35, 0.3, 0.4), draw(14, 13, 15)
    cooling = 1.123 ** (cold - 20)
    answer = float(nitrogen.least_srt(cold, 0.45, anoxic, ammonia=limit))

    def age(
        mu: float = 0.45 * cooling,
        aerated: float = 1 - anoxic,
        margin: float = 1 + cooling / limit,
        decay: float = 0.04 * 1.029 ** (cold - 20),
    ) -> float:
        return 1 / (aerated * mu / margin - decay)

    def outcome(srt: float) -> str:
        ammonia = float(_plant(srt=srt, temperature=cold, anoxic_fraction=anoxic).ammonia)
        return f"The effluent would have {apart(ammonia, limit, 1)} mg N/L of ammonia."

    slips: dict[str, Any] = {
        "the growth rate is left at 20 °C": {"mu": 0.45},
        "the nitrifiers grow in the anoxic zone too": {"aerated": 1},
        "you give the age of washout": {"margin": 1},
        "you use the usual safety factor, and not the permit": {"margin": 1.25},
        "$K_N$ is left at 20 °C": {"margin": 1 + 1 / limit},
        "decay is left out": {"decay": 0},
    }
    return Design(
        title="a tighter permit",
        question=f"The chapter's plant has an anoxic fraction of {anoxic}, and its coldest month "
        f"is {cold} °C. What is the least sludge age that keeps the effluent ammonia down to "
        f"{limit} mg N/L, in days?",
        answer=answer,
        unit="d",
        safe="above",
        mistakes=Slips(age, slips),
        outcome=outcome,
        hint="Put the limit into the nitrifiers' balance, and solve it for the sludge age. "
        "`nitrogen.least_srt` will check you.",
        solution=f"With $K_N$ = {cooling:.3f} mg N/L, the nitrifiers grow at "
        f"{limit / (cooling + limit):.1%} of their greatest rate, and only in the aerated part. "
        f"After decay, $1/\\theta_c$ is {1 / answer:.4f} per day, so {significant(answer)} d.",
    )


def primary_settling(draw: Draw) -> OpenQuestion:
    settled = replace(RAW_FEED, water=SETTLED, tkn=51)
    before, after = _plant(), _plant(feed=settled)
    return OpenQuestion(
        title="settle it first?",
        question="A colleague wants to add a primary settling tank, to free room in the reactor. "
        "The feed would become `ekama.SETTLED`, with a TKN of 51 mg N/L and its other values "
        "unchanged. At 20 d, 14 °C and an anoxic fraction of 0.4, what would that do to the "
        "nitrogen, and what do you advise?",
        hint="Compare what happens to the nitrification capacity and to the potential.",
        solution=f"The sludge mass falls by {1 - after.mass.tss / before.mass.tss:.0%}. But less "
        "nitrogen leaves in the waste sludge, so about as much is nitrified as before "
        f"({after.nitrification_capacity:.1f} mg N/L against {before.nitrification_capacity:.1f}). "
        f"Meanwhile the potential falls from {before.denitrification_potential:.1f} to "
        f"{after.denitrification_potential:.1f}, as there is less food. The effluent rises from "
        f"{before.total_nitrogen_with(15):.1f} to {after.total_nitrogen_with(15):.1f} mg N/L, with "
        "15 mg/L of solids, and breaks the permit. Spend some of the freed room on an older sludge "
        "with a larger anoxic zone, or bypass the tank in winter.",
    )


PROBLEMS = [
    more_pumping,
    room_without_air,
    nitrate_left,
    air_for_nitrogen,
    a_tighter_permit,
    primary_settling,
]
