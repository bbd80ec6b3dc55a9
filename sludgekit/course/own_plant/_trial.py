"""Your own hand design, put to the test under ASM1."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from sludgekit import asm1, bsm1
from sludgekit._core import checks
from sludgekit.course.figures.trial import ammonia
from sludgekit.course.own_plant._designs import _for_nitrogen
from sludgekit.course.own_plant._form import Form
from sludgekit.course.own_plant._summary import Summary

_OPTIONS = ("anoxic_tanks", "aerated_tanks", "oxygen", "air_margin", "depth", "volume", "area")


def winter_trial(*, units: str = "SI", **typed: Any) -> Summary:
    """Design as `nitrogen_removal` does, and simulate a dry and a wet day of the coldest month.

    It also takes the options of `bsm1.from_design`, the day's `load_peak`, `carbon` for the first
    tank, and the share of the feed that goes to the last tank in rain, as `step_feed`.
    """
    quietly = warnings.catch_warnings(action="ignore", category=asm1.NegativeWarning)
    with Form(typed, units) as form, quietly:  # each run's cautions say the same
        hand = _for_nitrogen(form)
        options = {name: form.take(name) for name in _OPTIONS if form.has(name)}
        options["return_ratio"] = hand.given["recycles"].return_ratio
        load_peak, carbon = form.take("load_peak"), form.take("carbon", 0)
        checks.fraction(step_feed=(step_feed := form.take("step_feed", 0)))
        design = hand.given["feed"], hand.winter, hand.basins, hand.months["coldest"]
        trial = bsm1.from_design(*design, mu_max=hand.given["mu_max"], **options)
        first, last = np.eye(len(trial.plant.volumes))[[0, -1]]
        plant = replace(trial.plant, carbon=carbon * first)
        stepped = replace(plant, feed_split=(1 - step_feed) * first + step_feed * last)
        rain = trial.weather(load_peak=load_peak, peak_factor=float(hand.basins.peak_factor))
        days = {"dry day": (dry := bsm1.simulate(plant, trial.weather(load_peak=load_peak)))}
        days["wet day"] = bsm1.simulate(stepped, rain, start=dry)
        steady = bsm1.steady_state(plant, trial.influent)

    effluents = {"mean load": steady.effluent} | {k: run.mean_effluent for k, run in days.items()}
    by_hand = hand.winter.ammonia, hand.winter.total_nitrogen_with(hand.solids)
    found = {"by hand": dict(zip(("ammonia", "total_nitrogen"), by_hand, strict=True))} | {
        case: {"ammonia": out["SNH"], "total_nitrogen": out["TN"] + trial.inert_nitrogen}
        for case, out in effluents.items()
    }
    results = {
        "Sludge age": form.show(hand.basins.srt, "d"),
        "Reactor volume, in all": form.show(sum(plant.volumes), "m³"),
        "Anoxic part of the reactor": form.show(hand.winter.anoxic_fraction, "%"),
        "Clarifier area, in all": form.show(plant.clarifier.area, "m²"),
        "Solids to the clarifier": form.show(steady.tanks["TSS"][-1], "kg TSS/m³"),
        "Aeration, dry day": f"{form.show(dry.aeration_energy, '')} kWh/d",
    }
    verdicts, cautions = [], list(trial.cautions)
    for name, limit in hand.permit.items():
        words = name.replace("_", " ")
        for case, out in found.items():
            results[f"{words.capitalize()}, {case}"] = form.show(out[name], "mg N/L")
        if limit is not None:
            broken = ", ".join(case for case in effluents if found[case][name] > limit)
            verdict = f"NOT met ({broken})" if broken else "met in all three trials"
            verdicts.append(f"The permit for {words} is {verdict}.")
            if found["by hand"][name] > limit:
                cautions.append(f"by the hand method, the {words} breaks the permit")
    for case, run in days.items():
        results[f"Highest ammonia, {case}"] = form.show(run.effluent["SNH"].max(), "mg N/L")
        results[f"Solids out, {case}"] = form.show(run.mean_effluent["TSS"], "mg/L")

    cautions += [f"on the {case}: {each}" for case, run in days.items() for each in run.cautions]
    if days["wet day"].effluent["TSS"].max() > bsm1.LIMITS["TSS"]:
        cautions.append("solids escape in the rain, which ten layers overstate: see chapter 13")
    return form.summary(
        "A design put to the test",
        limit=" ".join(verdicts) or "No permit was given.",
        limit_label="Verdict",
        results=results,
        cautions=[each.rstrip(".") for each in cautions],
        assumptions=[
            "All results are for the coldest month. A day's are means weighted by flow, and are "
            "held against the permit. The day has the benchmark's shape, and is repeated for two "
            "weeks first. Rain then raises the highest flow to the wet-weather peak for one day.",
            *trial.assumptions,
        ],
        draw=lambda ax: ammonia(ax, days, hand.permit["ammonia"]),
        caption="The effluent's ammonia through a dry and a wet day of the coldest month.",
    )
