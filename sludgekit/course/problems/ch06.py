"""Chapter 6: tower synthesis."""

import math
from dataclasses import replace

from sludgekit import tower, uncertainty
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.literature.heydweiller import GROWTH
from sludgekit.literature.heydweiller.chapter2 import PLANT

__all__ = ["PROBLEMS"]

_MOST_STAGES = 12


def which_valve(draw: Draw) -> Prediction:
    half_saturation = draw(15, 5, 20, 250, 300)
    plant = uncertainty.vary(PLANT, {"growth.half_saturation": half_saturation})
    series = tower.optimize(plant, 3, series=True)
    valves = {
        "send a fifth of the feed to stage 2": (
            tower.Structure([0.8, 0.2, 0]),
            "That thickens stage 1, but takes food from it. With $K_s$ so high, its microbes slow "
            "down by more than the thickening gains.",
        ),
        "send a fifth of the return sludge to stage 2": (
            tower.Structure([1, 0, 0], [0.8, 0.2, 0]),
            "That takes microbes away from stage 1, where the food is richest.",
        ),
        "let a fifth of the feed flow back through each tray": (
            tower.Structure([1, 0, 0], backflow=0.2),
            "Backflow blends the stages towards one stirred tank. It dilutes the food in stage 1, "
            "and hardly changes the solids there.",
        ),
        "change nothing": (
            series.structure,
            "With $K_s$ so low, stage 1 has more food than its microbes can use. It would work "
            "faster with less water to dilute them.",
        ),
    }
    choice = series.effluent_substrate, series.recycle_ratio
    volumes = {
        name: tower.design(plant, *choice, structure).tower_volume
        for name, (structure, _) in valves.items()
    }
    *changes, _ = (f"{volume / series.tower_volume - 1:+.1%}" for volume in volumes.values())
    return Prediction(
        title="which valve?",
        question=f"Three stages in series treat the thesis's wastewater, but $K_s$ is "
        f"{half_saturation} mg/L. You keep the effluent and the recycle ratio as they are. Which "
        "of these needs the smallest tower?",
        options=list(volumes),
        answer=min(volumes, key=volumes.__getitem__),
        reasons={name: reason for name, (_, reason) in valves.items()},
        hint="Uptake goes as $\\mu X$. What does each change do to $X$ in stage 1? And does $\\mu$ "
        "there mind a lower $S$?",
        solution=f"The first three change the tower's volume by {', '.join(changes)}. Only holding "
        "back feed makes stage 1 thicker. That pays if $S$ there is far above $K_s$, so that the "
        "microbes hardly notice the loss of food.",
    )


def top_stage(draw: Draw) -> Calculation:
    flow, ratio = draw(5000, 3000, 8000), draw(0.3, 0.25, 0.4)
    sized = tower.design(replace(PLANT, flow=flow), draw(10, 8, 12), ratio, 2)
    (entering, leaving), solids = sized.substrate, sized.biomass[1]
    rate, volume = float(GROWTH.rate(leaving)), sized.stage_volume
    inlet = round(entering, 1)

    def size(
        through: float = 1 + ratio,
        y: float = GROWTH.growth_yield,
        eaten: float = inlet - leaving,
        rate: float = rate,
    ) -> float:
        return through * flow * y * eaten / (rate * round(solids))

    slips = {
        "the return flow is left out": {"through": 1},
        "only the return flow is counted": {"through": ratio},
        "$\\mu$ is taken at the stage's inlet, not its outlet": {"rate": GROWTH.rate(inlet)},
        "$\\mu$ is taken at the mean of inlet and outlet": {
            "rate": GROWTH.rate((inlet + leaving) / 2)
        },
        "the cells grow at $\\mu_{max}$": {"rate": GROWTH.mu_max},
        "decay is subtracted from $\\mu$, though it eats no substrate": {
            "rate": rate - GROWTH.decay
        },
        "the yield is left out, or both stages are counted": {"y": 1},
        "you divide by the yield": {"y": 1 / GROWTH.growth_yield},
        "the raw feed is taken for the stage's inlet": {"eaten": PLANT.feed - leaving},
        "the outlet's substrate is not subtracted": {"eaten": inlet},
    }
    return Calculation(
        title="the size of a stage",
        question=f"Two stages in series treat {flow:,} m³/d at a recycle ratio of {ratio}, with "
        f"the thesis's microbes. The substrate falls from {entering:.1f} mg/L in stage 1 to "
        f"{leaving:.0f} mg/L in stage 2, which holds {solids:,.0f} mg/L of solids. What is the "
        "volume of stage 2, in m³?",
        answer=volume,
        unit="m³",
        mistakes=Slips(size, slips),
        hint="Write the substrate balance on stage 2 alone. What flow passes through it, and what "
        "concentration do its microbes see?",
        solution=f"A stirred stage works at its outlet, where $\\mu$ = {rate:.4f} /d. Then "
        f"$V = (1 + r)\\,Q\\,Y\\,(S_1 - S_2)/(\\mu X_2)$ = {volume:,.0f} m³.",
    )


def thick_first_stage(draw: Draw) -> Calculation:
    share, ratio = draw(0.6, 0.5, 0.55, 0.65), draw(0.25, 0.2, 0.3)
    plant = uncertainty.vary(PLANT, {"growth.half_saturation": 10})
    sized = tower.design(plant, 6, ratio, tower.Structure([share, 1 - share, 0]))
    underflow = sized.underflow_concentration
    eaten = share * PLANT.feed + ratio * 6 - (share + ratio) * float(sized.substrate[0])
    solids = (ratio * underflow + GROWTH.growth_yield * eaten) / (share + ratio)
    left = round(sized.substrate[0])

    def held(
        fed: float = share,
        dilution: float | None = None,
        returned: float = ratio,
        y: float = GROWTH.growth_yield,
    ) -> float:
        grown = y * (fed * PLANT.feed + ratio * 6 - (fed + ratio) * left)
        return (returned * round(underflow) + grown) / (dilution or fed + ratio)

    slips = {
        "the whole feed dilutes stage 1": {"dilution": 1 + ratio},
        "the return flow is left out of the water": {"dilution": share},
        "you do not divide by the flow through the stage": {"dilution": 1},
        "stage 1 gets all the feed": {"fed": 1},
        "the growth in the stage is left out": {"y": 0},
        "the yield is left out": {"y": 1},
        "the returned solids are left out": {"returned": 0},
        "the return flow is taken as equal to the feed's": {"returned": 1},
    }
    return Calculation(
        title="a thicker first stage",
        question=f"With step feed, stage 1 gets {share:.0%} of a feed of {PLANT.feed:.0f} mg/L. It "
        f"also gets all the return sludge, at a recycle ratio of {ratio}, with {underflow:,.0f} "
        f"mg/L of solids and 6 mg/L of substrate. It leaves {sized.substrate[0]:.0f} mg/L of "
        f"substrate, and $Y$ = {GROWTH.growth_yield}. Neglecting decay, what solids does it hold, "
        "in mg/L?",
        answer=solids,
        unit="mg/L",
        tolerance=0.01,
        mistakes=Slips(held, slips),
        hint="Per m³ of the whole feed, what solids come in, what solids grow, and in how much "
        "water do they leave?",
        solution=f"Per m³ of feed, $rX_u$ = {ratio * underflow:,.0f} g are returned. The stage "
        f"eats $f_1 S_0 + rS_N - (f_1 + r)\\,S_1$ = {eaten:.0f} g, and grows half of that. All of "
        f"it leaves in $f_1 + r$ = {share + ratio:.2f} m³, so $X_1$ = {solids:,.0f} mg/L. With "
        f"decay, the full model gives {sized.biomass[0]:,.0f}.",
    )


def fewest_stages(draw: Draw) -> Design:
    flow, feed = draw(6000, 9000), draw(400, 500)
    plant, stages = replace(PLANT, flow=flow, feed=feed), draw(4, 3, 5, 6)
    too_large, fits = (tower.optimize(plant, n).total_volume for n in (stages - 1, stages))
    room = round((too_large + fits) / 20) * 10

    def outcome(chosen: float) -> str:
        if not (1 <= chosen <= _MOST_STAGES and chosen == math.floor(chosen)):
            return f"Try a whole number from 1 to {_MOST_STAGES}."
        return f"That plant needs {tower.optimize(plant, int(chosen)).total_volume:,.0f} m³."

    return Design(
        title="a tight site",
        question=f"A site has room for {room:,} m³ of tower and clarifier together. The feed is "
        f"{flow:,} m³/d with {feed} mg/L of BOD; all else is as in the thesis. Every tray costs "
        "money. What is the least number of stages that fits?",
        answer=stages,
        from_model=True,
        unit="stages",
        tolerance=0,
        mistakes={"you count the trays between the stages": stages - 1},
        safe="above",
        outcome=outcome,
        hint="Make the plant with `replace(plant, flow=..., feed=...)`, and call `tower.optimize` "
        "in a loop.",
        solution=f"The best plant of {stages - 1} stages needs {too_large:,.0f} m³, and that of "
        f"{stages} needs {fits:,.0f} m³.",
    )


def thirty_stages(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="why not thirty?",
        question="Every added stage shrinks the plant, so a colleague proposes thirty. Give three "
        "reasons, from what the model shows or from what it leaves out, to stop far sooner.",
        hint="Look at the curve of volume against stages. Then ask what stage 1 needs besides "
        "food and microbes.",
        solution="The returns diminish: three stages get about three quarters of what thirty "
        "would save, while each tray adds cost, head loss and a place to clog. The model assumes "
        "ample oxygen, but the demand crowds into the first stages, and a small one may need more "
        "than air can supply. Real trays leak, and backflow mixes the stages together again. A "
        "small stage also has little water to dilute a toxic slug. And the constants are "
        "uncertain by more than the last few per cent saved. Above all, the saving comes from "
        "holding less sludge: thirty stages have a sludge age of 1.2 d, and at the 3 d that flocs "
        "need they beat three stages in series by only 1%.",
    )


PROBLEMS = (which_valve, top_stage, thick_first_stage, fewest_stages, thirty_stages)
