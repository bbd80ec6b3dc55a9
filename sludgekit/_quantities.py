"""Numbers as an engineer reads and types them: rounded, and in SI or US units."""

import math
import re
import unicodedata
from collections.abc import Mapping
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
    "mL/g": {},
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
    "g/m³/d": "lb/d per 1,000 ft³",
}  # fmt: skip
_BASIS = re.compile(r" (O₂|[TVI]SS|COD|BOD₅|CaCO₃|N|P)\b")  # what is weighed
# A comma parts thousands and nothing else, so that 1,5 is refused and not read as 15.
_NUMBER = r"[-+]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+|(?=\.\d))(?:\.\d*)?(?:[eE][-+]?\d+)?"
_TYPED = re.compile(rf"({_NUMBER})\s*(.*)")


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


def brief(value: float, unit: str = "", digits: int = 6) -> str:
    """A value inside a sentence, with no zeros after its last digit.

    >>> brief(4500.0, "g/d"), brief(-0.25, "1/d")
    ('4,500 g/d', '-0.25 /d')
    """
    return f"{float(f'{value:.{digits}g}'):,.12g} {unit.removeprefix('1')}".rstrip()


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
        space = "" if self.name in ("", "%") else " "
        return significant(float(self.number(value)), digits) + space + self.name


def unit_of(name: str, system: str = "SI") -> Unit:
    """The unit of that `name` or, if the `system` is "US", its counterpart there.

    >>> [unit_of("kg O₂/d", system).show(4.5e6) for system in ("SI", "US")]
    ['4,500 kg O₂/d', '9,920 lb O₂/d']
    """
    if str(system).upper() not in ("SI", "US"):
        raise ValueError(f'units must be "SI" or "US", not {system!r}')
    bare = _BASIS.sub("", name)
    if system.upper() == "US" and bare in _US:
        bare = _US[bare]
        name = _with_basis(bare, _BASIS.search(name))
    return Unit(name, _SIZES[bare], 32 if bare == "°F" else 0)


def base_of(name: str) -> str:
    """The package's unit of the same kind."""
    bare = _BASIS.sub("", name)
    return next((base for base, kind in _KINDS.items() if bare in kind), bare)


def read(typed: object, like: str) -> tuple[float, Unit] | None:
    """A number and its unit, which must be of a kind with `like`; None if they are not.

    The unit may be left out only where both systems use the same one.

    >>> read("5,000 m3/day", "ML/d")[0], read("54 F", "°C")[1].name, read(20, "ML/d")
    (5000.0, '°F', None)
    """
    found = _TYPED.fullmatch(str(typed).strip().replace("−", "-"))
    if not found:
        return None
    known = {_folded(name): name for name in units_like(like)}
    known |= {_folded(like): like} | ({} if _BASIS.sub("", like) in _US else {"": like})
    name = known.get(_folded(found[2]))
    return None if name is None else (float(found[1].replace(",", "")), unit_of(name))


def units_like(name: str) -> list[str]:
    return [base_of(name), *_KINDS.get(base_of(name), {})]


def _folded(name: str) -> str:
    """The same for the ways that a keyboard spells one unit: m³/d, m3/day, M^3/d."""
    name = unicodedata.normalize("NFKC", _BASIS.sub("", name.replace(" O2", ""))).lower()
    name = re.sub(r"sq\.? ?(ft|m)", r"\g<1>2", name).replace("mld", "ml/d")
    return re.sub(r"[\s^°]|deg|^1(?=/)|(?<=d)ays?|(?<=lb)s|(?<=gal)lons?", "", name)


def restate(sentence: str, chosen: Mapping[str, Unit], digits: int) -> str:
    """The sentence, with each of the package's units turned into the one `chosen` for it.

    >>> restate("from 0 to 45 °C, not 60 °C", {"°C": unit_of("°F")}, digits=3)
    'from 32 to 113 °F, not 140 °F'
    """

    def converted(match: re.Match[str]) -> str:
        base, basis = _BASIS.sub("", match["unit"]), _BASIS.search(match["unit"])
        if (unit := chosen.get(base, Unit(base))).name == base:
            return match[0]

        def number(old: re.Match[str]) -> str:
            new = round(unit.number(float(old[0].replace(",", ""))), 12)
            return brief(new, digits=digits)

        name = _with_basis(_BASIS.sub("", unit.name), basis)
        return f"{re.sub(_NUMBER, number, match['lead'])} {name}"

    lead = rf"{_NUMBER}(?: to {_NUMBER})?|\bunit is|\bis in"
    unit = rf"°C|(?:g(?:{_BASIS.pattern})?|m[²³]?)(?:/(?:m³|d|g))*"
    return re.sub(rf"(?P<lead>{lead}) (?P<unit>{unit})(?![\w/])", converted, sentence)


def _with_basis(name: str, basis: re.Match[str] | None) -> str:
    return re.sub(r"(?=/)|$", basis[0], name, count=1) if basis else name
