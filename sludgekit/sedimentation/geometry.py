"""The shape of a stage, and the flow that settling amounts to in it (Heydweiller, 1974, IV).

Like `linear`, these take real or complex arrays and check nothing.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from sludgekit.settling import Vesilind

HEIGHT_TO_DIAMETER = 2.0
LIQUID_FRACTION = 0.7  # the rest is air


def cross_section(volume: Any) -> Any:
    """Area, m², of a cylinder twice as tall as wide that holds `volume` m³ of liquid and 30% air.

    >>> print(f"{cross_section(3.5):.2f}")
    1.70
    """
    diameter = (volume * (4 / (np.pi * HEIGHT_TO_DIAMETER * LIQUID_FRACTION))) ** (1 / 3)
    return np.pi / 4 * diameter**2


def settling_flow(sludge: "Vesilind", volume: Any, biomass: Any) -> Any:
    """Cross-section times settling velocity, m³/d: the thesis's d_s, with its dimensions.

    `volume` is the liquid in the stage, m³, and `biomass` its mean solids, g/m³.
    """
    return cross_section(volume) * sludge.v0 * np.exp(-sludge.n * biomass)
