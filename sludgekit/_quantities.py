"""Numbers as an engineer reads and types them: rounded, and in SI or US units."""

import math
import re
from typing import Any, NamedTuple

from sludgekit import units as u

# The package's unit, then each unit of its kind with its size.
_KINDS: dict[str, dict[str, float]] = {
    "": {"%": 0.01},
    "d": {"h": u.HOUR, "min": u.MINUTE},
    "1/d": {"1/h": 1 / u.HOUR},
    "°C": {"°F": 5 / 9},
    "m": {"ft": u.FOOT, "µm": 1e-6},
    "m²": {"ft²": u.FOOT**2},
    "m³": {"ML": u.MEGALITRE, "L": u.LITRE, "ft³": u.FOOT**3, "gal": u.GALLON}
    | {"million gal": u.MILLION_GALLONS, "MG": u.MILLION_GALLONS},
    "m³/d": {"ML/d": u.MEGALITRE, "m³/h": 1 / u.HOUR, "L/s": u.LITRE / u.SECOND}
    | {"L/h": u.LITRE / u.HOUR, "MGD": u.MGD, "gpm": u.GALLON / u.MINUTE, "gpd": u.GALLON},
    "m/d": {"m/h": 1 / u.HOUR, "ft/h": u.FOOT / u.HOUR, "gpd/ft²": u.GALLON / u.FOOT**2},
    "m²/d": {"cm²/s": u.CM**2 / u.SECOND},
    "g": {"kg": u.KG, "lb": u.POUND},
    "g/d": {"kg/d": u.KG, "kg/h": u.KG / u.HOUR, "lb/d": u.POUND, "lb/h": u.POUND / u.HOUR},
    "g/m³": {"mg/L": 1, "kg/m³": u.KG, "g/L": u.KG},
    "m³/g": {"m³/kg": 1 / u.KG, "L/g": 1 / u.KG},
    "g/m²/d": {"kg/m²/h": u.KG / u.HOUR, "lb/d/ft²": u.POUND / u.FOOT**2},
    "g/m³/d": {"mg/L/h": 1 / u.HOUR, "lb/d per 1,000 ft³": u.POUND / (1000 * u.FOOT**3)},
    "g m²/d³": {"kW": u.KILOWATT, "hp": u.HORSEPOWER},
    "d²/m²": {"kg/kWh": u.KG / u.KILOWATT / u.HOUR, "lb/hp/h": u.POUND / u.HORSEPOWER / u.HOUR},
}
_SIZES = {name: size for base, kind in _KINDS.items() for name, size in ({base: 1} | kind).items()}
# What a US engineer uses in place of each. The rest, such as mg/L, are the same in both systems.
_US = {
    "°C": "°F", "m": "ft", "m²": "ft²", "m³": "million gal", "L": "gal",
    "m³/d": "MGD", "ML/d": "MGD", "m/h": "ft/h", "m/d": "gpd/ft²",
    "kg": "lb", "kg/d": "lb/d", "kg/h": "lb/h", "kg/m²/h": "lb/d/ft²",
    "kg/m³": "mg/L", "m³/kg": "L/g", "kW": "hp", "kg/kWh": "lb/hp/h",
}  # fmt: skip
_BASIS = re.compile(r" (O₂|[TVI]SS|COD|BOD₅|CaCO₃|N|P)\b")  # what is weighed


def significant(value: float, digits: int = 4) -> str:
    """Round as an engineer would.

    >>> [significant(x, 3) for x in (23922.4, 0.049705, 9.996, 2.53e-7, 0.0)]
    ['23,900', '0.0497', '10.0', '2.53e-07', '0']
    """
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return str(value).replace("inf", "∞")
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if not -5 < exponent < 9:
        return scientific
    return f"{float(scientific):,.{max(digits - 1 - exponent, 0)}f}"


def brief(value: float, unit: str = "") -> str:
    """A value inside a sentence, with no zeros after its last digit.

    >>> brief(4500.0, "g/d"), brief(-0.25, "1/d")
    ('4,500 g/d', '-0.25 /d')
    """
    return f"{float(f'{value:.6g}'):,.12g} {unit.removeprefix('1')}".rstrip()


class Unit(NamedTuple):
    """A unit's `name`, its `size` in the package's units, and what it reads at their `zero`."""

    name: str
    size: float = 1.0
    zero: float = 0.0

    def number(self, value: Any) -> Any:
        """So many of this unit, for a `value` in grams, metres and days."""
        return value / self.size + self.zero

    def value(self, number: Any) -> Any:
        return (number - self.zero) * self.size

    def show(self, value: Any, digits: int = 3) -> str:
        return f"{significant(float(self.number(value)), digits)} {self.name}".rstrip()


def unit_of(name: str, system: str = "SI") -> Unit:
    """The unit of that `name` or, if the `system` is "US", its counterpart there.

    >>> [unit_of("kg O₂/d", system).show(4.5e6) for system in ("SI", "US")]
    ['4,500 kg O₂/d', '9,920 lb O₂/d']
    """
    if str(system).upper() not in ("SI", "US"):
        raise ValueError(f'units must be "SI" or "US", not {system!r}')
    bare = _BASIS.sub("", name)
    if system.upper() == "US" and bare in _US:
        bare, basis = _US[bare], _BASIS.search(name)
        name = re.sub(r"(?=/)|$", basis[0], bare, count=1) if basis else bare
    return Unit(name, _SIZES[bare], 32 if bare == "°F" else 0)
