"""How fast microbes grow on a substrate."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from sludgekit import _checks
from sludgekit._arrays import Floats, as_array, plain
from sludgekit._records import Record, quantity

__all__ = ["Monod"]


@dataclass(frozen=True)
class Monod(Record):
    """μ = μ_max S / (K_s + S), with first-order decay and a constant yield (Monod, 1949)."""

    mu_max: float = quantity("1/d")
    half_saturation: float = quantity("g/m³")
    decay: float = quantity("1/d", default=0.0)
    growth_yield: float = quantity("g biomass/g substrate", default=0.5)

    def __post_init__(self) -> None:
        _checks.positive(
            mu_max=self.mu_max, half_saturation=self.half_saturation, growth_yield=self.growth_yield
        )
        _checks.non_negative(decay=self.decay)

    def rate(self, substrate: ArrayLike) -> Floats:
        """Specific growth rate before decay, 1/d."""
        _checks.non_negative(substrate=substrate)
        substrate = as_array(substrate)
        return plain(self.mu_max * substrate / (self.half_saturation + substrate))
