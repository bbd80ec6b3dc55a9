"""Chapter 3: design under oxygen and solids limits."""

import math
from dataclasses import replace
from typing import Any

from sludgekit import constrained
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.literature.oxygen_example import LIMITS, PROCESS
from sludgekit.units import KG

__all__ = ["PROBLEMS"]


def better_aerators(draw: Draw) -> Prediction:
    limits = replace(LIMITS, ammonia=draw(0.6, 0.5, 1.0, 3.0))
    before = constrained.smallest_tank(PROCESS, limits)
    after = constrained.smallest_tank(PROCESS, replace(limits, oxygen_supply=2400))
    saving = float(1 - after.volume / before.volume)
    reasons = {
        "stays the same": "That holds only where the solids set the volume. This ammonia limit "
        "allows a young sludge, and there is so little of it that the oxygen needs more room.",
        "shrinks, but by less than half": "That holds only where the oxygen sets the volume. This "
        "ammonia limit needs an old sludge, and there is so much of it that it needs more room.",
        "halves": "Only the volume for oxygen halves. The tank must still hold the solids.",
    }
    return Prediction(
        title="better aerators",
        question=f"The chapter's plant must meet {limits.ammonia} mg/L of ammonia. A supplier "
        "offers aerators that give 2,400 mg/L/d in place of 1,200. The smallest tank:",
        options=list(reasons),
        answer=list(reasons)[(saving > 0.001) + (saving > 0.499)],
        reasons=reasons,
        hint="Which sludge age does the ammonia need, and which curve is the higher one there?",
        solution=f"At {before.srt:.1f} d the oxygen needs {before.volume_for_oxygen:,.0f} m³ and "
        f"the solids need {before.volume_for_solids:,.0f} m³. The new aerators halve the first "
        f"figure only, and the larger one still decides: {after.volume:,.0f} m³.",
    )


def daily_oxygen(draw: Draw) -> Calculation:
    process = replace(
        PROCESS,
        flow=draw(20_000, 15_000, 25_000),
        cod=draw(300, 280, 350),
        ammonia=draw(35, 40, 45),
    )
    srt = draw(10, 7, 12)
    fate = constrained.convert(process, srt)
    carbon, nitrogen = float(fate.carbon_oxygen), float(fate.nitrogen_oxygen)
    to_daily = process.flow / KG
    cells, observed = process.heterotrophs, float(fate.observed_yield)
    removed = process.cod - float(fate.substrate)

    def oxygen(
        y: float = observed,
        oxidised: float | None = None,
        content: float = process.nitrogen_content,
        per_nitrogen: float = constrained.OXYGEN_PER_NITROGEN,
    ) -> float:
        nitrified = process.ammonia - float(fate.ammonia) - content * y * removed
        for_cod = (1 - y if oxidised is None else oxidised) * removed
        return (for_cod + per_nitrogen * nitrified) * to_daily

    slips = {
        "nitrification is left out": {"per_nitrogen": 0},
        "the factor 4.57 is left out": {"per_nitrogen": 1},
        "the nitrogen in cells is nitrified too": {"content": 0},
        "the oxygen for COD is left out": {"oxidised": 0},
        "all the COD removed is oxidised, with none left as sludge": {"oxidised": 1},
        "you take $Y_{obs}$ for the share oxidised, not $1 - Y_{obs}$": {"oxidised": observed},
        "the yield, already in COD, is multiplied by 1.42": {"oxidised": 1 - 1.42 * observed},
        "the true yield is used in place of the observed one": {"y": cells.growth_yield},
        "the debris is left out of the yield": {"y": cells.growth_yield / (1 + cells.decay * srt)},
        "you give the oxygen for each litre, in mg": carbon + nitrogen,
    }
    return Calculation(
        title="the daily oxygen",
        question=f"A plant treats {process.flow:,} m³/d with {process.cod} mg/L of COD and "
        f"{process.ammonia} mg/L of ammonia nitrogen, at a sludge age of {srt} d. With the "
        "chapter's constants, how much oxygen does it use, in kg/d?",
        answer=(carbon + nitrogen) * to_daily,
        unit="kg/d",
        mistakes=Slips(oxygen, slips),
        hint="Follow steps 2, 6, 8 and 17. You do not need the volume.",
        solution=f"$Y_{{obs}}$ = {fate.observed_yield:.3f}, so the COD takes {carbon:.0f} mg/L. "
        f"Cells take {fate.cell_nitrogen:.1f} mg/L of nitrogen and {fate.ammonia:.1f} is left, so "
        f"{fate.nitrate:.1f} is nitrified, which takes {nitrogen:.0f} mg/L. In all, that is "
        f"{(carbon + nitrogen) * to_daily:,.0f} kg/d.",
    )


def winter_tank(draw: Draw) -> Design:
    nitrifiers = replace(PROCESS.nitrifiers, mu_max=draw(0.5, 0.45, 0.55))
    process = replace(PROCESS, nitrifiers=nitrifiers, flow=draw(30_000, 20_000, 40_000))
    limits = replace(LIMITS, ammonia=draw(1.5, 1.2, 1.4), solids=draw(3000, 2500))
    best = constrained.smallest_tank(process, limits)
    in_summer = constrained.smallest_tank(replace(process, nitrifiers=PROCESS.nitrifiers), limits)

    def outcome(chosen: float) -> str:
        if chosen <= 0:
            raise ValueError("a volume must be positive.")
        crowding = best.volume / chosen
        held = apart(best.solids * crowding, limits.solids)
        return (
            f"At the sludge age needed, that tank holds {held} mg/L and "
            f"takes {best.oxygen_uptake * crowding:,.0f} mg/L/d of oxygen."
        )

    def size(srt: Any = best.srt, **changes: Any) -> Any:
        return constrained.size(replace(process, **changes), limits, srt).volume_for_solids

    slips = {
        "the solids are left as COD, not turned into VSS": {"cod_per_vss": 1},
        "the solids are multiplied by 1.42, not divided": {"cod_per_vss": 1 / process.cod_per_vss},
        "the debris is left out": {"debris_fraction": 0},
        "the heterotrophs' decay is left out": {
            "heterotrophs": replace(PROCESS.heterotrophs, decay=0)
        },
        "the nitrifiers' decay is left out": {"srt": 1 / nitrifiers.rate(limits.ammonia)},
        "the nitrifiers grow at their fastest": {"srt": 1 / (nitrifiers.mu_max - nitrifiers.decay)},
        "you keep the chapter's flow": {"flow": PROCESS.flow},
        "you keep the chapter's faster nitrifiers": in_summer.volume,
        "you size for oxygen alone": best.volume_for_oxygen,
        "the two volumes are added": best.volume_for_oxygen + best.volume_for_solids,
    }
    return Design(
        title="a tank for winter",
        question=f"A colder town has {process.flow:,} m³/d of the same wastewater. Its nitrifiers "
        f"have $\\mu_{{max}}$ = {nitrifiers.mu_max} /d, and the other constants are unchanged. The "
        f"limits are {limits.ammonia} mg/L of ammonia, {limits.solids:,} mg/L of MLVSS and 1,200 "
        "mg/L/d of oxygen. What is the least volume, in m³?",
        answer=float(best.volume),
        unit="m³",
        mistakes=Slips(size, slips),
        safe="above",
        outcome=outcome,
        hint="Find the sludge age from the ammonia limit. Then work out both volumes at that age.",
        solution=f"The ammonia needs {best.srt:.1f} d. There the oxygen needs "
        f"{best.volume_for_oxygen:,.0f} m³ and the solids {math.ceil(best.volume_for_solids):,} "
        "m³; take the larger. With the chapter's faster nitrifiers, "
        f"{in_summer.volume:,.0f} m³ would do.",
    )


def which_to_build(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="which would you build?",
        question="Your client has seen that the 5 d tank meets every limit, and is much smaller "
        "than the 8 d one. Write three or four sentences of advice. What would you measure first?",
        hint="Which limits does the 5 d tank meet exactly? Which inputs are the least certain?",
        solution="The 5 d tank sits on both the ammonia and the oxygen limit, for a steady feed "
        "at one temperature. A cold week, a morning peak or a wrong constant puts it in breach, "
        "and a tank is hard to enlarge afterwards. A margin is needed, but it should be chosen, "
        "not inherited: find the smallest tank for the winter growth rate and the peak load. So "
        "measure the nitrifiers' growth rate in this wastewater at its coldest, the daily peak of "
        "ammonia, and the inert solids that the model leaves out.",
    )


PROBLEMS = (better_aerators, daily_oxygen, winter_tank, which_to_build)
