"""The concentration at which a reactor and its clarifier together cost least."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from sludgekit._core import checks
from sludgekit._core.arguments import improbable
from sludgekit._core.arrays import Floats, as_array, plain
from sludgekit._core.quantities import brief, significant
from sludgekit._core.records import Checked, Record, quantity
from sludgekit.settling import Vesilind
from sludgekit.sizing._hydraulics import FLUX_RATING, check_retention, clarifier_area, culprits
from sludgekit.sizing._mass import (
    HETEROTROPHS,
    Organisms,
    PhosphorusRemoval,
    SludgeMass,
    Wastewater,
    sludge_mass,
)
from sludgekit.units import MEGALITRE


class CostRangeWarning(UserWarning):
    """A reactor or clarifier is larger or smaller than any that its cost law describes."""


@dataclass(frozen=True)
class CostLaw(Checked):
    """One unit of a known `size` has a known `cost`; others scale as size to the `exponent`.

    Sizes are m³ for a reactor and m² for a clarifier. The law holds from `smallest` to `largest`.
    Any currency will do, if both laws use it.

    >>> law = CostLaw(cost=2.0, size=500, exponent=0.6)
    >>> round(law.price(1000), 2), law.price(1000, units=2)
    (3.03, 4.0)
    """

    cost: float = quantity(check=checks.positive)
    size: float = quantity("m³ or m²", checks.positive)
    exponent: float = quantity(check=checks.positive)
    smallest: float = quantity("m³ or m²", checks.non_negative, default=0.0)
    largest: float = quantity("m³ or m²", default=math.inf)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.largest > self.smallest:
            least, found = (brief(size, "m³ or m²") for size in (self.smallest, self.largest))
            raise ValueError(f"largest must be above smallest ({least}), not {found}")

    @checks.guarded
    def price(self, total_size: ArrayLike, units: int = 1) -> Floats:
        """Cost of `total_size`, built as so many equal `units`."""
        checks.positive(total_size=total_size)
        checks.count(units=units)
        scale = as_array(total_size) / units / self.size
        return plain(units * self.cost * scale**self.exponent)


# Ekama's laws, in no stated currency or year: 770 V^0.761 for V of 1 to 16 ML, and 30 D^1.22 for
# a diameter D of 15 to 40 m.
REACTOR_COST = CostLaw(770, MEGALITRE, 0.761, smallest=MEGALITRE, largest=16 * MEGALITRE)
CLARIFIER_COST = CostLaw(
    30, math.pi / 4, 1.22 / 2, smallest=math.pi / 4 * 15**2, largest=math.pi / 4 * 40**2
)


@dataclass(frozen=True)
class Design(Record):
    """Reactors and clarifiers sized for one concentration, as `least_cost` returns them.

    `volume`, `area` and the costs are totals over the units; `diameter` is that of one clarifier.
    """

    concentration: Floats = quantity("g TSS/m³", also="kg/m³")
    reactors: int = quantity()
    clarifiers: int = quantity()
    mass: SludgeMass = field(repr=False, kw_only=True)
    sludge: Vesilind = field(repr=False, kw_only=True)
    flow: Floats = field(repr=False, kw_only=True)
    srt: Floats = field(repr=False, kw_only=True)
    peak_factor: Floats = field(repr=False, kw_only=True)
    flux_rating: Floats = field(repr=False, kw_only=True)
    reactor_law: CostLaw = field(repr=False, kw_only=True)
    clarifier_law: CostLaw = field(repr=False, kw_only=True)
    _doubts: tuple[str, ...] = field(repr=False, kw_only=True, default=())  # about the inputs

    _derived: ClassVar = {
        "volume": "m³",
        "area": "m²",
        "diameter": "m",
        "reactor_cost": "",
        "clarifier_cost": "",
        "total_cost": "",
        "cautions": "",
    }

    def __post_init__(self) -> None:
        thinnest = brief(np.min(self.concentration, initial=np.inf), "g/m³")
        check_retention(self.volume, self.flow, self.srt, f"concentration is too low at {thinnest}")

    @checks.guarded_with(concentration="g TSS/m³")
    def at(self, concentration: ArrayLike) -> "Design":
        """The same plant sized for another concentration (g TSS/m³), or for an array of them."""
        checks.positive(concentration=concentration)
        design = replace(self, concentration=plain(as_array(concentration)))
        checks.finite(total_cost=design.total_cost)
        return design

    @property
    def volume(self) -> Floats:
        return self.mass.tss / self.concentration

    @property
    def area(self) -> Floats:
        return clarifier_area(
            self.sludge, self.concentration, self.flow, self.peak_factor, self.flux_rating
        )

    @property
    def diameter(self) -> Floats:
        return (4 / math.pi * self.area / self.clarifiers) ** 0.5

    @property
    def reactor_cost(self) -> Floats:
        return self.reactor_law.price(self.volume, self.reactors)

    @property
    def clarifier_cost(self) -> Floats:
        return self.clarifier_law.price(self.area, self.clarifiers)

    @property
    def total_cost(self) -> Floats:
        return self.reactor_cost + self.clarifier_cost

    @property
    def cautions(self) -> tuple[str, ...]:
        """A sentence for each improbable value, and each size outside its cost law's range."""
        return self._doubts + improbable(concentration=self.concentration) + self._out_of_range()

    def _out_of_range(self) -> tuple[str, ...]:
        return (
            *_outside(self.reactor_law, self.volume / self.reactors, "reactor", "m³"),
            *_outside(self.clarifier_law, self.area / self.clarifiers, "clarifier", "m²"),
        )


@checks.guarded
def least_cost(
    water: Wastewater,
    sludge: Vesilind,
    flow: ArrayLike,
    srt: ArrayLike,
    temperature: ArrayLike,
    peak_factor: ArrayLike,
    *,
    flux_rating: ArrayLike = FLUX_RATING,
    reactors: int = 1,
    clarifiers: int = 1,
    reactor_law: CostLaw = REACTOR_COST,
    clarifier_law: CostLaw = CLARIFIER_COST,
    phosphorus: PhosphorusRemoval | None = None,
    heterotrophs: Organisms = HETEROTROPHS,
) -> Design:
    """The cheapest design for an average `flow` (m³/d). Ekama (2016), slides 5 to 8.

    With cost exponents p and q, the total is a X^−p + b exp(q n X). It is convex, and least at
    X = W(k (p a / (q n b))^(1/(1+p))) / k, where k = q n / (1 + p) and W is Lambert's function.
    `temperature` is the coldest month's. A unit outside the range of its cost law gives a
    `CostRangeWarning`.

    >>> water = Wastewater(750, 0.07, 0.15, iss=48)
    >>> best = least_cost(water, Vesilind.from_dsvi(120), 15_000, 20, 14, 2.25, clarifiers=2)
    >>> round(best.concentration, -1), round(best.diameter)
    (4790.0, 31)
    """
    checks.count(reactors=reactors, clarifiers=clarifiers)
    mass = sludge_mass(
        water, flow, srt, temperature, phosphorus=phosphorus, heterotrophs=heterotrophs
    )
    a = reactor_law.price(mass.tss, reactors)  # at X = 1 g/m³
    b = clarifier_law.price(clarifier_area(sludge, 0, flow, peak_factor, flux_rating), clarifiers)
    p, qn = reactor_law.exponent, clarifier_law.exponent * sludge.n
    k = qn / (1 + p)
    concentration = lambertw(k * (p * a / (qn * b)) ** (1 / (1 + p))).real / k

    inputs = vars(water) | {"flow": flow, "srt": srt, "v0": sludge.v0, "n": sludge.n}
    inputs |= {"peak_factor": peak_factor, "flux_rating": flux_rating}
    inputs["exponent"] = [p, clarifier_law.exponent]
    cause = culprits(inputs) or "the cheapest mixed liquor would be thinner than the feed"
    check_retention(mass.tss / concentration, flow, srt, cause)

    design = Design(
        concentration=plain(concentration),
        reactors=reactors,
        clarifiers=clarifiers,
        mass=mass,
        sludge=sludge,
        flow=plain(as_array(flow)),
        srt=plain(as_array(srt)),
        peak_factor=plain(as_array(peak_factor)),
        flux_rating=plain(as_array(flux_rating)),
        reactor_law=reactor_law,
        clarifier_law=clarifier_law,
        _doubts=improbable(coldest=temperature, **inputs),
    )
    for caution in design._out_of_range():
        warnings.warn(caution, CostRangeWarning, stacklevel=3)
    return design


def _outside(law: CostLaw, size: Floats, name: str, unit: str) -> Iterator[str]:
    def sentence(size: float, side: str, limit: float) -> str:
        return (
            f"a {name} of {significant(size, 3)} {unit} is {side} the range of its cost law, "
            f"which ends at {significant(limit, 3)} {unit}"
        )

    if np.min(size, initial=np.inf) < law.smallest:
        yield sentence(np.min(size), "below", law.smallest)
    if np.max(size, initial=0) > law.largest:
        yield sentence(np.max(size), "above", law.largest) + f": use more {name}s"
