"""The forms that size a plant, rate one, and design one for nitrogen."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sludgekit import clarifier, nitrogen, sizing
from sludgekit._core import checks
from sludgekit.course.figures import sizing as figures
from sludgekit.course.figures.nitrogen import routes
from sludgekit.course.own_plant._form import Form
from sludgekit.course.own_plant._summary import Summary
from sludgekit.settling import Vesilind
from sludgekit.sizing._hydraulics import FLUX_RATING
from sludgekit.sizing._mass import WARMEST

_SIZING = (
    "Ekama's steady-state model and constants, with all the biodegradable COD used.",
    "The return pumps are large enough. The least return flow shown is for an ideal clarifier.",
)
_LOWEST_OVERFLOW = 10  # m/d, chosen to catch square feet typed as square metres
_AGE_IS_GIVEN = "The sludge age is given: nothing here shows that it meets the permit."
_COSTS = "Cost is that of building the two basins, with nothing for air, pumping or land."


def least_cost(*, units: str = "SI", **typed: Any) -> Summary:
    """Size reactors and clarifiers, as `sizing.least_cost` does."""
    with Form(typed, units) as form:
        flow, water, srt = form.take("flow"), form.record(sizing.Wastewater), form.take("srt")
        best = _cheapest(form, water, flow, srt, _month(form, "coldest"), _phosphorus(form))
    curve = figures.along_the_curve(best)
    cheap = np.extract(curve.total_cost < 1.02 * best.total_cost, curve.concentration)
    cheap = np.append(cheap, best.concentration)
    thinnest, thickest = (form.show(end, "kg TSS/m³") for end in (cheap.min(), cheap.max()))
    return form.summary(
        "Least-cost design",
        limit="The coldest month's sludge mass sets the reactor, and settling at the wet-weather "
        "peak sets the clarifiers. Cost alone chooses the concentration.",
        results=_sizes(form, best)
        | {"Oxygen for COD, coldest month": form.show(best.mass.oxygen_demand, "kg O₂/d")},
        cautions=best.cautions,
        assumptions=[*_SIZING, _AGE_IS_GIVEN, _COSTS],
        draw=lambda ax: figures.cost_curves(ax, best, units=units),
        caption=f"Anything from {thinnest} to {thickest} is within 2% of the least cost.",
    )


def capacity(*, units: str = "SI", **typed: Any) -> Summary:
    """Rate a plant in its coldest and its warmest month, as `sizing.capacity` does."""
    with Form(typed, units) as form:
        plant = {name: form.take(name) for name in ("volume", "area", "srt")}
        plant |= {"water": form.record(sizing.Wastewater), "phosphorus": _phosphorus(form)}
        months = _months(form)
        plant |= _settling(form)
        air = form.record(sizing.Aeration, "aeration") if form.has("aeration") else None
        ratings = {
            month: sizing.capacity(**plant, aeration=air, temperature=temperature)
            for month, temperature in months.items()
        }
    month = min(ratings, key=lambda month: float(ratings[month].flow))
    rated = ratings[month]
    results = {"Capacity, dry weather": form.show(rated.flow, "ML/d")}
    for name, each in ratings.items():
        results[f"Settling allows, {name} month"] = form.show(each.settling_limit, "ML/d")
        if air:
            results[f"Aeration allows, {name} month"] = form.show(each.aeration_limit, "ML/d")
    results["Reactor concentration"] = form.show(rated.concentration, "kg TSS/m³")
    peak, thickest = plant["peak_factor"] * rated.flow, ratings["coldest"]
    solids = thickest.concentration * rated.flow / thickest.flow
    results |= _at_the_peak(form, plant["sludge"], peak, plant["area"], solids)
    cautions = _cautions(months, *(each.cautions for each in ratings.values()))
    if peak / plant["area"] < _LOWEST_OVERFLOW:
        cautions.append("the overflow rate at the peak is unusually low: check the area's unit")
    return form.summary(
        "Plant capacity",
        limit=f"{str(rated.limit).capitalize()}, in the {month} month, holds the plant to "
        f"{form.show(rated.flow, 'ML/d')}.",
        results=results,
        cautions=cautions + ([] if air else ["the aeration has not been checked"]),
        assumptions=[*_SIZING, _AGE_IS_GIVEN],
        draw=lambda ax: figures.capacity_crossing(ax, plant["sludge"], rated, units=units),
        caption=f"In the {month} month, the plant runs along the reactor's line up to the dot.",
    )


def nitrogen_removal(*, units: str = "SI", **typed: Any) -> Summary:
    """Design for nitrogen in the coldest month, check the warmest, and size for the least cost.

    With no `srt` it takes the balanced sludge age, or the least that suits an `anoxic_fraction`.
    """
    with Form(typed, units) as form:
        _, months, permit, solids, winter, summer, best = _for_nitrogen(form)
        seasons = [
            vars(each) | {"total_nitrogen": each.total_nitrogen_with(solids)}
            for each in (winter, summer)
        ]

    def both(name: str, unit: str = "mg N/L") -> str:
        first, second = (form.show(each[name], unit) for each in seasons)
        return f"{first.split()[0]} and {second}"

    results = {
        "Sludge age": form.show(best.srt, "d"),
        "Anoxic part of the reactor": form.show(winter.anoxic_fraction, "%"),
        "Recycle ratio": both("recycle", ""),
        "Total nitrogen out": both("total_nitrogen"),
        "Ammonia out": both("ammonia"),
        "Nitrate out": both("nitrate"),
        "Alkalinity out": both("alkalinity", "mg/L"),
        "Lime, as Ca(OH)₂": both("lime", "kg/d"),
        "Mean oxygen": both("oxygen_demand", "kg/d"),
    }
    verdicts = [
        f" The permit for {name.replace('_', ' ')} is "
        + ("met." if all(each[name] <= limit for each in seasons) else "NOT met.")
        for name, limit in permit.items()
        if limit is not None
    ]
    cautions = _cautions(months, *((*each.cautions, *best.cautions) for each in (winter, summer)))
    if permit["total_nitrogen"] and not solids:
        cautions.append("the permit counts the nitrogen in solids too: give the effluent_solids")
    return form.summary(
        "Nitrogen removal",
        limit=_nitrogen_limit(winter) + "".join(verdicts),
        results=results | _sizes(form, best),
        cautions=cautions,
        assumptions=[
            "Pairs of results are for the coldest and the warmest month, at a steady load. The "
            "effluent's solids are like the reactor's, and the clarifier removes no nitrate.",
            *_SIZING,
            _COSTS,
        ],
        draw=lambda ax: routes(ax, winter, solids),
        caption="Where the nitrogen goes in the coldest month, in mg N for each litre of feed.",
    )


class _ForNitrogen(NamedTuple):
    given: dict[str, Any]  # the arguments of `nitrogen.design`, but for the temperature
    months: dict[str, float]
    permit: dict[str, Any]
    solids: float
    winter: nitrogen.Design
    summer: nitrogen.Design
    basins: sizing.Design


def _for_nitrogen(form: Form) -> _ForNitrogen:
    flow, water = form.take("flow"), form.record(sizing.Wastewater)
    feed, months = form.record(nitrogen.Feed, water=water), _months(form)
    growth = {"mu_max": form.take("mu_max")}
    growth["safety_factor"] = form.take("safety_factor", nitrogen.SAFETY_FACTOR)
    srt, anoxic, recycle = (form.take(n, None) for n in ("srt", "anoxic_fraction", "recycle"))
    pumps, cold = form.record(nitrogen.Recycles), months["coldest"]
    permit = {name: form.take(f"permit.{name}", None) for name in ("total_nitrogen", "ammonia")}
    checks.positive(**{f"permit.{k}": v for k, v in permit.items() if v is not None})
    solids = form.take("effluent_solids", 0)
    if srt is None and anoxic is None:
        srt = nitrogen.balanced_srt(feed, cold, recycles=pumps, **growth)
    elif srt is None:
        srt = nitrogen.least_srt(cold, anoxic_fraction=anoxic, **growth)
    plant = {"feed": feed, "flow": flow, "srt": srt, "recycle": recycle, "recycles": pumps}
    winter = nitrogen.design(**plant, **growth, temperature=cold, anoxic_fraction=anoxic)
    plant["anoxic_fraction"] = winter.anoxic_fraction
    summer = nitrogen.design(**plant, **growth, temperature=months["warmest"])
    best = _cheapest(form, water, flow, srt, cold)
    return _ForNitrogen(plant | growth, months, permit, solids, winter, summer, best)


def _nitrogen_limit(plant: nitrogen.Design) -> str:
    if plant.washed_out:
        return "The nitrifiers wash out in the coldest month."
    if not plant.anoxic_fraction:
        return "There is no anoxic zone, so no nitrate is removed."
    if plant.recycle > 0.999 * plant.best_recycle:
        return "The anoxic zone is full in the coldest month: more recycle would add nitrate."
    return "The recycle limits the removal: the anoxic zone could take more nitrate."


def _month(form: Form, name: str) -> float:
    checks.between(0, WARMEST, **{name: (temperature := form.take(name))})
    return temperature


def _months(form: Form) -> dict[str, float]:
    months = {name: _month(form, name) for name in ("coldest", "warmest")}
    checks.at_most("coldest", months["coldest"], "the warmest", months["warmest"], "°C")
    return months


def _cautions(months: dict[str, float], *seasons: Sequence[str]) -> list[str]:
    """The models' cautions for each of the `months`, which is named unless both have them."""
    return [
        each if all(each in other for other in seasons) else f"in the {month} month, {each}"
        for month, season in zip(months, seasons, strict=True)
        for each in season
    ]


def _phosphorus(form: Form) -> sizing.PhosphorusRemoval | None:
    return form.record(sizing.PhosphorusRemoval, "phosphorus") if form.has("phosphorus") else None


def _settling(form: Form) -> dict[str, Any]:
    if sum(map(form.has, ("dsvi", "ssvi", "v0"))) != 1:
        raise ValueError("the sludge needs one of dsvi, ssvi, or v0 with n")
    if form.has("v0"):
        v0, n = form.take("v0"), form.take("n")
        checks.at_most("n", n, "the limit", 0.05, "m³/g")  # the law itself would blame the unit
        sludge = Vesilind(v0, n)
    elif form.has("ssvi"):
        sludge = Vesilind.from_ssvi(form.take("ssvi"))
    else:
        sludge = Vesilind.from_dsvi(form.take("dsvi"))
    peak_factor, flux_rating = form.take("peak_factor"), form.take("flux_rating", FLUX_RATING)
    return {"sludge": sludge, "peak_factor": peak_factor, "flux_rating": flux_rating}


def _cheapest(
    form: Form,
    water: sizing.Wastewater,
    flow: float,
    srt: float,
    temperature: float,
    phosphorus: sizing.PhosphorusRemoval | None = None,
) -> sizing.Design:
    options = _settling(form) | {name: form.take(name, 1) for name in ("reactors", "clarifiers")}
    laws = ("reactor_law", "clarifier_law")
    if any(map(form.has, laws)):  # both or neither, so that they share a currency
        options |= {law: form.record(sizing.CostLaw, law) for law in laws}
    else:
        form.defaults["Cost laws"] = "Ekama's, in no stated currency"
    with warnings.catch_warnings(action="ignore", category=sizing.CostRangeWarning):
        return sizing.least_cost(
            water, flow=flow, srt=srt, temperature=temperature, phosphorus=phosphorus, **options
        )


def _sizes(form: Form, best: sizing.Design) -> dict[str, str]:
    peak = best.peak_factor * best.flow
    return {
        "Reactor concentration": form.show(best.concentration, "kg TSS/m³"),
        "Reactor volume, in all": form.show(best.volume, "m³"),
        "Hydraulic retention time": form.show(best.volume / best.flow, "h"),
        "Clarifier area, in all": form.show(best.area, "m²"),
        "Diameter of each clarifier": form.show(best.diameter, "m"),
        **_at_the_peak(form, best.sludge, peak, best.area, best.concentration),
        "Cost of the reactors": form.show(best.reactor_cost, ""),
        "Cost of the clarifiers": form.show(best.clarifier_cost, ""),
        "Total cost": form.show(best.total_cost, ""),
        "Waste sludge": form.show(best.mass.waste_sludge, "kg TSS/d"),
    }


def _at_the_peak(form: Form, sludge: Vesilind, peak: Any, area: Any, solids: Any) -> dict[str, str]:
    pumps = clarifier.least_return_flow(sludge, flow=peak, area=area, mlss=solids)
    return {
        "Overflow rate at the peak": form.show(peak / area, "m/d"),
        "Least return flow at the peak": form.show(pumps, "ML/d"),
    }
