"""Growth rate against substrate, for any law of `sludgekit.kinetics`."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sludgekit import kinetics
from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array
from sludgekit._core.quantities import significant
from sludgekit.fitting._lines import straight_line
from sludgekit.fitting._regression import Estimate, Regression, off_origin
from sludgekit.fitting._results import Fit, distinct, series
from sludgekit.kinetics import GrowthLaw, Monod

_OF_SUBSTRATE = (Monod, kinetics.Teissier, kinetics.Moser, kinetics.Haldane)
_OF_INHIBITOR = (kinetics.CompetitiveInhibition, kinetics.NoncompetitiveInhibition)
# Moser's curve is a step by this exponent, and a larger one would overflow.
_STEEPEST = 20.0

_REMEDIES = {
    "mu_max": "Measure at concentrations high enough for the rate to level off.",
    "inhibition": "Measure where growth is clearly inhibited, or use a simpler law.",
    "exponent": "Measure more points where the curve rises, or use a simpler law.",
}
_REMEDY_FOR_SATURATION = "Measure both well below and well above the bend of the curve."


@dataclass(frozen=True, eq=False)
class GrowthFit(Fit):
    """A growth law fitted to rates. `law` goes straight into `cstr` and `tower`.

    Rates say nothing of decay or yield, so those keep the law's defaults; set them with
    `dataclasses.replace`. Where the biomass or an inhibitor varied, `law`, `predict` and `band`
    hold at its mean, and `fitted` at each point's own value.
    """

    law: GrowthLaw

    @property
    def x(self) -> Array:
        return self._regression.x[0]

    @property
    def _title(self) -> str:
        return f"{type(self.law).__name__} growth"

    def _abscissa(self, x: ArrayLike) -> Array:
        checks.non_negative(x=x)
        _, biomass, inhibitor = self._regression.x.mean(axis=1)
        return np.stack(np.broadcast_arrays(as_array(x), biomass, inhibitor))

    def _estimates(self) -> dict[str, Estimate]:
        units = _parameters(type(self.law))
        return {name: self._antilog(i, unit) for i, (name, unit) in enumerate(units.items())}

    def _cautions(self) -> Iterator[str]:
        for name in self.estimates:
            yield from self._undetermined(name, _REMEDIES.get(name, _REMEDY_FOR_SATURATION))


def growth_law(
    substrate: ArrayLike,
    rate: ArrayLike,
    law: type[GrowthLaw] = Monod,
    *,
    biomass: ArrayLike | None = None,
    inhibitor: ArrayLike | None = None,
    warn: bool = True,
) -> GrowthFit:
    """Fit a law to specific growth rates, 1/d, at substrate concentrations, g/m³.

    Least squares on the rates themselves, with no starting values. Contois's law needs the
    biomass at each point, and the two laws with an inhibitor its concentration, both in g/m³.
    `warn` is as in `bod_curve`.

    >>> substrate = [28, 55, 83, 110, 138, 225, 375]  # Berthouex and Brown's data
    >>> per_hour = np.array([0.053, 0.060, 0.112, 0.105, 0.099, 0.122, 0.125])
    >>> growth = growth_law(substrate, 24 * per_hour).law
    >>> round(growth.mu_max / 24, 4), round(growth.half_saturation, 2)
    (0.1454, 49.05)
    """
    if law not in (*_OF_SUBSTRATE, kinetics.Contois, *_OF_INHIBITOR):
        raise ValueError(f"law must be a class of kinetics, such as kinetics.Monod, not {law!r}")
    if law is kinetics.Contois and biomass is None:
        raise ValueError("biomass must be given: Contois's rate depends on it")
    names = list(_parameters(law))
    substrate, rate, biomass, inhibitor = _columns(len(names), substrate, rate, biomass, inhibitor)
    if law in _OF_INHIBITOR and distinct(inhibitor) < 2:
        raise ValueError("inhibitor must be given, at two or more concentrations, to fit this law")
    checks.non_negative(substrate=substrate, rate=rate, inhibitor=inhibitor)
    checks.positive(biomass=biomass)
    if not rate[substrate > 0].any():
        raise ValueError("rate must rise above zero where there is substrate")

    def build(parameters: Array, inhibitor: Any) -> GrowthLaw:
        constants = dict(zip(names, parameters.tolist(), strict=True))
        if law in _OF_INHIBITOR:
            constants["inhibitor"] = inhibitor
        if law is kinetics.Moser:
            constants["exponent"] = min(constants["exponent"], _STEEPEST)
        return law(**constants)

    def model(parameters: Array, x: Array) -> Array:
        return build(parameters, x[2]).unchecked_rate(x[0], x[1])

    middle = np.median(substrate[substrate > 0])
    typical = {
        "mu_max": rate.max(),
        "saturation_ratio": middle / np.median(biomass),
        "exponent": 1.0,
        "inhibition": (inhibitor if law in _OF_INHIBITOR else substrate).max(),
    }
    conditions = np.stack([substrate, biomass, inhibitor])
    regression = Regression.curve(model, conditions, rate, [typical.get(n, middle) for n in names])
    fit = GrowthFit(regression, build(np.exp(regression.coefficients), float(inhibitor.mean())))
    return fit._warned(warn)


def growth_laws(
    substrate: ArrayLike,
    rate: ArrayLike,
    *,
    biomass: ArrayLike | None = None,
    inhibitor: ArrayLike | None = None,
) -> tuple[GrowthFit, ...]:
    """Fit every law that the data allow, and put them in order of `aicc`, the best first.

    A law is left out if it lacks its column, or has too many parameters for the points. Look at
    each fit's `.cautions`.
    """
    substrate, rate, biomass, inhibitor = _columns(2, substrate, rate, biomass, inhibitor)
    laws: list[type[GrowthLaw]] = list(_OF_SUBSTRATE)
    # With one biomass, Contois's law is Monod's; with one dose, so are the inhibition laws.
    if distinct(biomass) > 1:
        laws.append(kinetics.Contois)
    if distinct(inhibitor) > 1:
        laws += _OF_INHIBITOR
    room = max(2, min(off_origin(substrate, rate) - 1, distinct(substrate)))
    fits = [
        growth_law(substrate, rate, law, biomass=biomass, inhibitor=inhibitor, warn=False)
        for law in laws
        if len(_parameters(law)) <= room
    ]
    return tuple(sorted(fits, key=lambda fit: (fit.aicc, -fit._regression.freedom, fit.aic)))


def lineweaver_burk(substrate: ArrayLike, rate: ArrayLike) -> Monod:
    """Monod's constants from the line 1/μ = 1/μ_max + (K_s/μ_max)(1/S). For comparison only.

    Reciprocals give the slowest, least certain rates the most weight. Use `growth_law`.
    """
    substrate, rate = series(2, substrate=substrate, rate=rate)
    checks.positive(substrate=substrate, rate=rate)
    line = straight_line(1 / substrate, 1 / rate)
    if line.intercept <= 0 or line.slope <= 0:
        raise ValueError(
            f"The Lineweaver-Burk line has the intercept {significant(line.intercept, 3)} and the "
            f"slope {significant(line.slope, 3)}, so its μ_max and K_s are not both positive."
        )
    return Monod(mu_max=1 / line.intercept, half_saturation=line.slope / line.intercept)


def _columns(least: int, substrate: Any, rate: Any, biomass: Any, inhibitor: Any) -> list[Array]:
    substrate, rate = series(least, substrate=substrate, rate=rate)
    biomass = np.ones_like(rate) if biomass is None else biomass
    inhibitor = np.zeros_like(rate) if inhibitor is None else inhibitor
    return series(least, substrate=substrate, rate=rate, biomass=biomass, inhibitor=inhibitor)


def _parameters(law: type[GrowthLaw]) -> dict[str, str]:
    """The constants that rates can tell, each with its unit."""
    needed = [f for f in fields(law) if f.default is MISSING and f.name != "inhibitor"]
    return {f.name: f.metadata["unit"] for f in needed}
