"""The mass of sludge that a load of COD keeps in the reactor at steady state."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit._core.arrays import Array, Floats, as_array, plain
from sludgekit._core.records import Checked, Record, quantity

COD_PER_VSS = 1.48  # Ekama's, for all the volatile solids; pure cells have 1.42
CELL_PHOSPHORUS = 0.025  # g P/g VSS in any cell, apart from polyphosphate
ISS_PER_STORED_PHOSPHORUS = 3.286  # polyphosphate with its Mg, K and Ca
MOST_PHOSPHORUS = 0.38  # g P/g VSS in an accumulator that is full
WARMEST = 45.0  # °C


@dataclass(frozen=True)
class Wastewater(Checked):
    """What reaches the reactor, after any primary settling.

    Both unbiodegradable parts are fractions of the total COD (Ekama's f_S'us and f_S'up).
    `iss` is the inorganic suspended solids.
    """

    cod: Floats = quantity("g COD/m³", checks.positive)
    unbiodegradable_soluble: Floats = quantity("of the COD", checks.fraction)
    unbiodegradable_particulate: Floats = quantity("of the COD", checks.fraction)
    iss: Floats = quantity("g ISS/m³", checks.non_negative, default=0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        total = np.max(self.unbiodegradable_soluble + self.unbiodegradable_particulate, initial=0)
        if total >= 1:
            raise ValueError(
                "unbiodegradable_soluble and unbiodegradable_particulate are fractions of the "
                f"same COD, and must add up to less than 1, not {total:g}"
            )

    @property
    def biodegradable_cod(self) -> Floats:
        """g COD/m³."""
        return (1 - (self.unbiodegradable_soluble + self.unbiodegradable_particulate)) * self.cod


@dataclass(frozen=True)
class Organisms(Checked):
    """A population that uses all the COD it is given, and decays to an inert residue.

    `decay` is the rate at 20 °C; at T it is `decay * temperature_coefficient ** (T - 20)`.
    """

    growth_yield: float = quantity("g VSS/g COD", checks.positive)
    decay: float = quantity("1/d at 20 °C", checks.non_negative)
    residue: float = quantity("of what decays", checks.fraction)
    temperature_coefficient: float = quantity(check=checks.positive, default=1.029)
    iss_content: float = quantity("g ISS/g VSS", checks.non_negative, default=0.15)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.growth_yield * COD_PER_VSS >= 1:
            raise ValueError(
                f"growth_yield must be below {1 / COD_PER_VSS:.3f} g VSS/g COD, or the cells "
                f"would hold all the COD that they ate, not {self.growth_yield:g}"
            )

    def _decay_at(self, temperature: ArrayLike) -> Array:
        return self.decay * self.temperature_coefficient ** (as_array(temperature) - 20)

    def _grow(self, food: Array, srt: Array, temperature: Array) -> tuple[Array, Array, Array]:
        """Living mass and residue (g VSS), and oxygen used (g/d), on `food` g COD/d."""
        decay = self._decay_at(temperature)
        living = self.growth_yield * food * srt / (1 + decay * srt)
        for_growth = (1 - COD_PER_VSS * self.growth_yield) * food
        for_decay = COD_PER_VSS * (1 - self.residue) * decay * living
        return living, self.residue * decay * srt * living, for_growth + for_decay


HETEROTROPHS = Organisms(growth_yield=0.45, decay=0.24, residue=0.20)
ACCUMULATORS = Organisms(growth_yield=0.45, decay=0.04, residue=0.25)


@dataclass(frozen=True)
class PhosphorusRemoval(Checked):
    """An anaerobic zone, which hands part of the COD to phosphorus-accumulating organisms.

    `readily_biodegradable` is a fraction of the *biodegradable* COD (f_Sb's), and `uptake` is the
    part of it that the accumulators get. Their `phosphorus_content` (f_XBGP) is 0.38 when they
    are full, and less when the wastewater is short of phosphorus.
    """

    readily_biodegradable: Floats = quantity("of the biodegradable COD", checks.fraction)
    uptake: Floats = quantity("of the readily biodegradable COD", checks.fraction)
    phosphorus_content: Floats = quantity(
        "g P/g VSS",
        partial(checks.between, CELL_PHOSPHORUS, MOST_PHOSPHORUS),
        default=MOST_PHOSPHORUS,
    )
    accumulators: Organisms = ACCUMULATORS


@dataclass(frozen=True)
class SludgeMass(Record):
    """The sludge in the reactor, and what it costs each day in wastage and oxygen.

    `active` is the living ordinary heterotrophs, `endogenous` the residue of both populations,
    and `inert` the feed's unbiodegradable particles. `oxygen_demand` is for COD alone.
    """

    active: Floats = quantity("g VSS", also="kg")
    accumulators: Floats = quantity("g VSS", also="kg")
    endogenous: Floats = quantity("g VSS", also="kg")
    inert: Floats = quantity("g VSS", also="kg")
    vss: Floats = quantity("g VSS", also="kg")
    inorganic: Floats = quantity("g ISS", also="kg")
    tss: Floats = quantity("g TSS", also="kg")
    waste_sludge: Floats = quantity("g TSS/d", also="kg/d")
    oxygen_demand: Floats = quantity("g O₂/d", also="kg/d")

    _derived: ClassVar = {"volatile_fraction": "g VSS/g TSS"}

    @property
    def volatile_fraction(self) -> Floats:
        """VSS/TSS (Ekama's f_i)."""
        return self.vss / self.tss


@checks.guarded
def sludge_mass(
    water: Wastewater,
    flow: ArrayLike,
    srt: ArrayLike,
    temperature: ArrayLike,
    *,
    phosphorus: PhosphorusRemoval | None = None,
    heterotrophs: Organisms = HETEROTROPHS,
) -> SludgeMass:
    """Sludge held at an average `flow` (m³/d), sludge age `srt` (d) and `temperature` (°C).

    A population fed F g COD/d keeps M = Y F θc / (1 + k_d θc) g VSS alive, beside f k_d θc M of
    residue. Whatever enters as inert or inorganic solids stays for θc days. All biodegradable COD
    is taken as used, which needs a sludge age of about 3 d or more. Ekama (2016), slides 4 and 14.

    >>> from sludgekit.units import KG
    >>> water = Wastewater(750, 0.07, 0.15, iss=48)
    >>> mass = sludge_mass(water, flow=15_000, srt=20, temperature=14)
    >>> round(mass.tss / KG), round(mass.volatile_fraction, 2)
    (67875, 0.75)
    """
    checks.positive(flow=flow, srt=srt)
    checks.between(0, WARMEST, temperature=temperature)
    flow, srt, temperature = as_array(flow), as_array(srt), as_array(temperature)
    phosphorus = phosphorus or PhosphorusRemoval(readily_biodegradable=0, uptake=0)

    food = flow * water.biodegradable_cod
    share = phosphorus.readily_biodegradable * phosphorus.uptake
    active, residue, oxygen = heterotrophs._grow((1 - share) * food, srt, temperature)
    accumulators, their_residue, their_oxygen = phosphorus.accumulators._grow(
        share * food, srt, temperature
    )
    endogenous = residue + their_residue
    inert = flow * water.cod * water.unbiodegradable_particulate * srt / COD_PER_VSS
    vss = active + accumulators + endogenous + inert

    stored_phosphorus = accumulators * (phosphorus.phosphorus_content - CELL_PHOSPHORUS)
    inorganic = (
        flow * water.iss * srt
        + heterotrophs.iss_content * active
        + phosphorus.accumulators.iss_content * accumulators
        + ISS_PER_STORED_PHOSPHORUS * stored_phosphorus
    )
    tss = vss + inorganic
    parts = active, accumulators, endogenous, inert, vss, inorganic, tss
    return SludgeMass(*map(plain, np.broadcast_arrays(*parts, tss / srt, oxygen + their_oxygen)))
