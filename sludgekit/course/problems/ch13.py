"""Chapter 13: a storm arrives."""

import math
from bisect import bisect
from functools import cache, partial

import numpy as np

from sludgekit import clarifier, cstr, dynamics
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.dynamics import BurgerDiehl, Conditions, Plant, Takacs, pulse
from sludgekit.literature.heydweiller import GROWTH
from sludgekit.units import HOUR, KG

__all__ = ["PROBLEMS"]

_CLARIFIER = BurgerDiehl(Takacs(), area=400, depth=3)
_DRY = Conditions(flow=10_000, feed=300, return_flow=6000, waste_flow=80)


@cache
def _dry_weather(stages: int) -> dynamics.State:
    return dynamics.steady_state(Plant(GROWTH, _CLARIFIER, 4000, stages), _DRY)


def more_return(draw: Draw) -> Prediction:
    return_flow = draw(12_000, 10_000, 14_000)
    before = _dry_weather(1)
    after = dynamics.steady_state(before.plant, _DRY.but(return_flow=return_flow))
    change = after.mlss / before.mlss - 1
    reasons = {
        "more than 10% thinner": "The underflow is thinner, but the return only moves sludge "
        "round the plant. To thin the mixed liquor for good, more solids would have to leave.",
        "within 10% of what it was": "That would hold if the same mass were wasted each day. But "
        "the pump draws the same volume, from an underflow whose concentration has changed.",
        "more than 10% thicker": "That would take a large fall in the mass wasted each day.",
    }
    options = list(reasons)
    return Prediction(
        title="the pumps are left on",
        question="After a storm, the return flow of this chapter's plant is left at "
        f"{return_flow:,} m³/d instead of 6,000. The waste pump still draws 80 m³/d from the "
        "underflow. Two dry months later, the mixed liquor is:",
        options=draw(options, options[::-1]),
        answer=options[int(np.digitize(change, [-0.1, 0.1]))],
        reasons=reasons,
        hint="What does more return flow do to $X_u$? And what does the waste pump then remove?",
        solution="A faster underflow is thinner, so the same waste flow removes less sludge. The "
        f"sludge age goes from {before.sludge_age:.0f} to {after.sludge_age:.0f} days, and the "
        f"mixed liquor changes by {change:+.0%}. The next storm will find more to wash out.",
    )


def filling_rate(draw: Draw) -> Calculation:
    flow = draw(24_000, 22_000, 26_000, 28_000)
    return_flow = draw(5000, 4000, 4500)
    mlss = draw(2800, 2600, 2700)
    area, sludge = 400, Takacs().hindered

    def piling(inflow: float = flow + return_flow, drawn: float = return_flow) -> float:
        limit = float(clarifier.limiting_flux(sludge, drawn / area).flux)
        return (inflow * mlss - area * limit) * HOUR / KG

    arriving = (flow + return_flow) * mlss * HOUR / KG
    passed = arriving - piling()
    slips = {
        "the return flow is left out of the load": {"inflow": flow},
        "you take the chapter's usual return flow for $u$": {"drawn": 6000},
        "nothing is taken to leave by the floor": arriving,
        "you give what leaves by the floor": passed,
        "the underflow is taken to be as thin as the mixed liquor": flow * mlss * HOUR / KG,
        "you give the rate for each square metre": piling() / area,
    }
    return Calculation(
        title="how fast the clarifier fills",
        question=f"The flow jumps to {flow:,} m³/d, with {return_flow:,} m³/d returned and "
        f"{mlss:,} mg/L in the mixed liquor. The clarifier has {area} m², and its sludge is "
        "`dynamics.Takacs().hindered`. By flux theory, how fast do solids pile up in it once the "
        "floor is carrying its limiting flux, in kg/h? Neglect wasting and the effluent's solids.",
        answer=piling(),
        unit="kg/h",
        mistakes=Slips(piling, slips),
        hint="In comes $(Q + Q_r)X$. Out goes $A\\,G_L$, from `clarifier.limiting_flux`.",
        solution=f"$(Q + Q_r)X$ = {arriving:,.0f} kg/h arrive. At $u$ = {return_flow / area:g} m/d "
        f"the floor passes $A\\,G_L$ = {passed:,.0f} kg/h, which leaves {piling():,.0f} "
        "kg/h. The rate then falls, because the tank is losing what the clarifier gains.",
    )


def stepped_liquor(draw: Draw) -> Calculation:
    share = draw(0.6, 0.5, 0.7, 0.8)
    ratio = draw(0.25, 0.2, 0.3, 0.35)
    mlss = draw(3400, 3000, 3200, 3600)

    def thinned(share: float = share, ratio: float = ratio, upstream: int = 2) -> float:
        return 3 * mlss / (upstream * (1 + ratio) / (1 - share + ratio) + 3 - upstream)

    last = thinned()
    first = (3 * mlss - last) / 2
    slips = {
        "the return flow is left out": {"ratio": 0},
        "the two shares of the feed are swapped": {"share": 1 - share},
        "the stepped feed enters the second stage": {"upstream": 1},
        "the first two stages keep their old concentration": mlss * last / first,
        "you give the concentration in the first two stages": first,
    }
    return Calculation(
        title="where step feed puts the sludge",
        question=f"Three equal stages hold {mlss:,} mg/L. You lead {share:.0%} of the feed to the "
        f"third; the rest, and the return flow of {ratio} $Q$, enter the first. Once the stages "
        "have readjusted, what concentration reaches the clarifier, in mg/L? Neglect growth, and "
        "take the mass of sludge in the three stages to be unchanged.",
        answer=last,
        unit="mg/L",
        mistakes=Slips(thinned, slips),
        hint="The same solids pass through every stage, so $X$ is inversely proportional to the "
        f"flow through a stage. The three concentrations still average {mlss:,} mg/L.",
        solution=f"The first two stages carry {1 - share + ratio:.2f} $Q$ and the third "
        f"{1 + ratio:.2f} $Q$, so $X_3$ = {last / first:.3f} $X_1$. With $2X_1 + X_3$ = 3 × "
        f"{mlss:,}, $X_1$ = {first:,.0f} and $X_3$ = {last:,.0f} mg/L.",
    )


@cache
def _highest_blanket(peak: float, percent: float) -> float:
    """In the chapter's storm, with that `percent` of step feed while it rains."""
    if not 0 <= percent <= 100:
        raise ValueError("step feed is a share of the feed, from 0 to 100%.")
    start = _dry_weather(3)
    raining = pulse(0, 1, start=6 * HOUR, duration=12 * HOUR, ramp=1 * HOUR)
    rain = 1 + (peak - 1) * raining
    storm = _DRY.but(flow=10_000 * rain, feed=300 / rain, step_feed=percent / 100 * raining)
    run = dynamics.simulate(start.plant, storm, 20 * HOUR, start=start, tolerance=1e-3)
    return np.max(run.blanket())


def least_step_feed(draw: Draw) -> Design:
    peak = draw(3.5, 3.0, 3.2, 3.8)
    blanket = partial(_highest_blanket, peak)
    least = bisect(range(101), False, 55, 85, key=lambda percent: blanket(percent) <= 2)
    return Design(
        title="a rule for wet weather",
        question=f"The three-stage plant must ride out this chapter's storm at {peak} times the "
        "dry flow, with the pumps at their dry-weather settings. What is the least step feed, in "
        "whole per cent, that keeps the blanket in the storm explorer within 2 m of the floor?",
        answer=least,
        safe="above",
        from_model=True,
        unit="%",
        tolerance=0.04,
        outcome=lambda percent: f"The blanket would reach {apart(blanket(percent), 2, 1)} m.",
        hint="Set the peak in the storm explorer, and halve the range of step feed at each try.",
        solution=f"It takes {least}%. More would hold the blanket lower, but more of the feed "
        "would then pass through one stage only, and the dissolved BOD would rise.",
    )


def regrowth(draw: Draw) -> Calculation:
    srt = draw(12, 10, 15)
    missing = draw(0.25, 0.2, 0.3)
    tank = cstr.steady_state(GROWTH, feed=300, srt=srt, hrt=0.4)
    pumps = cstr.flows(tank, flow=10_000, underflow_concentration=9000)
    plant = Plant(GROWTH, None, volume=4000)
    usual = Conditions(10_000, 300, float(pumps.return_flow), float(pumps.waste_flow))
    # At one sludge age, biomass is proportional to the substrate removed.
    lean_feed = 300 - missing * (300 - float(tank.substrate))
    depleted = dynamics.steady_state(plant, usual.but(feed=lean_feed))
    run = dynamics.simulate(plant, usual, 40, start=depleted, interval=HOUR)
    days = dynamics.recovery_time(run.times, run.mlss, after=0, low=0.95 * float(tank.biomass))
    time_constant = 1 / (1 / srt + GROWTH.decay)
    folds = math.log(missing / 0.05)
    slips = {
        "decay is left out of the time constant": {"decay": 0},
        "decay is subtracted in the time constant": {"decay": -GROWTH.decay},
        "you stop at the time constant": {"folds": 1},
        "you take log₁₀ for ln": {"folds": folds / math.log(10)},
        "you wait until 5% of the shortfall is left": {"folds": math.log(20)},
    }
    return Calculation(
        title="growing it back",
        question=f"A storm has carried off {missing:.0%} of a plant's sludge. The sludge age is "
        f"held at {srt} d, and $k_d$ = {GROWTH.decay:g}/d. How many days pass before only 5% is "
        "missing? An estimate by hand is close enough.",
        answer=days,
        unit="d",
        tolerance=0.05,
        mistakes=Slips(lambda decay=GROWTH.decay, folds=folds: folds / (1 / srt + decay), slips),
        hint="The shortfall shrinks as $e^{-t/\\tau}$, with $1/\\tau = 1/\\theta_c + k_d$.",
        solution=f"$\\tau$ = {time_constant:.2f} d, and $\\tau \\ln({missing}/0.05)$ = "
        f"{time_constant * folds:.1f} d. The full model gives {days:.1f} d.",
    )


def what_the_model_omits(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="before you write the rule",
        question="The model says that step feed saves this plant. What would you want to know or "
        "measure before you made that an instruction to the operators of a real one?",
        hint="List what was assumed about the feed, the sludge, the air and the clarifier.",
        solution="Measure how this sludge settles, on a bad day too, and follow the real blanket "
        "through a storm: the room that it has depends on compression and mixing that we assumed, "
        "and the model has no currents or scour. Sample the first flush, which brings solids and "
        "extra load that our diluted feed lacks. Check that the first stages have the air for "
        "their thicker sludge, and the last for its extra feed. Check what else the permit limits: "
        "ammonia is removed slowly, and would suffer more than BOD from the short cut. Finally, "
        "plan the way back, since ending step feed sends the stored sludge on to the clarifier.",
    )


PROBLEMS = (
    more_return,
    filling_rate,
    stepped_liquor,
    least_step_feed,
    regrowth,
    what_the_model_omits,
)
