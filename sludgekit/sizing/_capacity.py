"""The largest flow that an existing reactor, clarifier and aeration system can treat."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import lambertw

from sludgekit._core import checks
from sludgekit._core.arguments import improbable
from sludgekit._core.arrays import Flags, Floats, as_array, plain
from sludgekit._core.quantities import brief
from sludgekit._core.records import Checked, Record, quantity
from sludgekit.settling import Vesilind
from sludgekit.sizing._hydraulics import FLUX_RATING, check_retention, clarifier_area, culprits
from sludgekit.sizing._mass import (
    HETEROTROPHS,
    Organisms,
    PhosphorusRemoval,
    Wastewater,
    sludge_mass,
)
from sludgekit.sizing._nitrifiers import DECAY, HALF_SATURATION, SAFETY_FACTOR, at_temperature

_ORDINARY_NITRIFIERS = 0.45  # mu_max, 1/d at 20 °C: assumed, towards the slow end of Ekama's range


@dataclass(frozen=True)
class Aeration(Checked):
    """The oxygen that the aerators can dissolve in the mixed liquor (not their clean-water rating).

    The sludge model counts oxygen for COD alone. `nitrogen_demand` adds that of nitrification, less
    what denitrification gives back. `peak_factor` is the day's highest oxygen demand over its mean.
    """

    supply: Floats = quantity("g O₂/d", checks.positive, also="kg/d")
    nitrogen_demand: Floats = quantity("g O₂/m³ of feed", checks.non_negative, default=0.0)
    peak_factor: Floats = quantity(check=partial(checks.at_least, 1), default=1.0)


@dataclass(frozen=True)
class Capacity(Record):
    """The largest average dry-weather `flow`, and the reactor's `concentration` at that flow.

    `limit` says which binds, "settling" or "aeration". The two limits are the flows that each
    would allow alone; `aeration_limit` is infinite where no aeration was given. `cautions` has a
    sentence for each improbable value.
    """

    flow: Floats = quantity("m³/d", also="ML/d")
    concentration: Floats = quantity("g TSS/m³", also="kg/m³")
    limit: str | NDArray[np.str_] = quantity()
    settling_limit: Floats = quantity("m³/d")
    aeration_limit: Floats = quantity("m³/d")
    cautions: tuple[str, ...] = quantity(default=())


@checks.guarded
def capacity(
    water: Wastewater,
    sludge: Vesilind,
    volume: ArrayLike,
    area: ArrayLike,
    srt: ArrayLike,
    temperature: ArrayLike,
    peak_factor: ArrayLike,
    *,
    flux_rating: ArrayLike = FLUX_RATING,
    aeration: Aeration | None = None,
    phosphorus: PhosphorusRemoval | None = None,
    heterotrophs: Organisms = HETEROTROPHS,
) -> Capacity:
    """Rate a plant of total reactor `volume` (m³) and clarifier `area` (m²).

    The reactor holds X = m Q / V, where m is the sludge (g TSS) kept by 1 m³/d, and the clarifier
    passes Q = B exp(−n X). They meet at X = W(n m B / V) / n, with W Lambert's function.
    Ekama (2016), slides 18 to 21 and 24.

    >>> water = Wastewater(750, 0.07, 0.15, iss=48)
    >>> rated = capacity(water, Vesilind.from_dsvi(100), 11_400, 2_400, 20, 14, peak_factor=2.25)
    >>> round(rated.flow, -2), round(rated.concentration, -1), rated.limit
    (16700.0, 6640.0, 'settling')
    """
    checks.positive(volume=volume, area=area)
    per_flow = sludge_mass(
        water, 1, srt, temperature, phosphorus=phosphorus, heterotrophs=heterotrophs
    )
    concentration_per_flow = per_flow.tss / as_array(volume)
    flow_at_no_solids = as_array(area) / clarifier_area(sludge, 0, 1, peak_factor, flux_rating)
    slope = sludge.n * concentration_per_flow
    settling_limit = lambertw(slope * flow_at_no_solids).real / slope

    inputs = vars(water) | {"srt": srt, "v0": sludge.v0, "n": sludge.n}
    inputs |= {"peak_factor": peak_factor, "flux_rating": flux_rating}
    aeration_limit: Floats = np.inf
    if aeration is not None:
        mean_demand = per_flow.oxygen_demand + aeration.nitrogen_demand
        aeration_limit = aeration.supply / (mean_demand * aeration.peak_factor)
        inputs |= {"nitrogen_demand": aeration.nitrogen_demand, "oxygen_peak": aeration.peak_factor}

    flow = np.minimum(settling_limit, aeration_limit)
    concentration = flow * concentration_per_flow
    least = as_array(volume) / as_array(srt)
    if np.any(flow < least):
        cause = _too_little(volume, area, aeration, settling_limit < least, aeration_limit < least)
        check_retention(volume, flow, srt, culprits(inputs) or cause)
    doubts = improbable(temperature=temperature, **inputs, flow=flow, concentration=concentration)
    if aeration is not None:
        doubts += improbable(intensity=aeration.supply / as_array(volume))
        doubts += tuple(_nitrification_doubts(aeration.nitrogen_demand, srt, temperature))
    limit = np.where(aeration_limit < settling_limit, "aeration", "settling")
    answers = np.broadcast_arrays(flow, concentration, limit, settling_limit, aeration_limit)
    return Capacity(*map(plain, answers), cautions=doubts)  # type: ignore[misc]


def _too_little(
    volume: ArrayLike, area: ArrayLike, aeration: Aeration | None, settling: Flags, air: Flags
) -> str:
    """Which size is the odd one out, when the `settling` or the `air` allows next to no flow."""
    tank = f"volume of {brief(np.max(as_array(volume)), 'm³')}"
    clarifier = f"area of {brief(np.min(as_array(area)), 'm²')}"
    if aeration is None:
        return f"the {clarifier} is too small, or the {tank} too large"
    if not np.any(settling):
        supply = brief(np.min(aeration.supply), "g O₂/d")
        return f"the aeration's supply of {supply} is too small for the plant, so check its unit"
    return f"the {tank} is too large" if np.any(air) else f"the {clarifier} is too small"


def _nitrification_doubts(demand: Floats, srt: ArrayLike, temperature: ArrayLike) -> list[str]:
    """Whether the oxygen for nitrogen is at odds with what ordinary nitrifiers would do."""
    mu, _, decay = at_temperature(temperature, _ORDINARY_NITRIFIERS, HALF_SATURATION, DECAY)
    needed = 1 / (mu / SAFETY_FACTOR - decay)
    demand, srt, temperature, needed = np.broadcast_arrays(demand, srt, temperature, needed)
    at_odds = {
        "is counted, but the sludge may not nitrify": (demand > 0) & (srt < needed),
        "is left out, but the sludge will probably nitrify": (demand == 0) & (srt > needed),
    }
    return [
        f"oxygen for nitrogen {words}: its age is {brief(srt[odd][0], 'd')}, and ordinary "
        f"nitrifiers need about {needed[odd][0]:.1f} d at {brief(temperature[odd][0], '°C')}"
        for words, odd in at_odds.items()
        if odd.any()
    ]
