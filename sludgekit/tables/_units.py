"""Units as people write them in a header, and their factors to grams, metres and days."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from sludgekit import units

Dimension = tuple[int, ...]  # powers of mass, length and time


class Unit(NamedTuple):
    factor: float
    dimension: Dimension


KNOWN = "Units are built from s, min, h, d; mm, cm, m, in, ft; µg, mg, g, kg; mL, L, m3."

_SPELLINGS: dict[Dimension, dict[str, float]] = {
    (1, 0, 0): {"μg ug mcg": 1e-6, "mg": units.MILLIGRAM, "g": 1.0, "kg": units.KG},
    (0, 1, 0): {
        "mm millimetre millimetres millimeter millimeters": units.MM,
        "cm centimetre centimetres centimeter centimeters": units.CM,
        "dm": 10 * units.CM,
        "dam": 10.0,
        "m metre metres meter meters": 1.0,
        "in inch inches": units.INCH,
        "ft foot feet": units.FOOT,
    },
    (0, 3, 0): {"ml": units.LITRE / 1000, "l litre litres liter liters": units.LITRE},
    (0, 0, 1): {
        "s sec secs second seconds": units.SECOND,
        "min mins minute minutes": units.MINUTE,
        "h hr hrs hour hours": units.HOUR,
        "d day days": units.DAY,
    },
    (0, 3, -1): {"mgd": units.MGD, "mld": units.MEGALITRE},
    (0, 0, 0): {"%": 0.01},
    (1, -3, 0): {"ppm": 1.0, "mgl": 1.0, "gl": units.KG},
}
_UNITS = {
    word: Unit(factor, dimension)
    for dimension, spellings in _SPELLINGS.items()
    for words, factor in spellings.items()
    for word in words.split()
}
# What is weighed does not change the factor: mg O2/L, gVSS/L, mg/L as COD.
_BASIS = re.compile(r"(as )?(o2|c?bod5?|cod|(ml)?[tv]?ss)(?![a-z])")
_TERM = re.compile(r" ?(/|per )? ?([a-zμ%]+)\^?(-?[123])?[ .*·⋅]*")


def folded(text: str) -> str:
    """Text without the differences of case, spacing and typography."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(text.replace("_", " ").replace("−", "-").replace("–", "-").split())


def name_key(name: str) -> str:
    """What two spellings of one name have in common: "Student_ID " and "student id"."""
    return re.sub(r"[\s.:-]", "", folded(name))


@lru_cache
def parse(text: str) -> Unit | None:
    """The unit that the text spells, or None.

    >>> parse("kg m⁻³"), parse("1/h").factor, parse("furlongs")
    (Unit(factor=1000.0, dimension=(1, -3, 0)), 24.0, None)
    """
    if len(text) >= 40:  # a power of many terms could overflow
        return None
    text = re.sub(r"\bML(?= ?/ ?d)", "dam3", text)  # in a flow, capitals mean megalitres
    text = re.sub(r"^1 ?(?=/)|^-$", "", _BASIS.sub("", folded(text))).strip()
    text = re.sub(r"(?<=g) (?=(l|m3)$)", "/", text)  # mlss_mg_l
    dimension: Dimension = (0, 0, 0)
    factor, position = 1.0, 0
    while position < len(text):
        term = _TERM.match(text, position)
        if term is None or term[2] not in _UNITS:
            return None
        unit = _UNITS[term[2]]
        power = int(term[3] or 1) * (-1 if term[1] else 1)
        factor *= unit.factor**power
        dimension = tuple(a + power * b for a, b in zip(dimension, unit.dimension, strict=True))
        position = term.end()
    return Unit(factor, dimension)


def is_unit(text: str) -> bool:
    unit = parse(text)
    return unit is not None and any(unit.dimension)


def alike(text: str, other: str) -> bool:
    """Whether both are units, and of one kind."""
    first, second = parse(text), parse(other)
    return first is not None and second is not None and first.dimension == second.dimension


def factor(text: str) -> float:
    unit = parse(text)
    assert unit is not None
    return unit.factor
