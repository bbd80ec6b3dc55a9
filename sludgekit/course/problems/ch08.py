"""Chapter 8: BOD decay along a tank."""

import math
from typing import Any

from sludgekit import fitting
from sludgekit.bod_decay import plug_flow
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart, claims
from sludgekit.literature.pan import runs
from sludgekit.units import HOUR, LITRE, MINUTE

__all__ = ["PROBLEMS"]


def a_correction(draw: Draw) -> Prediction:
    run = runs.plant()[draw("1979-06-04", "1979-06-03", "1979-06-14")]
    times, bod = run.times[1:], run.bod[1:]
    news, corrected, t_why, r_why = draw(
        (
            "the flow was twice what you thought",
            (times / 2, bod),
            "Every travel time is halved, so the same fall in BOD takes half as long.",
            "Only the scale of the time axis has changed, and $r$ knows no scale. So a good fit "
            "can never show that the times are right.",
        ),
        (
            "a dilution was forgotten, and every BOD should be doubled",
            (times, 2 * bod),
            "On a logarithmic axis every point rises by the same step, so the slope is as it was.",
            "The points lie about the line just as before, and only $S_0$ changes.",
        ),
        (
            "the dilution water added 6 mg/L to every BOD",
            (times, bod - 6),
            "On a logarithmic axis the low values drop further than the high ones, which tilts "
            "the line.",
            "Steps of unequal size bend the row of points, so it fits a line differently.",
        ),
    )
    before, after = run.bod_fit(), fitting.first_order(*corrected)
    t_moves = not math.isclose(after.time_constant, before.time_constant)
    r_moves = not math.isclose(after.r, before.r)
    outcomes = {
        (True, True): "both $T$ and $r$ change",
        (False, True): "$T$ stays, and $r$ changes",
        (True, False): "$T$ changes, and $r$ stays",
        (False, False): "both $T$ and $r$ stay",
    }
    return Prediction(
        title="a correction",
        question=f"You fit points 2 to 7 of the plant run of {run.date}. Then you learn that "
        f"{news}. You correct the data, and fit again.",
        **claims(outcomes, (t_moves, r_moves), t_why, r_why),
        hint="Sketch ln S against time. Does the correction shift the points, stretch them, or "
        "change their pattern?",
        solution=f"Before, $T$ = {before.time_constant / HOUR:.2f} h and $r = {before.r:.4f}$. "
        f"After, $T$ = {after.time_constant / HOUR:.2f} h and $r = {after.r:.4f}$. "
        f"{t_why} {r_why}",
    )


def travel_time(draw: Draw) -> Calculation:
    volume = draw(60, 45, 50, 75)
    feed = draw(14, 10, 12, 16, 20)
    ratio = draw(0.5, 0.75, 1.0)
    share = draw(0.4, 0.25, 0.6, 0.8)
    time = share * volume * LITRE / ((1 + ratio) * feed * LITRE / HOUR) / MINUTE

    def minutes(through: float = (1 + ratio) * feed, share: float = share) -> float:
        return 60 * share * volume / through

    slips = {
        "the return flow is left out": {"through": feed},
        "only the return flow is counted": {"through": ratio * feed},
        "the recycle ratio is added as if it were a flow": {"through": feed + ratio},
        "the time is multiplied by $1 + r$, not divided": {"through": feed / (1 + ratio)},
        "you take the whole length of the tank": {"share": 1},
        "you measure from the outlet": {"share": 1 - share},
    }
    return Calculation(
        title="from distance to time",
        question=f"A baffled pilot tank holds {volume} L. It takes {feed} L/h of feed at a recycle "
        f"ratio of {ratio}. What is the travel time, in minutes, to a tap {share:.0%} of the way "
        "along it?",
        answer=time,
        unit="min",
        mistakes=Slips(minutes, slips),
        hint="The feed and the return sludge travel along the tank together.",
        solution=f"The flow along the tank is {1 + ratio} × {feed} = {(1 + ratio) * feed:g} L/h. "
        f"It passes the {share * volume:g} L before the tap in {time:.1f} min.",
    )


def time_constant(draw: Draw) -> Calculation:
    inlet = draw(130, 110, 120, 145)
    scale = draw(1.0, 0.8, 0.9)
    steepness = draw(1.0, 0.8, 0.9, 1.15, 1.3)
    minutes = [0, 30, 60, 90, 120, 150]
    later = [round(70 * scale * share**steepness) for share in (0.8, 0.6, 0.49, 0.36, 0.29)]
    times, bod = [minute * MINUTE for minute in minutes], [inlet, *later]
    fit = fitting.first_order(times[1:], bod[1:])
    hours = fit.time_constant / HOUR

    def fitted(first: int = 1, base: float = math.e, fall: float = 1) -> float:
        constant = fitting.first_order(times[first:], bod[first:]).time_constant
        return fall * math.log(base) * constant / HOUR

    slips = {
        "the inlet sample is kept": {"first": 0},
        "you use the slope of log₁₀ S in place of ln S": {"base": 10},
        "you give the half-life": {"fall": math.log(2)},
        "you use only the inlet and the last sample": 2.5 / math.log(inlet / later[-1]),
        "you give the rate per hour, and do not invert it": 1 / hours,
        "you give the rate per day, and do not invert it": 1 / fit.time_constant,
        "you give the rate per minute, and do not invert it": MINUTE / fit.time_constant,
    }
    return Calculation(
        title="fit a time constant",
        question=f"In an invented run, samples at {minutes} minutes have a BOD₅ of {bod} mg/L. "
        "Find the time constant of the decay that follows biosorption, in hours.",
        answer=hours,
        from_model=True,
        unit="h",
        mistakes=Slips(fitted, slips),
        hint="Leave out the first sample. `fitting.first_order` takes its times in days.",
        solution=f"Least squares on ln S over the last five samples gives a slope of "
        f"−{1 / hours:.3f} per hour, so $T$ = {hours:.2f} h. The line starts at "
        f"{fit.initial:.0f} mg/L, well below the inlet's {inlet}.",
    )


def tank_volume(draw: Draw) -> Design:
    flow = draw(8000, 6000, 10_000, 12_000)
    ratio = draw(0.5, 0.4, 0.75)
    inlet = draw(110, 100, 130)
    hours = draw(2.0, 1.6, 2.4)
    sorbed, target = 0.45, 15
    start = (1 - sorbed) * inlet
    through = (1 + ratio) * flow

    def size(through: float = through, start: float = start, folds: Any = math.log) -> float:
        return through * hours * HOUR * folds(start / target)

    volume = size()

    def outcome(chosen: float) -> str:
        if chosen <= 0:
            return "A tank needs a positive volume."
        left = plug_flow(start, hours * HOUR, chosen / through)
        return f"That tank would leave {apart(left, target, 1)} mg/L."

    slips = {
        "the return flow is left out": {"through": flow},
        "only the return flow is counted": {"through": ratio * flow},
        "biosorption is left out": {"start": inlet},
        "the decay starts from the 45% that is sorbed": {"start": sorbed * inlet},
        "the BOD is diluted by the return flow a second time": {"start": start / (1 + ratio)},
        "the tank is taken as completely mixed": {"folds": lambda fall: fall - 1},
        "you hold the water for one time constant": {"folds": lambda fall: 1},
        "you use log₁₀ in place of ln": {"folds": math.log10},
        "you give the time in hours": volume / through / HOUR,
    }
    return Design(
        title="size a plug-flow tank",
        question=f"A plant treats {flow:,} m³/d at a recycle ratio of {ratio}. Feed and return "
        f"sludge, once mixed, have a BOD₅ of {inlet} mg/L. Biosorption takes {sorbed:.0%} of that "
        f"at once, and the rest decays with $T$ = {hours} h. What volume, in m³, brings it down "
        f"to {target} mg/L?",
        answer=volume,
        unit="m³",
        mistakes=Slips(size, slips),
        safe="above",
        outcome=outcome,
        hint="Solve $S = S_0 e^{-t/T}$ for the time. Then ask what flow must stay that long.",
        solution=f"The decay starts from {start:.1f} mg/L, and needs $t = T \\ln(S_0/S)$ = "
        f"{volume / through / HOUR:.2f} h. At {through:,.0f} m³/d that is "
        f"{math.ceil(volume):,} m³.",
    )


def missing_solids(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="the missing solids",
        question="The plant's samples say that half the MLSS vanishes between inlet and outlet. "
        "You have one day on site. What would you measure to find out why?",
        hint="List the ways a solids balance can seem to fail: place, time and method.",
        solution="Sample at several depths at each point: if solids gather near the floor, the "
        "mixing is too weak and one sample does not stand for the section. Measure the flow and "
        "solids of the feed, the return sludge and the outlet weir, and see whether they balance; "
        "if so, the inlet sample was rich in unmixed return sludge. Repeat through the day, since "
        "samples taken together belong to water that entered hours apart. Add a pulse of tracer "
        "as well: it gives the true travel time, and shows how near the tank is to plug flow.",
    )


PROBLEMS = (a_correction, travel_time, time_constant, tank_volume, missing_solids)
