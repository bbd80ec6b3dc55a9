"""Chapter 3: design under oxygen and solids limits."""

from dataclasses import replace

from sludgekit import constrained
from sludgekit.course.problem import Calculation, Design, Draw, OpenQuestion, Prediction
from sludgekit.literature.oxygen_example import LIMITS, PROCESS
from sludgekit.units import KG


def better_aerators(draw: Draw) -> Prediction:
    limits = replace(LIMITS, ammonia=draw(0.6, 0.5, 1.0, 3.0))
    before = constrained.smallest_tank(PROCESS, limits)
    after = constrained.smallest_tank(PROCESS, replace(limits, oxygen_supply=2400))
    saving = float(1 - after.volume / before.volume)
    outcomes = ["stays the same", "shrinks, but by less than half", "halves"]
    return Prediction(
        title="better aerators",
        question=f"The chapter's plant must meet {limits.ammonia} mg/L of ammonia. A supplier "
        "offers aerators that give 2,400 mg/L/d in place of 1,200. The smallest tank:",
        options=outcomes,
        answer=outcomes[(saving > 0.001) + (saving > 0.499)],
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
    in_cells = constrained.OXYGEN_PER_NITROGEN * float(fate.cell_nitrogen)
    to_daily = process.flow / KG
    return Calculation(
        title="the daily oxygen",
        question=f"A plant treats {process.flow:,} m³/d with {process.cod} mg/L of COD and "
        f"{process.ammonia} mg/L of ammonia nitrogen, at a sludge age of {srt} d. With the "
        "chapter's constants, how much oxygen does it use, in kg/d?",
        answer=(carbon + nitrogen) * to_daily,
        unit="kg/d",
        mistakes={
            "nitrification is left out": carbon * to_daily,
            "the nitrogen in cells is nitrified too": (carbon + nitrogen + in_cells) * to_daily,
            "all the COD removed is oxidised, with none left as sludge": (
                process.cod - float(fate.substrate) + nitrogen
            )
            * to_daily,
        },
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
        return (
            f"At the sludge age needed, that tank holds {best.solids * crowding:,.0f} mg/L and "
            f"takes {best.oxygen_uptake * crowding:,.0f} mg/L/d of oxygen."
        )

    return Design(
        title="a tank for winter",
        question=f"A colder town has {process.flow:,} m³/d of the same wastewater. Its nitrifiers "
        f"have $\\mu_{{max}}$ = {nitrifiers.mu_max} /d, and the other constants are unchanged. The "
        f"limits are {limits.ammonia} mg/L of ammonia, {limits.solids:,} mg/L of MLVSS and 1,200 "
        "mg/L/d of oxygen. What is the least volume, in m³?",
        answer=float(best.volume),
        unit="m³",
        mistakes={
            "you size for oxygen alone": float(best.volume_for_oxygen),
            "the solids are left as COD, not turned into VSS": float(best.volume)
            * process.cod_per_vss,
            "the debris is left out": float(best.volume)
            / (1 + process.debris_fraction * process.heterotrophs.decay * float(best.srt)),
        },
        outcome=outcome,
        hint="Find the sludge age from the ammonia limit. Then work out both volumes at that age.",
        solution=f"The ammonia needs {best.srt:.1f} d. There the oxygen needs "
        f"{best.volume_for_oxygen:,.0f} m³ and the solids {best.volume_for_solids:,.0f} m³; take "
        f"the larger. With the chapter's faster nitrifiers, {in_summer.volume:,.0f} m³ would do.",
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
