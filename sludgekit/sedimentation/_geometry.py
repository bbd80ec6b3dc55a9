"""The shape of a stage, and the flow that settling amounts to in it (Heydweiller, 1974, IV)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit._core.arrays import Floats, as_array, plain
from sludgekit.settling import Vesilind

HEIGHT_TO_DIAMETER = 2.0
LIQUID_FRACTION = 0.7  # the rest is air


@checks.guarded
def cross_section(volume: ArrayLike) -> Floats:
    """Area, m², of a cylinder twice as tall as wide that holds `volume` m³ of liquid and 30% air.

    >>> print(f"{cross_section(3.5):.2f}")
    1.70
    """
    checks.positive(volume=volume)
    return plain(_cross_section(as_array(volume)))


@checks.guarded
def settling_flow(sludge: Vesilind, volume: ArrayLike, biomass: ArrayLike) -> Floats:
    """Cross-section times settling velocity, m³/d: the thesis's d_s, with its dimensions.

    `volume` is the liquid in the stage, m³, and `biomass` its mean solids, g/m³.
    """
    checks.positive(volume=volume)
    checks.non_negative(biomass=biomass)
    return plain(unchecked_settling_flow(sludge, as_array(volume), as_array(biomass)))


def unchecked_settling_flow(sludge: Vesilind, volume: Any, biomass: Any) -> Any:
    """The same for a solver's inner loop, safe for complex-step derivatives."""
    return _cross_section(volume) * sludge._velocity(biomass)


def _cross_section(volume: Any) -> Any:
    diameter = (volume * (4 / (np.pi * HEIGHT_TO_DIAMETER * LIQUID_FRACTION))) ** (1 / 3)
    return np.pi / 4 * diameter**2
